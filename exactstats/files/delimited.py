"""Text files as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

import numpy as np

from exactstats.files.cells import is_blank, is_comment, is_value, trimmed
from exactstats.files.delimiter import SPACES, find_delimiter, split
from exactstats.files.sheet import (
    HEAD_CHARACTERS,
    HEAD_ROWS,
    Block,
    Columns,
    Line,
    Request,
    Row,
    Sheet,
    fault,
    shown,
)
from exactstats.files.source import MAX_LINES, Text, count_byte
from exactstats.files.spacing import Spacing
from exactstats.kinds import Ints
from exactstats.threads import in_threads

# Text is parsed in stretches this long: enough to hide Python's overhead, and to stay in cache.
STRETCH_CHARACTERS = 500_000
# So many are read ahead, for the threads to share.
STRETCHES_AHEAD = 16
# A smaller file is read in less time than Arrow takes to load.
BULK_BYTES = 500_000
# Read after the last line. An unclosed quotation mark swallows it, and is caught by that.
_END = "\x03"
_QUOTED = re.compile(r'"([^"]*)"')
_UNCLOSED = "a quotation mark opens here and is never closed; close it or remove it"


def read_text(text: Text, name: str, request: Request) -> Sheet:
    """The rows of a CSV, TSV or plain file."""
    lines, size = [], 0
    first = (request.skip or 0) + 1
    for number, line in enumerate(_lines(text, first, request), first):
        if not line.isspace() and not is_blank([line]):
            lines.append((number, line.rstrip("\n").lstrip("\ufeff")))
            size += len(line)
            if len(lines) == HEAD_ROWS or (size > HEAD_CHARACTERS and len(lines) > 2):
                break
    delimiter = find_delimiter(name, _whole_rows(lines), request)
    head = [
        Line(number, cells, frozenset(_QUOTED.findall(line)))
        for number, line in _whole_rows(lines)
        if not is_blank(cells := _head_cells(line, delimiter))
    ]
    notes = []
    if text.guessed:
        notes.append("the file is not Unicode; read as Windows-1252 (--encoding names another)")
    if delimiter == SPACES:
        body = partial(_spaced_blocks, text, name, request, lines)
    else:
        body = partial(_delimited_blocks, text, name, request, delimiter, notes)
    count = min(text.lines, request.last_line or text.lines)
    if text.size < BULK_BYTES:
        return Sheet(name, head, body, delimiter, notes, count)
    from exactstats.files.bulk import ArrowPiece

    return Sheet(name, head, body, delimiter, notes, count, ArrowPiece.of)


def _lines(text: Text, first: int, request: Request) -> Iterator[str]:
    text.stream.seek(0)
    return islice(text.stream, first - 1, request.last_line)


def _whole_rows(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Join the lines of a quoted cell, as a spreadsheet writes a heading that it has wrapped."""
    rows: list[tuple[int, str]] = []
    index = 0
    while index < len(lines):
        number, line = lines[index]
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t|])"[^"]*$', line):
            closing = (i for i in range(index + 1, len(lines)) if lines[i][1].count('"') % 2)
            last = next(closing, index)
            line, index = " ".join(text for _, text in lines[index : last + 1]), last
        rows.append((number, line))
        index += 1
    return rows


def _head_cells(line: str, delimiter: str) -> Row:
    cells = split(line, delimiter)
    if delimiter == SPACES and '"' not in line:
        # Headings of several words, such as "Group 1", are set apart by wider gaps.
        phrases = re.split(r"\s{2,}|\t", line.strip())
        if len(phrases) > 1 and not any(is_value(p) or _all_values(p) for p in phrases):
            cells = phrases
    return [trimmed(cell) for cell in cells]


def _all_values(phrase: str) -> bool:
    return all(map(is_value, phrase.split()))


@dataclass(frozen=True)
class _Stretch:
    """A run of `count` whole lines, from line `start` on."""

    text: str
    start: int
    count: int

    @property
    def numbers(self) -> Ints:
        return np.arange(self.start, self.start + self.count)


class _Rest:
    """What is left of a file, from `line` on."""

    def __init__(self, text: Text, first: int, request: Request) -> None:
        text.stream.seek(0)
        for _ in islice(text.stream, first - 1):
            pass
        self.stream, self.line, self.last = text.stream, first, request.last_line or MAX_LINES + 1
        self.large = text.size >= BULK_BYTES

    def parsed(self, delimiter: str, width: int) -> Iterator[tuple[_Stretch, Columns | None]]:
        """Each stretch, with its columns where Arrow can parse it."""

        def in_bulk(stretch: _Stretch) -> Columns | None:
            if not self.large:
                return None
            from exactstats.files import bulk

            return bulk.parse(stretch.text, stretch.numbers, delimiter, width)

        while ahead := list(islice(self._ahead(), STRETCHES_AHEAD)):
            yield from zip(ahead, in_threads(in_bulk, ahead, "Reading"), strict=True)

    def _ahead(self) -> Iterator[_Stretch]:
        """Stretches up to one with a quotation mark, whose last cell may need further `lines`."""
        while self.line <= self.last and (text := self.stream.read(STRETCH_CHARACTERS)):
            text += self.stream.readline()
            text += "\n" * (text[-1] != "\n")
            count = count_byte(text.encode(), "\n")
            if count > (wanted := self.last - self.line + 1):
                text, count = "".join(islice(io.StringIO(text), wanted)), wanted
            self.line += count
            yield _Stretch(text, self.line - count, count)
            if '"' in text:
                return

    def lines(self) -> Iterator[str]:
        while self.line <= self.last and (line := self.stream.readline()):
            self.line += 1
            yield line


def _delimited_blocks(
    text: Text,
    name: str,
    request: Request,
    delimiter: str,
    notes: list[str],
    first: int,
    width: int,
) -> Iterator[Block | Columns]:
    wrapped, rest = False, _Rest(text, first, request)
    for stretch, columns in rest.parsed(delimiter, width):
        if columns:
            yield columns
            continue
        # A quoted cell may run past the end of the stretch.
        lines = chain(io.StringIO(stretch.text), rest.lines(), [_END])
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows, starts = [], [stretch.start]
        try:
            for row in reader:
                rows.append(row)
                starts.append(stretch.start + reader.line_num)
                if reader.line_num >= stretch.count:
                    break
        except csv.Error:
            message = "a cell is too long to be data, or a quotation mark is never closed"
            raise fault(name, starts[-1], message) from None
        if starts[-1] > rest.line:
            raise fault(name, starts[-2], _UNCLOSED)
        if reader.line_num != len(rows):
            if not wrapped:
                line = starts[int(np.argmax(np.diff(starts) > 1))]
                notes.append(f"the quoted cell on line {line} runs over several lines")
            wrapped, rows = True, [[cell.replace("\n", " ") for cell in row] for row in rows]
        yield Block(rows, np.array(starts[:-1]))


def _spaced_blocks(
    text: Text, name: str, request: Request, head: list[tuple[int, str]], first: int, width: int
) -> Iterator[Block | Columns]:
    full = [line for n, line in head if n >= first and len(split(line, SPACES)) == width]
    spacing = Spacing.of(full, width)
    for stretch, columns in _Rest(text, first, request).parsed(SPACES, width):
        if columns:
            yield columns
            continue
        lines = stretch.text.split("\n")[:-1]
        rows = [split(line, SPACES) for line in lines]
        for index, row in enumerate(rows):
            if 0 < len(row) < width and not is_comment(row) and not is_blank(row):
                placed = spacing.place(lines[index], row)
                if placed is None:
                    raise fault(
                        name,
                        stretch.start + index,
                        f"{shown(lines[index].strip())} fills {len(row)} of {width} columns, and "
                        "its spacing does not show which; write NA in the gaps, or pass "
                        f"--last-line {stretch.start + index - 1} if the table ends above it",
                    )
                rows[index] = placed
        yield Block(rows, stretch.numbers)
