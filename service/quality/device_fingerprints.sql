-- For each device, a hash of all that health.sql reads of it.
select device, hash(sum(digest), $rules, (select sum(hash(tag)) from tags where tag like '3E7.%')) as fingerprint
from (
    select device, bit_xor(digest) as digest from daily group by device
    union all select device, sum(hash(device_events)) from device_events group by device
    union all select device, hash(clock_shifts) from clock_shifts
    union all select distinct device, 1 from stays
)
group by device
