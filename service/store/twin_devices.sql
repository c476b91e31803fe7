-- PIT reads that are stored under another device's name. Two readers do not agree to a fraction of a second.
select new.device, old.device, count(*)
from (
    select distinct device, tag, recorded
    from staged_detections
    where recorded <> date_trunc('second', recorded) and tag[4] = '.'
) new
join (from detections where recorded between $first and $last) old using (tag, recorded)
where new.device <> old.device
group by all
having count(*) >= 3
order by all
