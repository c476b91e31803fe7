-- For each tag of a known fish, or for each tag, a hash of all that its flags rest on. What a check reads must be in here.
with ruled as (select *, hash(r) as digest from ({rulings}) r),
each_fish as (
    select id, hash(f, t.all, h.all, r.all) as digest
    from fish f
    left join (select fish as id, sum(hash(tags)) as all from tags group by fish) t using (id)
    left join (
        select fish as id, sum(hash(time, event)) as all
        from handlings join handled using (upload, part, line, nth)
        group by fish
    ) h using (id)
    left join (select fish as id, sum(digest) as all from ruled group by fish) r using (id)
),
by_tag as (select tag, sum(digest) as digest from tags join each_fish on id = fish group by tag),
by_name as (select upper(id) as name, sum(digest) as digest from each_fish group by name),
by_code as (
    select tag, sum(digest) as digest
    from (
        select tag, digest from ruled where fish is null
        union select tag, hash(device) from device_events where kind = 'own_tag'
        union select tag, 1 from tags_in_no_fish
    )
    group by tag
),
by_device as (
    select device, sum(digest) as digest
    from (
        select device, digest from ruled where fish is null and tag is null
        union all select device, hash(stays) from stays
        union all select device, hash(r) from ({resets}) r
    )
    group by device
),
heard as (select tag, fish_id, device, count(*) as days, bit_xor(digest) as digest from daily group by all)
select
    coalesce(tag, upper(fish_id)) as animal,
    sum(days)::bigint as days,
    hash(
        sum(hash(heard.digest, by_tag.digest, by_name.digest, by_code.digest, by_device.digest)),
        $rules
    ) as fingerprint
from heard
left join by_tag using (tag)
left join by_name on name = upper(fish_id)
left join by_code using (tag)
left join by_device using (device)
group by animal
having $unknown_tags or count(by_tag.digest) + count(by_name.digest) > 0
order by animal
