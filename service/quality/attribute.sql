-- Gives each row of a relation the fish that had its tag, and the place where its device stood.
select
    r.* exclude (station),
    coalesce(r.tag, upper(r.fish_id)) as animal,
    t.fish,
    t.stream,
    t.start as tagged,
    t."end" as died,
    t.expires,
    coalesce(own.until >= r.time or whole.until >= r.time, false) as deployed,
    not deployed and exists (from stays s where s.device = r.device and coalesce(s.antenna = antenna_key(r.antenna), s.antenna is null)) as undeployed,
    case when own.until >= r.time then own.station when deployed then whole.station else r.station end as station,
    coalesce(case when own.until >= r.time then own.latitude end, case when deployed then whole.latitude end, r.latitude) as place_latitude,
    coalesce(case when own.until >= r.time then own.longitude end, case when deployed then whole.longitude end, r.longitude) as place_longitude
from {relation} r
asof left join carried t
    on t.key = case
        when r.fish_id is null or r.tag in (select tag from tags where stream <> 'external') then r.tag
        else concat_ws(' ', 'fish', r.antenna is not null, upper(r.fish_id))
    end
    and r.time >= t.since
asof left join (from placed where antenna is not null) own
    on r.device = own.device and antenna_key(r.antenna) = own.antenna and r.time >= own.start
asof left join (from placed where antenna is null) whole on r.device = whole.device and r.time >= whole.start
