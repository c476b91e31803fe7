-- What each station has heard, or each device that has none. Excluded days are not counted.
select
    coalesce(station, device) as place,
    arg_max(latitude, last) filter (station is not null) as latitude,
    arg_max(longitude, last) filter (station is not null) as longitude,
    max(last) filter (station is not null and latitude is not null) as seen,
    list(distinct device) as devices,
    sum(detections) filter (not excluded)::bigint as detections,
    count(distinct fish) filter (not excluded) as fish,
    min(first) filter (not excluded) as first,
    max(last) filter (not excluded) as last
from ({days})
group by 1
