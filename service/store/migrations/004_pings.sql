-- Narrow detections. Their names stand once in `kinds`, since texts cost most of the time of a bulk load.

create table kinds as
select (row_number() over (order by device, tag) - 1)::integer as kind, *
from (select distinct device, antenna, tag, fish_id, station, sensor_unit, state, summarised from detections);

-- Naming the compression spares DuckDB the trial of each.
create table pings (
    upload bigint not null using compression rle,
    part integer not null using compression rle,
    line bigint not null using compression bitpacking,
    time timestamp not null using compression bitpacking,
    recorded timestamp not null using compression bitpacking,
    kind integer not null using compression bitpacking,
    count integer using compression bitpacking,
    signal double using compression alp,
    sensor_value double using compression alp,
    latitude double using compression alp,
    longitude double using compression alp,
    extra text
);

-- The rows keep their order, which is that of their uploads and, in most files, of time.
insert into pings
select upload, part, line, time, recorded, kind, count, signal, sensor_value, latitude, longitude, extra
from (select *, rowid as place from detections where rowid >= $first_row and rowid < $next_row) d
join kinds k
    on d.device = k.device
    and d.antenna is not distinct from k.antenna
    and d.tag is not distinct from k.tag
    and d.fish_id is not distinct from k.fish_id
    and d.station is not distinct from k.station
    and d.sensor_unit is not distinct from k.sensor_unit
    and d.state is not distinct from k.state
    and d.summarised is not distinct from k.summarised
order by place;

select error('A detection would be lost') where (select count(*) from pings) <> (select count(*) from detections);

drop table detections;

create view detections as
select
    upload, part, line, time, recorded, device, tag, fish_id, antenna, count, signal, sensor_value, sensor_unit,
    station, latitude, longitude, extra, state, summarised, kind
from pings join kinds using (kind);

-- What the checks have made of a large study's daily summary. Its tables are made and remade as needed.
create schema kept;
create table kept.state as select -1::bigint as data_version, '' as rules;
