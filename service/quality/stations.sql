-- A station stands where its newest deployment or detection puts it.
select
    place as name,
    arg_max(latitude, seen) as latitude,
    arg_max(longitude, seen) as longitude,
    list_sort(list_distinct(flatten(list(devices)))) as devices,
    coalesce(sum(detections), 0) as detections,
    coalesce(sum(fish), 0) as fish,
    min(first) as first,
    max(last) as last
from (
    from ({places})
    union all by name
    select station as place, [device] as devices, latitude, longitude, start as seen from stays
    union all by name
    select station as place, latitude, longitude, timestamp '1900-01-01' + to_seconds(upload) as seen from stations
    where lower(station) not in (select lower(station) from stays)
)
group by 1
order by 1
