"""The formats that fishweir reads. A new one is one file and one line in `FORMATS`."""

from collections.abc import Sequence

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.header import candidate_headers
from fishweir.ingest.formats import is1001, sources, tables, vr100, vue
from fishweir.ingest.layout import Format, Layout
from fishweir.schemas.errors import UnreadableFile, quoted
from fishweir.schemas.sources import Source

FORMATS: tuple[Format, ...] = (vr100.FORMAT, vue.FORMAT, is1001.FORMAT, tables.FORMAT)


def recognise(document: Document, study_sources: Sequence[Source]) -> Layout:
    """The layout of a file, by its content. A study's own sources come before the built-in formats."""
    if layout := sources.recognise(document, study_sources):
        return layout
    for format in FORMATS:
        if layout := format.recognise(document):
            return layout
    raise UnreadableFile(_near_miss(document, study_sources) or _unknown(document))


def _near_miss(document: Document, study_sources: Sequence[Source]) -> str | None:
    """Names the missing columns, if a header has at least half of those that something needs."""
    wanted = {f"the source {source.name!r}": sources.needed(source) for source in study_sources}
    wanted |= {vr100.FORMAT.description: vr100.NEEDED, vue.FORMAT.description: vue.NEEDED}
    wanted |= {f"a {table} table": needed for table, needed in tables.NEEDED.items()}
    best, message = (0.5, 0), None
    for header in candidate_headers(document):
        for what, needed in wanted.items():
            missing = [name for name in needed if not header.has(name)]
            found = len(needed) - len(missing)
            if missing and len(header.names) > 1 and (found / len(needed), found) > best:
                best = (found / len(needed), found)
                message = (
                    f"{document.name}, line {header.line}: the header is nearest to {what}, but has "
                    "no column "
                    f"named {' or '.join(missing)}. Add or rename the column, or map the file's own columns "
                    "with [[sources]] in study.toml."
                )
    return message


def _unknown(document: Document) -> str:
    number, text = next((number, text) for number, text in enumerate(document.head, 1) if text.strip())
    return (
        f"{document.name} is in no format that fishweir knows. Line {number} reads {quoted(text, 100)}. "
        f"fishweir reads {'; '.join(format.description for format in FORMATS)}. "
        "For a table with other column names, add a [[sources]] entry to study.toml."
    )
