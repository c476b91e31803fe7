"""A file, plain or gzipped and in any encoding, as numbered lines of text."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cached_property, partial
from lzma import LZMAError
from pathlib import Path
from typing import IO
from zipfile import BadZipFile

import polars as pl

from fishweir.schemas.errors import TooLarge, UnknownFormat, UnreadableFile

BLOCK_BYTES = 16 * 2**20
HEAD_BYTES = 256 * 2**10
LONGEST_LINE = 2**20
MOST_LINES = 400_000
LARGEST_EXPANDED = 32 * 2**30
# Real logs shrink 5 to 50 times. The ratio is what makes the refusal of a bomb quick.
LARGEST_RATIO, ANY_RATIO_BYTES = 200, 64 * 2**20

_TERMINAL_CODE = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]")
_NOT_TEXT = {
    b"VRLF": "a raw Vemco .vrl file. Open it in VUE or Fathom Connect, export it as CSV, and send that",
    b"VDAT": "a raw Innovasea .vdat file. Open it in Fathom Connect, export it as Fathom CSV, and send that",
    b"PK\x03\x04": "an archive or workbook, where text is needed. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook, where text is needed. Save the sheet as CSV",
    b"PAR1": "a Parquet file, where text is needed. Save it as CSV",
    b"%PDF": "a PDF. Send the CSV or log file that it was made from",
}
Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def expansion_limit(packed: int) -> int:
    return min(max(LARGEST_RATIO * packed, ANY_RATIO_BYTES), LARGEST_EXPANDED)


def too_expanded(name: str) -> TooLarge:
    return TooLarge(
        f"{name} expands past {LARGEST_EXPANDED // 2**30} GiB, or to over {LARGEST_RATIO} times its size. "
        "Unpack it, and send the files."
    )


class Document:
    """Lines are read a block at a time, so memory does not grow with the file."""

    def __init__(
        self, open: Opener, name: str, encoding: str | None = None, largest: int | None = None
    ) -> None:
        self._open, self._largest = open, largest or LARGEST_EXPANDED
        self.name = name
        self.encoding = encoding
        # The other sheets or files that came with it, or None in a copy that has been parted from them.
        self.siblings: Callable[[], Iterable[Document]] | None = tuple
        # Known once the lines have been read.
        self.legacy_line: int | None = None
        self.unfinished_line: int | None = None

    @classmethod
    def at(cls, path: Path) -> "Document":
        return cls(lambda: path.open("rb"), path.name)

    @classmethod
    def of(
        cls, content: bytes, name: str, encoding: str | None = None, largest: int | None = None
    ) -> "Document":
        """Such a one can be sent to another process."""
        return cls(partial(io.BytesIO, content), name, encoding, largest)

    def in_memory(self) -> "Document":
        with self._open() as file:
            copy = Document.of(file.read(), self.name, self.encoding, self._largest)
        copy.siblings = None
        return copy

    @property
    def code_page(self) -> str:
        """What bytes that are not UTF-8 are read as."""
        return self.encoding or "cp1252"

    @cached_property
    def head(self) -> list[str]:
        """The first lines, by which a format is recognised."""
        block, _ = next(self.blocks(HEAD_BYTES), (None, b""))
        if block is None or not block["text"].str.contains(r"\S").any():
            raise UnknownFormat(f"{self.name} is empty. Export or copy it again.")
        return block["text"].to_list()

    def lines(self) -> Iterator[pl.DataFrame]:
        """Blocks with the columns `line`, from 1, and `text`."""
        return (block for block, _ in self.blocks())

    def blocks(self, size: int | None = None) -> Iterator[tuple[pl.DataFrame, bytes]]:
        """The same, each with the UTF-8 that it was split from."""
        line, rest = 1, b""
        for chunk, final in _few_lines(self._chunks(size or BLOCK_BYTES)):
            chunk = chunk.replace(b"\0", b"") if b"\0" in chunk else chunk
            if b"\n" not in chunk:
                chunk, rest = rest + chunk, b""
            # A CR at the very end may be the first half of a CR LF.
            cut = len(chunk) if final else chunk.rfind(b"\n") + 1
            cut += chunk[cut:].rstrip(b"\r").rfind(b"\r") + 1
            data, rest = rest + memoryview(chunk)[:cut], chunk[cut:]
            if b"\x1b" in data:
                data = _TERMINAL_CODE.sub(b"", data)
            block = _split(data) if data.isascii() and not data.endswith(b"\r") else None
            if block is None or block["text"].str.contains("\r", literal=True).any():
                data = self._as_utf8(_one_line_end(data), line)
                block = _split(data)
            long = (block["text"].str.len_bytes() > LONGEST_LINE).arg_true()
            if len(long) or len(rest) > LONGEST_LINE:
                raise TooLarge(
                    f"{self.name}, line {line + (long[0] if len(long) else block.height)}: the line is "
                    f"longer than {LONGEST_LINE // 2**20} MiB. Check that this is a CSV or log file."
                )
            if block.height:
                if final and not data.endswith(b"\n"):
                    self.unfinished_line = line + block.height - 1
                yield block.select(line=pl.int_range(line, line + pl.len()), text="text"), data
                line += block.height

    def _chunks(self, size: int) -> Iterator[tuple[bytes, bool]]:
        """Unzipped bytes in an encoding that keeps ASCII as it is, and whether they are the last."""
        try:
            with self._open() as raw:
                zipped = raw.read(2) == b"\x1f\x8b"
                raw.seek(0)
                stream = gzip.GzipFile(fileobj=raw) if zipped else raw
                chunk = stream.read(size)
                wide = self._wide_decoder(chunk)
                # A tool that took UTF-16 for plain text has put a lone CR byte before each LF.
                damaged = wide and b"\r\n" in chunk and chunk.count(b"\r\n") == chunk.count(b"\n")
                total = 0
                while chunk:
                    following = stream.read(size)
                    total += len(chunk)
                    if total > min(self._largest, expansion_limit(raw.tell())):
                        raise too_expanded(self.name)
                    if damaged:
                        chunk = (chunk + following[:1]).replace(b"\r\n", b"\n")[: -1 if following else None]
                    if wide:
                        chunk = wide.decode(chunk).encode()
                    yield chunk, not following
                    chunk = following
        except (EOFError, zlib.error, gzip.BadGzipFile, BadZipFile, LZMAError):
            raise UnreadableFile(
                f"{self.name} is a compressed file that is cut short or damaged. Copy it again."
            ) from None
        except OSError as error:
            raise UnreadableFile(
                f"{self.name} cannot be opened: {error.strerror or error}. Check the path."
            ) from None

    def _wide_decoder(self, start: bytes) -> codecs.IncrementalDecoder | None:
        for magic, what in _NOT_TEXT.items():
            if start.startswith(magic):
                raise UnknownFormat(f"{self.name} is {what}.")
        encoding = _wide_encoding(start[:2000])
        return codecs.getincrementaldecoder(encoding)("replace") if encoding else None

    def _as_utf8(self, data: bytes, first_line: int) -> bytes:
        if data.isascii():
            return data
        # Files that were joined end to end have a byte-order mark at each seam.
        data = data.replace(codecs.BOM_UTF8, b"")
        try:
            data.decode()
        except UnicodeDecodeError as error:
            self.legacy_line = self.legacy_line or first_line + data.count(b"\n", 0, error.start)
            if self.encoding:
                return data.decode(self.encoding, "replace").encode()
            return re.sub(rb"[\x80-\xff]+", self._recode, data)
        return data

    def _recode(self, run: re.Match[bytes]) -> bytes:
        """Keeps what is UTF-8 already: a file edited on two systems holds both."""
        try:
            return run[0].decode().encode()
        except UnicodeDecodeError:
            return run[0].decode(self.code_page, "replace").encode()


def _split(data: bytes) -> pl.DataFrame:
    """At each LF or CR LF."""
    return pl.read_lines(data, name="text") if data else pl.DataFrame(schema={"text": pl.String})


def count_bytes(data: bytes, wanted: bytes) -> int:
    """Ten times faster than bytes.count. A small file need not wait for the import."""
    import numpy as np

    codes, step = np.frombuffer(data, np.uint8), 2**17
    return sum(
        int(np.count_nonzero(codes[at : at + step] == one))
        for at in range(0, len(codes), step)
        for one in wanted
    )


def _few_lines(chunks: Iterable[tuple[bytes, bool]]) -> Iterator[tuple[bytes, bool]]:
    """Memory follows the number of lines, so a chunk of very short ones is halved."""
    for chunk, final in chunks:
        if len(chunk) > MOST_LINES and count_bytes(chunk, b"\r\n") > 2 * MOST_LINES:
            half = len(chunk) // 2
            yield from _few_lines([(chunk[:half], False), (chunk[half:], final)])
        else:
            yield chunk, final


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _one_line_end(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
