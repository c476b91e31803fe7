-- The live encounters that each tag's detections give, with the reason if one does not count or is in doubt.
-- `at` is a moment of the encounter, which ties it to one of the fish's periods.
select
    d.animal,
    d.fish,
    d.stream,
    w.season,
    d.excluded_by[1] as excluded,
    d.unruled[1] as doubted,
    unnest(list_distinct([min(d.time), max(d.time)])) as "at"
from ({judged}) d
asof join windows w on d.time >= w.opens
where d.time < w.closes
    and d.fish is not null
    and not list_has_any(d.flags, ['before_tagging', 'after_expiry'])
    -- A false detection of a dead fish's code is no reason to doubt its death.
    and not ('isolated' in d.flags and coalesce(d.time > d.died, false))
group by d.animal, d.fish, d.stream, w.season, d.excluded_by[1], d.unruled[1]
