-- The daily summary with each row's fish, station and flags, from the detections that stand for it.
-- Where those all agree, and no span starts among them, the day is `uniform`: its verdict is that of each of its
-- detections, whose own station and position count where the `stay_` columns are empty.
with days as (
    select
        summary_day as day,
        device,
        antenna,
        tag,
        fish_id,
        state,
        animal,
        arg_max(fish, time) as fish,
        arg_max(station, time) as station,
        any_value(summary_detections) as detections,
        any_value(summary_first) as first,
        any_value(summary_last) as last,
        bit_or(flag_bits) as flag_bits,
        bool_and(len(excluded_by) > 0) as excluded,
        arg_max(place_latitude, time) as latitude,
        arg_max(place_longitude, time) as longitude,
        min(verdict) = max(verdict) as agreed,
        any_value(rulings) filter (len(rulings) > 0) as rulings,
        bool_and(len(excluded_by) = ('unknown_tag' in excluded_by)::int) as believed,
        any_value(stay_station) as stay_station,
        any_value(stay_latitude) as stay_latitude,
        any_value(stay_longitude) as stay_longitude
    from (
        select *, {bits} as flag_bits, hash(fish, stay_station, stay_latitude, stay_longitude, flags, rulings, excluded_by) as verdict
        from ({judged})
    )
    group by summary_day, device, antenna, tag, fish_id, state, animal
),
starts as (
    select what, name, start::date as day, min(start) as earliest, max(start) as latest
    from (
        select 'device' as what, device as name, start from stays
        union all select 'tag', tag, start from tags
        union all select 'fish', upper(fish), start from tags
        union all select 'ruling', '', start from rulings where revoked_at is null
    )
    where start::date in (select day from days)
    group by all
)
select
    d.* exclude (agreed),
    agreed and not coalesce(
        (stay.earliest <= last and stay.latest > first)
        or (tagging.earliest <= last and tagging.latest > first)
        or (fish_tagging.earliest <= last and fish_tagging.latest > first)
        or (ruling.earliest <= last and ruling.latest > first),
        false
    ) as uniform
from days d
left join (from starts where what = 'device') stay on stay.day = d.day and stay.name = d.device
left join (from starts where what = 'tag') tagging on tagging.day = d.day and tagging.name = d.tag
left join (from starts where what = 'fish') fish_tagging on fish_tagging.day = d.day and fish_tagging.name = upper(d.fish_id)
left join (from starts where what = 'ruling') ruling on ruling.day = d.day
