-- A residence is an unbroken visit of one tag to one place. Unknown tags have them too; other excluded
-- detections are left out.
with believed as (
    select *, coalesce(station, device) as place from ({judged}) where believed
),
marked as (
    select *, coalesce(place <> lag(place) over same_tag or time - lag(time) over same_tag > $gap, true) as arrives
    from believed
    window same_tag as (partition by animal, fish order by time, device)
),
numbered as (
    select *, sum(arrives::int) over so_far as visit
    from marked
    window so_far as (partition by animal, fish order by time, device, arrives desc rows unbounded preceding)
)
select
    fish,
    max(tag) as tag,
    max(station) as station,
    arg_min(device, (time, device)) as device,
    min(time) as first,
    max(time) as last,
    sum(coalesce(count, 1))::bigint as detections,
    animal,
    place
from numbered
group by animal, fish, visit, place
