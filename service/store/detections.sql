-- Detections with the fish that had the tag and the station where the device stood.
-- The three places in braces take fixed conditions from detections.py; every value is a bound parameter.
with chosen as (
    select * from detections where {early} {early_limit}
),
carried as (
    select * from tags where stream <> 'external'
),
joined as (
    select
        d.time,
        d.device,
        d.antenna,
        d.tag,
        coalesce(case when d.time <= coalesce(t."end", 'infinity') then t.fish end, named.id) as fish,
        d.fish_id,
        coalesce(
            case when d.time <= own."end" then own.station end,
            case when d.time <= whole."end" then whole.station end,
            d.station
        ) as station,
        coalesce(d.count, 1) as count,
        d.signal,
        d.sensor_value,
        d.sensor_unit,
        d.latitude,
        d.longitude,
        u.id as upload,
        d.line,
        d.extra,
        d.upload as seq
    from chosen d
    asof left join carried t on d.tag = t.tag and d.time >= t.start
    asof left join (from stays where antenna is not null) own
        on d.device = own.device and antenna_key(d.antenna) = own.antenna and d.time >= own.start
    asof left join (from stays where antenna is null) whole on d.device = whole.device and d.time >= whole.start
    left join fish named on upper(d.fish_id) = upper(named.id)
    join uploads u on d.upload = u.upload
)
select * from joined where {late} order by time, seq, line
