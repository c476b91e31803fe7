-- The chosen days of each kind of ping, with the verdict that is kept for them.
select
    k.kind,
    v.day,
    v.uniform,
    k.device,
    k.antenna,
    k.tag,
    coalesce(v.fish, named.id) as fish,
    k.fish_id,
    coalesce(v.stay_station, k.station) as station,
    k.sensor_unit,
    v.stay_latitude,
    v.stay_longitude,
    f.species,
    f.sex,
    {flags} as flags,
    coalesce(v.rulings, []) as rulings,
    v.excluded,
    k.state,
    v.believed
from (from kept.days where {days}) v
join kinds k
    on k.device = v.device
    and k.tag is not distinct from v.tag
    and k.fish_id is not distinct from v.fish_id
    and k.state is not distinct from v.state
    and case when k.antenna is not null then antenna_key(k.antenna) end is not distinct from v.antenna
left join (from fish where exists (from kinds where fish_id is not null)) named on upper(k.fish_id) = upper(named.id)
left join fish f on f.id = coalesce(v.fish, named.id)
