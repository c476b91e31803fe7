-- Each capture of a fish that had both a PIT and an external tag at its capture before, and that still has one.
-- The other has then been checked. `season` is the first whose window had not closed.
with captures as (
    select
        fish, time, pit_tag, external_tag,
        lag(time) over w as before, lag(pit_tag) over w as pit, lag(external_tag) over w as external
    from handlings
    join handled using (upload, part, line)
    where event = 'capture' and fish is not null and time <= $horizon
    window w as (partition by fish order by time, pit_tag, external_tag)
),
checks as (
    select fish, time, before, 'pit' as stream, pit_tag is distinct from pit as lost
    from captures
    where pit is not null and external_tag = external
    union all
    select fish, time, before, 'external', external_tag is distinct from external
    from captures
    where external is not null and pit_tag = pit
)
select fish, stream, lost, round(epoch(time - before) / 86400 / 365.25, 2) as years, w.season
from checks c
asof join windows w on c.time < w.closes
where years > 0 and w.season <= $last
order by fish, time, stream
