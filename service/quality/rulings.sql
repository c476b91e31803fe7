-- Those in force. A fish without an id is named after its first tag, and keeps its rulings if an earlier tag turns up.
select * replace (
    coalesce(
        (select id from fish where id = rulings.fish),
        (select arg_min(tags.fish, tags.start) from tags where tags.tag = rulings.fish),
        fish
    ) as fish
)
from rulings
where revoked_at is null
