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
)
select * exclude (agreed), agreed and not (first < last and (
    exists (from stays s where s.device = d.device and s.start::date = d.day and s.start > d.first and s.start <= d.last)
    or exists (from tags t where t.start::date = d.day and t.tag = d.tag and t.start > d.first and t.start <= d.last)
    or exists (
        from tags t where t.start::date = d.day and upper(t.fish) = upper(d.fish_id) and t.start > d.first and t.start <= d.last
    )
    or exists (from rulings r where r.start::date = d.day and r.start > d.first and r.start <= d.last and revoked_at is null)
)) as uniform
from days d
