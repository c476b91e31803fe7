-- Applies the clock corrections in force to the detections, stored or staged, that still have their recorded time.
update {table} d
set time = shifted(d.recorded, s)
from clock_shifts s
where d.time = d.recorded
    and {same_device}
    and d.recorded >= s.start
    and d.recorded < s.stop
    and coalesce(s.upload = d.upload, true)
