-- A station stands where its newest deployment or detection puts it. Excluded days are not counted.
select
    coalesce(station, device) as name,
    arg_max(latitude, seen) filter (station is not null) as latitude,
    arg_max(longitude, seen) filter (station is not null) as longitude,
    list(distinct device order by device) as devices,
    coalesce(sum(detections) filter (not excluded), 0) as detections,
    count(distinct fish) filter (not excluded) as fish,
    min(first) filter (not excluded) as first,
    max(last) filter (not excluded) as last
from (
    select *, last as seen from ({days})
    union all by name
    select station, device, latitude, longitude, start as seen from stays
)
group by 1
order by 1
