-- The spans in which a PIT reader's clock ran from its factory date. Such a span starts on that date in some
-- zone, and lasts under a year. Either the reader said so, or its next record is over nine months later.
with factory_dates as (
    select make_timestamp(unnest([1970, 2000, 2004, 2012, 2014, 2016, 2017]), 1, 1, 0, 0, 0) as factory
),
starts as (
    select device, factory, bool_or(declared) as declared
    from (
        select device, first as time, false as declared
        from daily
        where day in (select factory::date + unnest([-1, 0, 1]) from factory_dates) and regexp_matches(tag, $pit)
        union all
        select device, time, true from device_events where kind = 'clock_lost'
    )
    join factory_dates on time between factory - interval 14 hour and factory + interval 38 hour
    group by all
),
-- Oregon readers log the loss under 2004, and then run from 2014.
declared as (
    select
        device,
        factory,
        declared or year(factory) = 2014 and bool_or(declared and year(factory) = 2004) over (partition by device)
            as declared
    from starts
),
active as (
    select device, day, lag(day) over by_day as before, lead(day) over by_day as after
    from (select distinct device, day from daily where device in (select device from starts))
    window by_day as (partition by device order by day)
)
select s.device, s.factory - interval 14 hour as start, min(a.day) + interval 1 day as stop
from declared s
join active a on a.device = s.device and a.day between s.factory - interval 1 day and s.factory + interval 360 day
where coalesce(a.after - a.day > 270, s.declared)
    and not exists (
        from active e
        where e.device = s.device and e.day between s.factory - interval 90 day and s.factory - interval 2 day
    )
group by s.device, s.factory
