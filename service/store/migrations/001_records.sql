-- Times are UTC. The record tables have no keys or indexes, which would slow a bulk load several times over.

create table state as
select 0::bigint as data_version, 0::bigint as journal_seq, '' as settings, '' as derivation;

-- The ledger. `entry` is the upload's line of the journal: all that it takes to read the file again.
create table uploads (
    upload bigint not null,
    id text not null,
    file text not null,
    format text not null,
    sha256 text not null,
    size bigint not null,
    door text not null,
    assumed json not null,
    received_at timestamp not null,
    withdrawn_at timestamp,
    "rows" bigint not null,
    added bigint not null,
    duplicates bigint not null,
    rejected bigint not null,
    warnings text[] not null,
    data_version bigint not null,
    tables text[] not null,
    first_time timestamp,
    last_time timestamp,
    entry json not null
);

create table rejections (upload bigint not null, line bigint not null, reason text not null, text text not null);

-- The spelling under which each device is stored.
create table devices (name text not null);

create table detections (
    upload bigint not null,
    line bigint not null,
    time timestamp not null,
    device text not null,
    tag text,
    fish_id text,
    antenna text,
    count integer,
    signal double,
    sensor_value double,
    sensor_unit text,
    station text,
    latitude double,
    longitude double,
    extra text
);

-- `copy` numbers the identical untagged rows of one file, which are separate fish.
create table handlings (
    upload bigint not null,
    line bigint not null,
    time timestamp not null,
    event text not null,
    fish_id text,
    species text,
    sex text,
    length_mm double,
    weight_g double,
    age integer,
    area text,
    pit_tag text,
    acoustic_tag text,
    external_tag text,
    reward double,
    tag_life_days double,
    tag_expires timestamp,
    extra text,
    copy bigint not null
);

create table deployments (
    upload bigint not null,
    line bigint not null,
    device text not null,
    station text not null,
    start timestamp not null,
    "end" timestamp,
    antenna text,
    latitude double,
    longitude double,
    extra text
);

create table caps (
    upload bigint not null,
    line bigint not null,
    season integer not null,
    cap integer not null,
    species text,
    sex text,
    area text,
    harvest integer,
    extra text
);

create table runs (
    run bigint not null,
    fitted_version bigint not null,
    fitted_at timestamp not null,
    method text not null,
    results json not null
);

-- The tables below are derived from those above, in the transaction that changes them.

-- One row per UTC day, device, antenna and tag. An accompanied detection passes the false-detection rule.
create table daily (
    day date not null,
    device text not null,
    antenna text,
    tag text,
    fish_id text,
    detections bigint not null,
    first timestamp not null,
    last timestamp not null,
    first_accompanied timestamp,
    last_accompanied timestamp
);

create table fish (
    id text not null,
    species text,
    sex text,
    first_handled timestamp not null,
    harvested_at timestamp,
    found_dead_at timestamp
);

create table tags (
    fish text not null,
    stream text not null,
    tag text not null,
    start timestamp not null,
    "end" timestamp,
    expires timestamp
);

-- Each handling's fish, which is null if it had no tag, and the species and sex that it counts under.
create table handled (upload bigint not null, line bigint not null, fish text, species text, sex text);

create table conflicts (fish text not null, kind text not null, message text not null);

-- Antenna 1, 01 and A1 are one antenna.
create macro antenna_key(antenna) as ltrim(upper(antenna), 'A0');

-- A later sheet may give the end that an earlier one left open. Else the next deployment ends it.
create view stays as
select
    device,
    antenna_key(antenna) as antenna,
    arg_max(station, (upload, line)) as station,
    start,
    coalesce(
        arg_max("end", (upload, line)),
        lead(start) over (partition by device, antenna_key(antenna) order by start),
        'infinity'
    ) as "end",
    arg_max(latitude, (upload, line)) as latitude,
    arg_max(longitude, (upload, line)) as longitude
from deployments
group by device, antenna_key(antenna), start;
