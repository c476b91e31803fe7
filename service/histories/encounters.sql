-- Each fish's live encounters by stream and season, with the reason if one does not count.
-- `at` is a moment of the encounter, which ties it to one of the fish's periods.
with electronic as (
    select *, coalesce(least("end", expires), 'infinity') as until from tags where stream <> 'external'
),
heard as (
    select daily.*, t.fish, t.stream, t.start, t.until
    from daily
    join electronic t using (tag)
    union all
    -- A detection that names only its fish is acoustic, unless it has an antenna and the fish a PIT tag.
    select d.*, t.fish, t.stream, t.start, t.until
    from (from daily where fish_id is not null) d
    join (
        select
            *,
            bool_or(stream = 'pit') over (partition by fish) as has_pit,
            bool_or(stream = 'acoustic') over (partition by fish) as has_transmitter
        from electronic
    ) t on upper(d.fish_id) = upper(t.fish)
    where (d.tag is null or d.tag not in (select tag from electronic))
        and (t.stream = 'pit') = (t.has_pit and (d.antenna is not null or not t.has_transmitter))
),
believed as (
    select
        *,
        stream = 'acoustic' and $exclude_isolated as needs_company,
        needs_company and first_accompanied is null as isolated,
        case when needs_company and not isolated then first_accompanied else first end as since,
        case when needs_company and not isolated then last_accompanied else last end as through
    from heard
),
in_window as (
    select b.*, w.season, greatest(since, start, w.opens) as "at", least(through, until, w.closes) as latest
    from believed b
    join windows w on since < w.closes and through >= w.opens
    where greatest(since, start, w.opens) <= least(through, until) and start < w.closes
),
detected as (
    select
        fish,
        stream,
        season,
        "at",
        case
            when "at" > $horizon then 'future'
            when isolated then 'isolated'
            when $exclude_outside_deployment
                and exists (
                    from stays s where s.device = e.device and coalesce(s.antenna = e.antenna, true)
                )
                and not exists (
                    from stays s
                    where s.device = e.device and coalesce(s.antenna = e.antenna, true)
                        and s.start <= e.latest and s."end" >= e."at"
                )
                then 'outside_deployment'
        end as excluded
    from in_window e
),
in_hand as (
    select t.fish, t.stream, w.season, h.time as "at", case when h.time > $horizon then 'future' end as excluded
    from handlings h
    join handled using (upload, line)
    join tags t on t.fish = handled.fish and h.time between t.start and coalesce(t."end", 'infinity')
    join windows w on h.time >= w.opens and h.time < w.closes
    where case t.stream
        when 'pit' then h.event = 'capture'
        when 'acoustic' then h.event = 'capture' and h.time = t.start
        when 'external' then h.event in ('capture', 'angler_release')
    end
)
select fish, stream, season, excluded, unnest(list_distinct([min("at"), max("at")])) as "at"
from (from detected union all from in_hand)
group by fish, stream, season, excluded
