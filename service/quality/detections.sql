-- Detections as the API gives them. The places in braces take fixed text from verdicts.py.
select
    d.time,
    d.device,
    d.antenna,
    d.tag,
    coalesce(d.fish, named.id) as fish,
    d.fish_id,
    d.station,
    coalesce(d.count, 1) as count,
    d.signal,
    d.sensor_value,
    d.sensor_unit,
    d.latitude,
    d.longitude,
    d.place_latitude as station_latitude,
    d.place_longitude as station_longitude,
    f.species,
    f.sex,
    d.recorded,
    d.flags,
    d.rulings,
    len(d.excluded_by) > 0 as excluded,
    u.id as upload,
    u.parts[d.part] as part,
    d.line,
    d.extra,
    d.state,
    list_has_all(['unknown_tag'], d.excluded_by) as believed,
    d.upload as upload_number,
    d.part as part_number
from ({judged}) d
left join fish named on upper(d.fish_id) = upper(named.id)
left join fish f on f.id = coalesce(d.fish, named.id)
join uploads u on d.upload = u.upload
