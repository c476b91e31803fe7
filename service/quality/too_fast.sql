-- The days on which a tag was heard at a place that it could not have reached from another, on the same or an
-- adjacent UTC day. Of the two, the one with fewer detections is at fault, so a fish keeps its better evidence.
with located as (
    from days where fish is not null and place_latitude is not null and place_longitude is not null and not undeployed
)
select distinct weak.animal, weak.device, weak.day
from (select *, unnest([day - 1, day, day + 1]) as near from located) weak
join located strong on weak.animal = strong.animal and weak.near = strong.day and weak.device <> strong.device
where (weak.detections, strong.first) < (strong.detections, weak.first)
    and metres(weak.place_latitude, weak.place_longitude, strong.place_latitude, strong.place_longitude) - 2 * $range
        -- The longest that the tag can have had, from the nearest detection on the strong side.
        > $speed * list_min([
            case
                when moment between strong.first and strong.last
                    then least(epoch(moment - strong.first), epoch(strong.last - moment), strong.longest_gap_s / 2)
                else greatest(epoch(strong.first - moment), epoch(moment - strong.last))
            end
            for moment in [weak.first, weak.last]
        ])
