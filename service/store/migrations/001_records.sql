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
    sent_by text,
    assumed json not null,
    received_at timestamp not null,
    withdrawn_at timestamp,
    withdrawn_by text,
    "rows" bigint not null,
    added bigint not null,
    duplicates bigint not null,
    rejected bigint not null,
    warnings text[] not null,
    data_version bigint not null,
    tables text[] not null,
    first_time timestamp,
    last_time timestamp,
    -- A record's `part` counts from 1 in this list, and is 0 in a plain file.
    parts text[] not null,
    replaces text,
    -- For lines from a live reader: which of its numbered lines these are.
    relayed struct(device text, stream text, first bigint, last bigint),
    entry json not null
);

create table rejections (
    upload bigint not null,
    part integer not null,
    line bigint not null,
    reason text not null,
    text text not null
);

-- The spelling under which each device is stored.
create table devices (name text not null);

-- `recorded` is the device's own time, and identifies the detection. `time` follows clock corrections.
create table detections (
    upload bigint not null,
    part integer not null,
    line bigint not null,
    time timestamp not null,
    recorded timestamp not null,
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
    part integer not null,
    line bigint not null,
    time timestamp not null,
    event text not null,
    fish_id text,
    species text,
    sex text,
    length_mm double,
    weight_g double,
    age integer,
    true_age integer,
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
    part integer not null,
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

create table stations (
    upload bigint not null,
    part integer not null,
    line bigint not null,
    station text not null,
    latitude double not null,
    longitude double not null,
    extra text
);

create table caps (
    upload bigint not null,
    part integer not null,
    line bigint not null,
    season integer not null,
    cap integer not null,
    species text,
    sex text,
    area text,
    harvest integer,
    extra text
);

create table device_events (
    upload bigint not null,
    part integer not null,
    line bigint not null,
    time timestamp not null,
    device text not null,
    kind text not null,
    detail text,
    value double,
    tag text,
    extra text
);

-- What people have decided. The id is the number of the journal entry. A revoked decision stays listed.
create table rulings (
    id bigint not null,
    made_at timestamp not null,
    made_by text,
    revoked_at timestamp,
    revoked_by text,
    verdict text not null,
    flag text,
    fish text,
    tag text,
    device text,
    start timestamp,
    stop timestamp,
    reason text not null
);

create table clock_corrections (
    id bigint not null,
    made_at timestamp not null,
    made_by text,
    revoked_at timestamp,
    revoked_by text,
    device text not null,
    upload text,
    start timestamp not null,
    stop timestamp not null,
    true_start timestamp not null,
    true_stop timestamp,
    reason text not null
);

-- The corrections in force. One that is limited to an upload has that upload's number.
create view clock_shifts as
select
    c.device,
    u.upload,
    c.start,
    c.stop,
    c.true_start,
    coalesce(epoch_us(c.true_stop - c.true_start) / epoch_us(c.stop - c.start), 1) as rate
from clock_corrections c
left join uploads u on c.upload = u.id
where c.revoked_at is null;

create macro shifted(recorded, shift) as
    shift.true_start + to_microseconds(round((epoch_us(recorded) - epoch_us(shift.start)) * shift.rate)::bigint);

create table writes (
    data_version bigint not null,
    "at" timestamp not null,
    "by" text,
    action text not null,
    id text not null,
    about text not null
);

create table runs (
    run bigint not null,
    fitted_version bigint not null,
    fitted_at timestamp not null,
    method text not null,
    digest text not null
);

-- Most lines from a live reader change no estimate, so runs with the same results share one copy.
create table assessments (digest text not null, results json not null);

-- The posterior draws of the newest Bayesian run. `fit` is a place in its list `survival`, from 0.
create table draws (digest text not null, fit integer not null, posterior blob not null);

-- The tables below are derived from those above, in the transaction that changes them.

-- One row per UTC day, device, antenna and tag. An accompanied detection passes the false-detection rule,
-- and `isolated` lists the others. A device that moved during the day has no position.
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
    last_accompanied timestamp,
    isolated timestamp[] not null,
    longest_gap_s double not null,
    station text,
    latitude double,
    longitude double,
    received timestamp not null,
    -- A hash of the rest of the row, by which a change is noticed.
    digest ubigint not null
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
create table handled (
    upload bigint not null,
    part integer not null,
    line bigint not null,
    fish text,
    species text,
    sex text
);

create table conflicts (fish text not null, kind text not null, message text not null);

-- Antennas 1 and 01 are one. A1 is another: PTAGIS sites have both.
create macro antenna_key(antenna) as regexp_replace(upper(antenna), '^0+(.)', '\1');

-- The great-circle distance, or null without both positions. The factor keeps rounding from passing 1.
create macro metres(lat1, lon1, lat2, lon2) as
    2 * 6371000 * asin((1 - 1e-12) * sqrt(
        pow(sin(radians(lat2 - lat1) / 2), 2)
            + cos(radians(lat1)) * cos(radians(lat2)) * pow(sin(radians(lon2 - lon1) / 2), 2)
    ));

-- A later sheet may give the end that an earlier one left open. Else the next deployment ends it.
create view stays as
select
    device,
    antenna_key(antenna) as antenna,
    arg_max(station, (upload, part, line)) as station,
    start,
    coalesce(
        arg_max("end", (upload, part, line)),
        lead(start) over (partition by device, antenna_key(antenna) order by start),
        'infinity'
    ) as "end",
    arg_max(coalesce(latitude, listed.position.north), (upload, part, line)) as latitude,
    arg_max(coalesce(longitude, listed.position.east), (upload, part, line)) as longitude
from deployments
left join (
    select lower(station) as name, arg_max(struct_pack(north := latitude, east := longitude), (upload, part, line)) as position
    from stations
    group by name
) listed on listed.name = lower(station)
group by device, antenna_key(antenna), start;
