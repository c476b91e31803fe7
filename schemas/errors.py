"""Errors that a user can act on. Each message gives the rule, the value and the fix."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)


class FishweirError(Exception):
    """A refusal with a cause. `code` is stable, so programs may branch on it."""

    code: ClassVar[str] = "error"


class InvalidInput(FishweirError, ValueError):
    """An argument or a value breaks a rule."""

    code = "invalid-input"


class InvalidRow(InvalidInput):
    """One row of a table breaks a rule. `row` counts from 0, and `column` says which table it is in."""

    def __init__(self, row: int, column: str, cause: str) -> None:
        super().__init__(row, column, cause)
        self.row, self.column, self.cause = row, column, cause

    def __str__(self) -> str:
        return f"Row {self.row + 1}: {self.cause}"


class InvalidSettings(FishweirError):
    """study.toml is missing or cannot be used."""

    code = "invalid-settings"


class UnreadableFile(FishweirError):
    """A file cannot be read as a whole, so none of it is taken."""

    code = "unreadable-file"


class UnknownFormat(UnreadableFile):
    """A file is in no format that can be read. In an archive it is passed over."""


class TooLarge(UnreadableFile):
    """Input is past a stated limit."""

    code = "too-large"


class UploadConflict(FishweirError):
    """The same bytes are already stored under another reading."""

    code = "upload-conflict"


class Unauthorized(FishweirError):
    """The service needs a token, and has been given none that it knows."""

    code = "unauthorized"


class Forbidden(FishweirError):
    """The caller may not do this."""

    code = "forbidden"


class NotFound(FishweirError):
    """No such upload, fish or run."""

    code = "not-found"


class NotEstimable(FishweirError, ValueError):
    """The data cannot support the estimate."""

    code = "not-estimable"


class StudyUnavailable(FishweirError):
    """The study's folder, store or fit worker cannot be used just now."""

    code = "study-unavailable"


def error_of(code: str | None, detail: str) -> FishweirError:
    """The error that a service raised, as near as its code tells."""
    kinds = [FishweirError]
    for kind in kinds:
        if kind.code == code and kind.__module__ == __name__:
            return kind(detail)
        kinds += kind.__subclasses__()
    return FishweirError(detail)


def explained(error: FishweirError) -> str:
    """A whole sentence. Why something is not estimable is a clause, since it also stands in lists."""
    return f"No estimate can be made: {error}." if isinstance(error, NotEstimable) else str(error)


def checked(model: type[Model], **given: Any) -> Model:
    """A model from options as a person typed them."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = str(fault.get("ctx", {}).get("error", fault["msg"])).rstrip(".")
        raise InvalidInput("".join(f"{name}: " for name in fault["loc"][:1]) + cause + ".") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1, cutoff=0.6)
    return f"Did you mean {nearest[0]}?" if nearest else f"Choose from: {', '.join(choices)}."


def quoted(value: str, limit: int = 60) -> str:
    """A user's text made safe and short enough to stand in a message."""
    return repr(value if len(value) <= limit else value[:limit] + "...")
