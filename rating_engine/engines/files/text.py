"""A text file as rows of cells: its compression, encoding and separator."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

from rating_engine.engines.files import cells
from rating_engine.errors import InputError

_CHUNK = 1 << 20
_SAMPLE_LINES = 200
# On a tie the comma comes last, since it also stands inside numbers.
_SEPARATORS = "\t;|,"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


class Record(NamedTuple):
    """A row of a file, and the line where it starts."""

    line: int
    cells: list[str]


class TextFile:
    """`section` is the part of the spec whose keys can settle a doubt, if there is one."""

    unit = "line"

    def __init__(
        self,
        path: Path,
        encoding: str | None = None,
        separator: str | None = None,
        section: str | None = None,
    ) -> None:
        self.path, self.label, self._section = path, path.name, section
        # A word of the file, if its encoding had to be guessed.
        self.guessed_from: str | None = None
        self.compressed = False  # until the first bytes have been read as they are
        self.compressed = self._start(2) == b"\x1f\x8b"
        self.encoding = self._encoding(encoding)
        with self.open() as file:
            sample = list(islice(iter(lambda: file.readline(_CHUNK), ""), _SAMPLE_LINES))
        declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', sample[0], re.I) if sample else None
        self._declares_separator = bool(declared)
        self.separator = separator or (declared[1] if declared else _separator(sample))
        # DuckDB would keep such quotes as part of the value.
        self.pads_quotes = bool(re.search(f'{re.escape(self.separator)}  +"', "".join(sample)))

    @property
    def is_plain_utf8(self) -> bool:
        return self.encoding in ("utf-8", "utf-8-sig") and not self.compressed

    @contextmanager
    def _bytes(self) -> Iterator[IO[bytes]]:
        try:
            with gzip.open(self.path) if self.compressed else self.path.open("rb") as file:
                yield cast(IO[bytes], file)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{self.label} is damaged or cut short. Copy it again.") from None
        except OSError as error:
            raise InputError(
                f"Cannot read {self.path}: {error.strerror}. Check the path and its permissions."
            ) from None

    @contextmanager
    def open(self) -> Iterator[IO[str]]:
        """The text, with every kind of line end as a line feed."""
        with self._bytes() as file:
            yield io.TextIOWrapper(file, self.encoding)

    def records(self) -> Iterator[Record]:
        with self.open() as file:
            reader = _reader(file, self.separator, strict=True)
            line = 1
            try:
                for row in reader:
                    yield Record(line, [] if line == 1 and self._declares_separator else row)
                    line = reader.line_num + 1
            except csv.Error:
                raise InputError(
                    f"{self.label}, line {line:,}: a quotation mark opens a cell and does not "
                    'close it. Remove it, or put the cell in quotes and write each inner one as "".'
                ) from None

    def _start(self, size: int) -> bytes:
        with self._bytes() as file:
            return file.read(size)

    def _encoding(self, stated: str | None) -> str:
        start = self._start(4096)
        known = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
        if not known and stated:
            known = codecs.lookup(stated).name
        if known in (None, "utf-16") and not start.startswith(tuple(_MARKS)):
            # Without a mark, UTF-16 shows by the zero byte beside each Latin letter.
            even, odd = start[::2].count(0), start[1::2].count(0)
            if known or (max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 16):
                known = "utf-16-be" if even > odd else "utf-16-le"
        if not known and len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
            raise InputError(f"{self.label} is not text. Save it as CSV, xlsx or Parquet.")
        if self._decodes(known or "utf-8"):
            return known or "utf-8"
        if not known and self._decodes("cp1252") and not self._holds_utf8():
            self.guessed_from = self._first_undecodable("utf-8")[1]
            return "cp1252"
        line, word = self._first_undecodable(known or "utf-8")
        setting = f", or set {self._section}.encoding to its encoding" if self._section else ""
        expected = (known or "utf-8").removesuffix("-sig").upper()
        raise InputError(
            f'{self.label}, line {line:,}: "{word}" is not in {expected}, and '
            f"the file may mix encodings. Save it as UTF-8{setting}."
        )

    def _decodes(self, encoding: str) -> bool:
        decoder = codecs.getincrementaldecoder(encoding)()
        with self._bytes() as file:
            try:
                while chunk := file.read(_CHUNK):
                    decoder.decode(chunk)
                decoder.decode(b"", final=True)
            except UnicodeError:
                return False
        return True

    def _holds_utf8(self) -> bool:
        """Whether some accents are in UTF-8, which Windows-1252 would garble."""
        accent = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]")
        with self._bytes() as file:
            return any(map(accent.search, iter(lambda: file.read(_CHUNK), b"")))

    def _first_undecodable(self, encoding: str) -> tuple[int, str]:
        wide = encoding.startswith(("utf-16", "utf-32"))
        with self._bytes() as file:
            lines = io.TextIOWrapper(file, encoding, "replace" if wide else "surrogateescape")
            word = re.compile(r"\w{0,20}[\udc80-\udcff\ufffd][\w\udc80-\udcff]{0,20}")
            for number, line in enumerate(lines, 1):
                if not line.isascii() and (found := word.search(line)):
                    return number, re.sub("[\udc80-\udcff]", _as_windows, found[0])
        return 1, ""


def _as_windows(escaped: re.Match[str]) -> str:
    return escaped[0].encode("ascii", "surrogateescape").decode("cp1252", "replace")


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Any:
    after_quote = re.compile(f'" +(?={re.escape(separator)}|$)')
    tidy = (after_quote.sub('"', line) if '" ' in line else line for line in lines)
    return csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(sample: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells."""

    def agreeing(separator: str) -> int:
        try:
            rows = list(_reader(sample, separator, strict=False))
        except csv.Error:
            return 0
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    best = max(_SEPARATORS, key=agreeing)
    if agreeing(best) > 1:
        return best
    return next((mark for mark in _SEPARATORS if mark in "".join(sample[:1])), ",")


def read_rows(
    path: Path, encoding: str | None = None, separator: str | None = None
) -> list[list[str]]:
    """Every row of a small CSV file as trimmed text. Empty rows stay, so that rows keep count."""
    records = TextFile(path, encoding, separator).records()
    return [[cells.tidy(cell) for cell in record.cells] for record in records]
