-- One row per device, from the daily summary and the device's own events. Wrong clocks are left out.
with resets as ({resets}),
events as (
    select e.* replace (coalesce(shifted(e.time, s), e.time) as time), received_at as received
    from (from device_events where {chosen}) e
    join uploads using (upload)
    left join clock_shifts s
        on e.device = s.device and e.time >= s.start and e.time < s.stop and coalesce(s.upload = e.upload, true)
    where kind <> 'clock_lost'
),
signs as (
    from (
        select device, first, last, detections, tag, antenna, longest_gap_s, day from daily
        where {chosen} and last <= received + interval 2 day
        union all by name
        select device, time as first, time as last from events where time <= received + interval 2 day
    ) s
    where not exists (from resets r where r.device = s.device and s.first >= r.start and s.first < r.stop)
),
gaps as (
    select device, list(struct_pack(start, "end" := first) order by start) as gaps
    from (
        select device, first, max(last) over earlier as start
        -- No gap is shorter than a day.
        from (select device, min(first) as first, max(last) as last from signs group by device, first::date)
        window earlier as (partition by device order by first rows between unbounded preceding and 1 preceding)
    )
    where first - start > $gap
    group by device
),
-- The longest silence is taken over the last 30 days of the heartbeat.
beats as (
    select
        device,
        tag,
        antenna,
        max(last) as last,
        median(epoch(last - first) / nullif(detections - 1, 0)) / 60 as every_minutes,
        max(greatest(longest_gap_s, epoch(first - before))) filter (recent) / 60 as longest_silence_minutes
    from (
        select *, lag(last) over (partition by device, tag, antenna order by first) as before,
            day > max(day) over (partition by device, tag, antenna) - 30 as recent
        from signs
        where tag in $test_tags or tag in $marker_tags
            or (tag like '3E7.%' and tag not in (select tag from tags))
            or (device, tag) in (select (device, tag) from events where kind = 'own_tag')
    )
    group by all
),
reported as (
    select
        device,
        arg_max(struct_pack(time, volts := value), (time, value))
            filter (kind = 'battery' and value is not null) as battery,
        arg_max(struct_pack(time, seconds_behind := value), time)
            filter (kind = 'clock' and value is not null) as clock,
        arg_max(struct_pack(time, detail), (time, detail)) filter (kind = 'alarm') as alarm,
        max(time) filter (kind = 'download') as last_download
    from events
    group by device
)
select
    device,
    detections,
    last_heard,
    last_active,
    coalesce(gaps, []) as gaps,
    coalesce((select list(b order by antenna, tag) from beats b where b.device = seen.device), []) as heartbeats,
    battery,
    clock,
    alarm,
    last_download
from (
    select
        device,
        coalesce(sum(detections), 0)::bigint as detections,
        max(last) filter (day is not null) as last_heard,
        max(last) as last_active
    from (
        from signs
        union all by name
        from (select device from stays union select device from daily union select device from device_events)
        where {chosen}
    )
    group by device
) seen
left join gaps using (device)
left join reported using (device)
