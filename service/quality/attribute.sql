-- Gives each row of a relation the fish that had its tag, and the place where its device stood.
-- The spans do not overlap, so plain joins do. An as-of join would sort every row once for each.
select
    r.* exclude (station, tag_key, antenna_key),
    coalesce(r.tag, upper(r.fish_id)) as animal,
    t.fish,
    t.stream,
    t.start as tagged,
    t."end" as died,
    least(t.expires, t.stopped) as expires,
    coalesce(own.device, whole.device) is null
        and coalesce('' in listed.antennas or r.antenna_key in listed.antennas, false) as undeployed,
    coalesce(own.station, whole.station) as stay_station,
    coalesce(own.latitude, whole.latitude) as stay_latitude,
    coalesce(own.longitude, whole.longitude) as stay_longitude,
    coalesce(stay_station, r.station) as station,
    coalesce(stay_latitude, r.latitude) as place_latitude,
    coalesce(stay_longitude, r.longitude) as place_longitude
from (
    select
        *,
        case
            when fish_id is null or tag in (select tag from electronic) then tag
            else concat_ws(' ', 'fish', antenna is not null, upper(fish_id))
        end as tag_key,
        antenna_key(antenna) as antenna_key
    from {relation}
) r
left join carried t on r.tag_key = t.key and r.time >= t.since and r.time < t.next
left join (from placed where antenna is not null) own
    on r.device = own.device and r.antenna_key = own.antenna and r.time between own.start and own.until
left join (from placed where antenna is null) whole
    on r.device = whole.device and r.time between whole.start and whole.until
left join (select device, list(distinct coalesce(antenna, '')) as antennas from stays group by device) listed
    on r.device = listed.device
