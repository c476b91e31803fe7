-- A detection is its device, antenna, tag and time. Only stored rows of the same devices and time are read.
with keyed as not materialized (
    select
        *,
        -- A reader with one antenna numbers it in some exports and not in others.
        case when antenna is null then '1' else antenna_key(antenna) end as antenna_key,
        coalesce(tag, upper(fish_id)) as animal,
        -- Whole seconds: VUE truncates the times that Fathom exports to the microsecond.
        -- The H codes of an HR receiver can come several times a second.
        case
            when recorded <> date_trunc('second', recorded) and regexp_matches(tag, '^A\d{2,3}-\d{4}-\d+$')
                then date_trunc('second', recorded)
            else recorded
        end as moment
    from (
        select *, true as staged from staged_detections
        union all
        select * exclude (kind), false as staged
        from detections
        where recorded between date_trunc('second', $first::timestamp) and $last::timestamp + interval 1 second
            and epoch_us(recorded) // 1000000 in (select epoch_us(recorded) // 1000000 from staged_detections)
            and device in (select device from staged_detections)
    )
)
select * exclude (staged, antenna_key, animal, moment)
from (select * from keyed where staged) new
anti join (select * from keyed where not staged) old using (device, antenna_key, animal, moment)
qualify row_number() over (partition by device, antenna_key, animal, moment order by part, line) = 1
order by time
