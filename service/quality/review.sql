-- One row per flag, tag and device, from the daily summary.
select
    flag,
    animal,
    device,
    coalesce(fish, '') as fish_key,
    max(tag) as tag,
    max(fish) as fish,
    min(time) as first,
    max(time) as last,
    count(distinct time::date) as days,
    bool_or(flag in excluded_by) as excluded,
    not bool_or(flag in unruled) as ruled
from (select *, unnest(flags) as flag from ({judged}))
group by flag, animal, device, fish_key
