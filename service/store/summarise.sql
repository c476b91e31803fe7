-- Remakes the days in `touched`. A day to either side is read too, for the company of detections near midnight.
insert into daily
select
    time::date as day,
    device,
    antenna_key(antenna),
    tag,
    fish_id,
    sum(coalesce(count, 1)),
    min(time),
    max(time),
    min(time) filter (accompanied),
    max(time) filter (accompanied),
    coalesce(list(time) filter (not accompanied), []),
    coalesce(max(epoch(time - before)) filter (before::date = time::date), 0),
    max(station),
    -- A hundredth of a degree is about a kilometre.
    case when max(latitude) - min(latitude) < 0.01 then min(latitude) end,
    case when max(longitude) - min(longitude) < 0.01 then min(longitude) end,
    max(received_at)
from (
    select
        time, device, antenna, tag, fish_id, count, station, latitude, longitude, upload, first_day, last_day,
        lag(time) over same_tag as before,
        coalesce(count >= 2 or time - before <= $company or lead(time) over same_tag - time <= $company, false)
            as accompanied
    from detections
    join touched using (device)
    where time between $first::date - 1 and $last::date + 2
        and time between first_day - 1 and last_day + 2
    -- A PIT tag needs no company, and as a heartbeat it tests each antenna apart.
    window same_tag as (
        partition by device, coalesce(tag, upper(fish_id)), case when tag[4] = '.' then antenna end
        order by time
    )
)
join (select upload, received_at from uploads) using (upload)
where time::date between first_day and last_day
group by all
