"""What is worth an alert just now. An event keeps its key for as long as it lasts."""

import json

from fishweir.schemas.results import Results, Status
from fishweir.service.quality.health import silent_readers
from fishweir.service.store.runs import load_results
from fishweir.service.store.study import Study


def events(study: Study, status: Status) -> dict[str, str]:
    hours = study.settings.alerts.silent_hours or study.settings.quality.gap_hours
    with study.snapshot() as cursor:
        silent, results = silent_readers(cursor, hours), load_results(cursor)
    found = {
        f"silent {device} {last.isoformat()}": (
            f"The reader {device} has been silent since {last:%Y-%m-%d %H:%M} UTC. "
            "Check its power, its cable and its relay."
        )
        for device, last in silent.items()
    }
    if status.error:
        found["refit"] = status.error
    return found | _near_caps(results)


def _near_caps(results: Results) -> dict[str, str]:
    """Only the newest season with a harvest, since the others are closed."""
    harvested = [check for check in results.cap_checks if check.share_taken is not None]
    newest = max((check.season for check in harvested), default=None)
    found = {}
    for check in harvested:
        if check.closure and check.season == newest:
            whose = ", ".join(filter(None, [*check.group.values(), check.area])) or "all fish"
            cap = (
                f"estimated cap of {check.cap}"
                if check.cap_in_force is None
                else f"cap of {check.cap_in_force}"
            )
            found[f"cap {json.dumps([check.season, check.group, check.area])}"] = (
                f"The {check.season} harvest ({whose}) has reached {check.harvest} fish, which is "
                f"{check.share_taken:.0%} of the {cap}."
            )
    return found
