-- What the summary needs of each kind in `heard`. Kinds of one `row` share their rows of the summary.
select
    *,
    dense_rank() over (order by device, antenna, tag, fish_id, state)::integer as row,
    -- A PIT tag needs no company, and as a heartbeat it tests each antenna apart.
    dense_rank() over (
        order by device, coalesce(tag, upper(fish_id)), case when tag[4] = '.' then antenna end
    )::integer as company
from (
    select
        kind,
        device,
        case when antenna is not null then antenna_key(antenna) end as antenna,
        tag,
        fish_id,
        state,
        station,
        coalesce(summarised, false) as summarised,
        case
            when lower(sensor_unit) in ('m', 'meter', 'meters', 'metre', 'metres', 'dbar') then 1
            when lower(sensor_unit) in ('ft', 'feet') then 0.3048
        end::double as metres,
        first_day,
        last_day
    from kinds
    semi join heard using (kind)
    join touched using (device)
)
order by kind
