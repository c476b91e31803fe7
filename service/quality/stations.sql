-- A station stands where its newest deployment or detection puts it. Excluded days are not counted.
select
    coalesce(station, device) as name,
    arg_max(latitude, seen) filter (station is not null) as latitude,
    arg_max(longitude, seen) filter (station is not null) as longitude,
    coalesce(list(distinct device order by device) filter (device is not null), []) as devices,
    coalesce(sum(detections) filter (not excluded), 0) as detections,
    count(distinct fish) filter (not excluded) as fish,
    min(first) filter (not excluded) as first,
    max(last) filter (not excluded) as last
from (
    select *, last as seen from ({days})
    union all by name
    select station, device, latitude, longitude, start as seen from stays
    union all by name
    select station, latitude, longitude, timestamp '1900-01-01' + to_seconds(upload) as seen from stations
    where lower(station) not in (select lower(station) from stays)
)
group by 1
order by 1
