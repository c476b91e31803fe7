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
    max(time) filter (accompanied)
from (
    select
        time, device, antenna, tag, fish_id, count, first_day, last_day,
        count >= 2
            or time - lag(time) over same_tag <= $company
            or lead(time) over same_tag - time <= $company as accompanied
    from detections
    join touched using (device)
    where time between $first::date - 1 and $last::date + 2
        and time between first_day - 1 and last_day + 2
    window same_tag as (partition by device, coalesce(tag, upper(fish_id)) order by time)
)
where time::date between first_day and last_day
group by all
