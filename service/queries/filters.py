"""What the queries of lists share."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fishweir.schemas.records.flags import Flag
from fishweir.schemas.times import Moment
from fishweir.service.exports.listings import Choice, Listing, file_chunks
from fishweir.service.quality.selection import Selection
from fishweir.service.queries.asking import About, Asked, Download

TableFormat = Literal["json", "csv", "parquet"]
TABLE = ("csv", "parquet")
From = Annotated[Moment | None, About("ISO 8601; UTC if no zone is given.", alias="from")]
To = Annotated[Moment | None, About("Up to, but not including.", alias="to")]


@dataclass(frozen=True)
class Heard:
    """Which detections."""

    fish: Annotated[str | None, About("An id, or any of its tags.")] = None
    tag: Annotated[str | None, About("In any spelling.")] = None
    device: str | None = None
    station: str | None = None
    start: From = None
    stop: To = None

    def selection(self, flag: Flag | None = None) -> Selection:
        return Selection(self.fish, self.tag, self.device, self.station, self.start, self.stop, flag=flag)


EVERY = Heard()


def listing(asked: Asked, what: Listing, format: str, choice: Choice | None = None) -> Download:
    """The whole selection as a file."""
    return Download(what, format, file_chunks(asked.study, what, format, choice or Choice()))
