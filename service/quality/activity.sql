select
    coalesce(station, device) as place,
    date_trunc($period, day)::date as period,
    sum(detections)::bigint as detections,
    count(distinct fish) as fish
from ({days})
where not excluded
group by 1, 2
