-- Each fish's live encounters by stream and season, with the reason if one does not count or is in doubt.
-- `at` is a moment of the encounter, which ties it to one of the fish's periods.
with detected as (
    select d.fish, d.stream, w.season, d.time as "at", d.excluded_by[1] as excluded, d.unruled[1] as doubted
    from ({judged}) d
    asof join windows w on d.time >= w.opens
    where d.time < w.closes
        and d.fish is not null
        and not list_has_any(d.flags, ['before_tagging', 'after_expiry'])
        -- A false detection of a dead fish's code is no reason to doubt its death.
        and not ('isolated' in d.flags and coalesce(d.time > d.died, false))
),
in_hand as (
    select t.fish, t.stream, w.season, h.time as "at", case when h.time > $horizon then 'clock_future' end as excluded
    from handlings h
    join handled using (upload, part, line)
    join tags t on t.fish = handled.fish and h.time between t.start and coalesce(t."end", 'infinity')
    join windows w on h.time >= w.opens and h.time < w.closes
    where case t.stream
        when 'pit' then h.event = 'capture'
        when 'acoustic' then h.event = 'capture' and h.time = t.start
        when 'external' then h.event in ('capture', 'angler_release')
    end
)
select fish, stream, season, excluded, doubted, unnest(list_distinct([min("at"), max("at")])) as "at"
from (from detected union all by name from in_hand)
group by fish, stream, season, excluded, doubted
