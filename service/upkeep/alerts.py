"""Sending each event to each address once. alerts.json remembers that through restarts."""

import json
import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from fishweir.schemas.errors import InvalidSettings, StudyUnavailable
from fishweir.schemas.settings.sections import Settings
from fishweir.service.access.tokens import fingerprint
from fishweir.service.store.disk import replacing

# A fault that comes and goes is one event.
OVER_SECONDS = 3600
RETRY_SECONDS = 300

log = logging.getLogger(__name__)


def notify(settings: Settings, nth: int, message: str) -> None:
    """To one of `alerts.urls`. No error shows the address, which may hold a password."""
    import apprise

    # apprise's own log would.
    logging.getLogger("apprise").propagate = False
    sender, which = apprise.Apprise(), f"Address {nth + 1} of alerts.urls"
    if not sender.add(settings.alerts.urls[nth].get_secret_value()):
        raise InvalidSettings(
            f"{which} is not one that Apprise knows. Write it like mailtos://user:password@example.org."
        )
    title = f"fishweir: {settings.name}" + " (simulated)" * settings.simulated
    if not sender.notify(message, title, apprise.NotifyType.WARNING, apprise.NotifyFormat.TEXT):
        raise StudyUnavailable(f"{which} did not take an alert. Check its server and its password.")


def store_event(fault: str | None) -> dict[str, str]:
    return {"store": f"The store cannot be used, so no new data are taken in. {fault}"} if fault else {}


class Alerts:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "alerts.json"
        try:
            self._sent: dict[str, list[str]] = dict(json.loads(self._path.read_bytes()))
        except (OSError, TypeError, ValueError):
            self._sent = {}
        self._saved = json.dumps(self._sent)
        self._seen = dict.fromkeys(self._sent, time.monotonic())
        # By the hash of an address: when it failed, and how.
        self._failed: dict[str, tuple[float, str]] = {}

    def follow(self, settings: Settings, events: Mapping[str, str]) -> str:
        """Sends what is new, and gives what is wrong with any address."""
        now = time.monotonic()
        self._seen = {key: at for key, at in self._seen.items() if now - at < OVER_SECONDS}
        for key in events.keys() - self._seen.keys():
            log.warning("Alert: %s", events[key])
        self._seen |= dict.fromkeys(events, now)
        self._sent = {key: self._sent.get(key, []) for key in self._seen}
        addresses = [fingerprint(url.get_secret_value())[:8] for url in settings.alerts.urls]
        self._failed = {
            address: failure
            for address, failure in self._failed.items()
            if address in addresses and now - failure[0] < RETRY_SECONDS
        }
        for key, message in events.items():
            for nth, address in enumerate(addresses):
                if address not in self._sent[key] and address not in self._failed:
                    try:
                        notify(settings, nth, message)
                        self._sent[key].append(address)
                    except (InvalidSettings, StudyUnavailable) as error:
                        self._failed[address] = now, str(error)
        self._save()
        return " ".join(why for _, why in self._failed.values())

    def tell_of_failed_start(self, settings: Settings, fault: str) -> None:
        """Once, however often the service is started again. Nothing that was sent before is forgotten."""
        with suppress(OSError):
            self.follow(settings, store_event(fault))

    def _save(self) -> None:
        if (text := json.dumps(self._sent)) != self._saved:
            with replacing(self._path) as file:
                file.write(text.encode())
            self._saved = text
