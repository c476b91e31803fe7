"""The settings for running a service. None of them changes a result."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field, SecretStr

from fishweir.schemas.errors import InvalidInput, quoted
from fishweir.schemas.settings.section import Section


def host_name(text: str) -> str:
    """A name or an address. Any scheme or port that was typed with it is dropped."""
    match = re.fullmatch(r"(?:https?://)?(?:([\w.-]+?)\.?|\[([\da-f:]+)\])(?::\d+)?/?", text.strip().lower())
    if not match:
        raise InvalidInput(f"{quoted(text)} is not a host's name. Write one such as weir.example.org.")
    return match[1] or match[2]


class AccessSettings(Section):
    hosts: tuple[Annotated[str, AfterValidator(host_name)], ...] = ()
    public: bool = False


class LimitSettings(Section):
    upload_mib: Annotated[int, Field(ge=1, le=2**20)] = 2048
    fit_minutes: Annotated[float, Field(gt=0, le=10_000)] = 30
    estimate_seconds: Annotated[float, Field(gt=0, le=100_000)] = 60


class BackupSettings(Section):
    every_hours: Annotated[float, Field(gt=0, le=10_000)] | None = None
    keep: Annotated[int, Field(ge=1)] = 14
    folder: Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")] = "backups"


def _web_address(secret: SecretStr) -> SecretStr:
    if not re.fullmatch(r"https?://[^\s/]+(/\S*)?", secret.get_secret_value()):
        raise InvalidInput("Give an address that starts with https:// or http://, as your monitor shows it.")
    return secret


class AlertSettings(Section):
    urls: tuple[SecretStr, ...] = ()
    silent_hours: Annotated[float, Field(gt=0, le=1e6)] | None = None
    heartbeat_url: Annotated[SecretStr, AfterValidator(_web_address)] | None = None
    heartbeat_minutes: Annotated[float, Field(gt=0, le=10_000)] = 5


def _tile_address(text: str) -> str:
    if not re.fullmatch(r"https?://[A-Za-z0-9.-]+(:\d+)?/[^\s\"'<>]*", text) or any(
        part not in text for part in ("{z}", "{x}", "{y}")
    ):
        raise InvalidInput(
            f"{quoted(text)} is not a tile server's address. Write one such as "
            "https://tiles.example.org/{z}/{x}/{y}.png."
        )
    return text


class MapSettings(Section):
    shoreline: Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")] | None = None
    tiles: Annotated[str, AfterValidator(_tile_address)] | None = None
    attribution: str = ""
