"""What is worth an alert just now. An event keeps its key for as long as it lasts."""

import json
import time
from datetime import UTC, datetime

from fishweir.schemas.results.caps import CapCheck
from fishweir.schemas.results.runs import Results, Status
from fishweir.service.quality.health import last_relayed
from fishweir.service.records.study import Study
from fishweir.service.store.runs import load_results


class Silence:
    """How long each live reader has been silent, on a clock that never steps."""

    def __init__(self) -> None:
        self._since: dict[tuple[str, datetime], float] = {}

    def of_over(self, hours: float, contacts: dict[str, datetime]) -> dict[str, datetime]:
        now = time.monotonic()
        self._since = {
            (device, last): self._since.get(
                (device, last), now - max((datetime.now(UTC) - last).total_seconds(), 0)
            )
            for device, last in contacts.items()
        }
        return dict(contact for contact, since in self._since.items() if now - since > 3600 * hours)


def events(study: Study, status: Status, silence: Silence) -> dict[str, str]:
    hours = study.settings.alerts.silent_hours or study.settings.quality.gap_hours
    with study.snapshot() as cursor:
        silent, results = silence.of_over(hours, last_relayed(cursor)), load_results(cursor)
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
    for check in (one for one in harvested if one.season == newest):
        key = json.dumps([check.season, check.group, check.area])
        reached = f"The {check.season} harvest ({_whose(check)}) has reached {check.harvest} fish"
        reached = _advice(results, check) + reached
        if check.closure:
            cap = (
                f"estimated cap of {check.cap}"
                if check.cap_in_force is None
                else f"cap of {check.cap_in_force}"
            )
            found[f"cap {key}"] = f"{reached}, which is {check.share_taken:.0%} of the {cap}."
        elif check.safe_cap is not None and (check.harvest or 0) > check.safe_cap:
            found[f"safe cap {key}"] = f"{reached}, which is over the safe cap."
    return found


def _advice(results: Results, check: CapCheck) -> str:
    """The sentence that leads an alert, if the season has an estimated cap."""
    cap = next((one for one in results.caps if (one.group, one.season) == (check.group, check.season)), None)
    if not (cap and cap.verdict and check.cap is not None):
        return ""
    safe = "withheld" if check.safe_cap is None else f"{check.safe_cap} fish, and {cap.verdict}"
    rule = f" The rule's cap is {check.cap}." * (cap.basis == "rule")
    return f"The {check.season} safe cap ({_whose(check)}) is {safe}.{rule} "


def _whose(check: CapCheck) -> str:
    return ", ".join(filter(None, [*check.group.values(), check.area])) or "all fish"
