"""A table of the catch at each age."""

from pathlib import Path

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.header import decimal_mark, find_header
from fishweir.ingest.decoding.rows import cell, table_rows
from fishweir.ingest.decoding.values import read_values
from fishweir.schemas.errors import UnreadableFile
from fishweir.schemas.tables import Column, Kind, columns_of

_COLUMNS = (columns_of("handlings")["age"], Column("catch", Kind.NUMBER, required=True, low=0, high=None))


def read_catch_at_age(path: Path) -> dict[int, float]:
    """The columns `age` and `catch`. One bad row refuses the file, since leaving it out would change Z."""
    document = Document.at(path)
    header = find_header(document, lambda one: one.has("age", "catch"))
    if header is None:
        raise UnreadableFile(f"{document.name} has no header with the columns age and catch. Name them so.")
    decimal = decimal_mark(document, header)
    catch: dict[int, float] = {}
    for rows in table_rows(document, header):
        ages, catches = (
            read_values(rows.select(cell(header.find(column.name))).to_series(), column, decimal).rows()
            for column in _COLUMNS
        )
        for (line, problem), (age, bad_age), (fish, bad_catch) in zip(
            rows.select("line", "problem").rows(), ages, catches, strict=True
        ):
            problem = problem or (bad_age and f"age: {bad_age}") or (bad_catch and f"catch: {bad_catch}")
            if not problem and (age is None or fish is None):
                problem = "age or catch is empty. Fill it in, with 0 for no catch."
            if not problem and age in catch:
                problem = f"age {age} stands twice. Give one row per age."
            if problem:
                raise UnreadableFile(f"{document.name}, line {line}: {problem}")
            catch[age] = fish
    return catch
