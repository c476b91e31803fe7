-- All that days.sql and review.sql read, so that both can follow from one judging.
select
    time, summary_day, device, antenna, tag, fish_id, state, animal, fish, station, summary_detections, summary_first,
    summary_last, place_latitude, place_longitude, stay_station, stay_latitude, stay_longitude, flags, rulings,
    excluded_by, unruled
from ({judged})
