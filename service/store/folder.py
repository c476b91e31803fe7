"""A study's folder: its settings file, and who has it open."""

from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fishweir.schemas.errors import InvalidSettings, StudyUnavailable
from fishweir.schemas.settings.sections import Settings
from fishweir.schemas.settings.study_toml import parse_settings
from fishweir.service.store.disk import replacing
from fishweir.service.store.sealing import sealed, unsealed


def settings_bytes(folder: Path) -> bytes:
    try:
        return (folder / "study.toml").read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise InvalidSettings(
            f"{folder} is no study, since it has no study.toml. Name the study with -s DIR, "
            "or start one with `fishweir init DIR --timezone ZONE`."
        ) from None
    except OSError as error:
        raise InvalidSettings(f"{folder / 'study.toml'} cannot be read: {error.strerror}.") from None


def read_settings(folder: Path) -> Settings:
    return parse_settings(settings_bytes(folder))


class Busy(StudyUnavailable):
    """Another process has the study open."""


class Claim:
    """DuckDB admits one writing process. If that is a service, it leaves its address for the others."""

    def __init__(self, folder: Path) -> None:
        self._address, self._key = folder / "weir.address", folder / "weir.key"
        self._lock = FileLock(folder / "weir.lock", thread_local=False)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            address = service_address(folder)
            holder = (
                f"is already being served at {address}"
                if address
                else "is in use by another fishweir command"
            )
            raise Busy(f"{folder} {holder}. Stop that one, or wait for it to finish.") from None
        self._forget_service()

    def announce(self, url: str, key: str) -> None:
        """The key lets in the commands of the service's own user."""
        # An account without a profile can seal nothing, and its commands then need a token.
        with suppress(OSError), replacing(self._key) as file:
            file.write(sealed(key.encode()))
        with replacing(self._address) as file:
            file.write(url.encode())
        self._address.chmod(0o644)

    def close(self) -> None:
        self._forget_service()
        self._lock.release()

    def _forget_service(self) -> None:
        self._address.unlink(missing_ok=True)
        self._key.unlink(missing_ok=True)


def service_address(folder: Path) -> str | None:
    """Where the service that holds this study listens. It means nothing unless the study is busy."""
    try:
        return (folder / "weir.address").read_text(encoding="utf-8")
    except OSError:
        return None


def service_key(folder: Path) -> str | None:
    """Only the user who runs the service can read it."""
    try:
        return unsealed((folder / "weir.key").read_bytes()).decode()
    except OSError:
        return None
