"""Columns of text as values."""

import datetime
import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from exactstats.errors import InputError
from exactstats.files.cells import DATE, UNCOMPUTED, as_decimal, is_number, trimmed
from exactstats.files.forms import Bound, Quantity, bound, clock, level, likely_side, quantity
from exactstats.files.pieces import Cells, Piece
from exactstats.files.sheet import HEAD_ROWS, Request, Sheet, fault, shown
from exactstats.kinds import Array, Floats
from exactstats.threads import in_threads

# Different decimals of at most this many digits are different doubles.
SAFE_DIGITS = 15

_EXTREME_EXPONENT = re.compile(r"[eE][+-]?\d{3}")
_LEDGER_NEGATIVE = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")


@dataclass(frozen=True)
class Limit:
    """A mark such as "<0.5", where it first stands, and its `value` if it has one."""

    line: int
    text: str
    bound: Bound
    value: float | None


@dataclass(frozen=True)
class Values:
    """A column's values, NaN where missing; and its pieces again, as Python writes numbers.

    A value past one of the `limits` is an infinity. `long`: doubles may not hold every digit.
    """

    label: str
    doubles: Floats
    pieces: list[Piece]
    long: bool = False
    dates: Array | None = None
    unit: str = ""
    limits: list[Limit] = field(default_factory=list)


def read_values(sheet: Sheet, column: Cells, mark: str, request: Request) -> Values:
    """The column as numbers, or as dates if it starts with one."""
    cells = (trimmed(cell) for _, cell in column.numbered())
    first = list(islice((cell for cell in cells if cell not in request.missing), HEAD_ROWS))
    if first and DATE.fullmatch(first[0]):
        return _read_dates(sheet, column, request.missing)
    reader = _Reader(sheet, column.label, mark, request, first)
    codes = [float(code) for text in request.na if (code := as_decimal(text, mark)) is not None]
    plain = not (reader.unit or request.levels or request.below or request.above)

    def at_once(piece: Piece) -> tuple[Floats, Piece] | None:
        return piece.plain_numbers(mark, request.missing) if plain else None

    doubles = np.empty(sum(len(piece.lines) for piece in column.pieces))
    pieces, long, start = [], False, 0
    converted = in_threads(at_once, column.pieces, "Reading")
    for piece, found in zip(column.pieces, converted, strict=True):
        part, written = found or reader.read(piece)
        doubles[start : (start := start + len(part))] = part
        pieces.append(written)
        long = long or reader.extreme or written.longest() > SAFE_DIGITS
    if codes:
        doubles[np.isin(doubles, codes)] = math.nan
    limits = list(reader.limits.values())
    return Values(column.label, doubles, pieces, long, None, reader.unit, limits)


class _Reader:
    """Reads a column's cells one by one, in the form that its `first` cells mostly have."""

    def __init__(self, sheet: Sheet, label: str, mark: str, request: Request, first: list[str]):
        self.sheet, self.label, self.mark, self.request = sheet, label, mark, request
        units = Counter(found.unit for found in map(self._parts, first) if found)
        self.unit = "" if request.levels else max(units, key=units.__getitem__, default="")
        self.wordy = not units
        self.limits: dict[str, Limit] = {}
        self.extreme = False

    def read(self, piece: Piece) -> tuple[Floats, Piece]:
        cells, codes = piece.distinct()
        lines = piece.lines[np.unique(codes, return_index=True)[1]].tolist()
        numbers = list(map(self._number, cells, lines))
        self.extreme = self.extreme or bool(_EXTREME_EXPONENT.search("\n".join(numbers)))
        written = self.sheet.piece([numbers[code] for code in codes.tolist()], piece.lines)
        return np.array(numbers, dtype=np.float64)[codes], written

    def _parts(self, cell: str) -> Quantity | None:
        if is_number(cell):
            return Quantity(cell, "")
        if time := clock(cell):
            return Quantity(time.number.replace(".", self.mark), time.unit)
        return quantity(cell)

    def _number(self, written: str, line: int) -> str:
        request, cell = self.request, trimmed(written)
        if cell in request.missing:
            return "nan"
        if request.levels:
            if (place := level(cell, request)) is None:
                raise self._fault(line, f"{shown(cell)} is not one of the --levels; add it there")
            return str(place)
        if request.below or request.above or cell[0] in "<>≤≥":
            found = bound(cell, request)
            if found is not None:
                return self._past(found, cell, line)
        if not self.unit and (number := as_decimal(cell, self.mark)) is not None:
            return number
        parts = self._parts(cell)
        if parts and parts.unit == self.unit and (number := as_decimal(parts.number, self.mark)):
            return number
        raise self._not_a_number(line, cell, parts)

    def _past(self, found: Bound, cell: str, line: int) -> str:
        value = None
        if found.limit is not None:
            number = as_decimal(found.limit.number, self.mark)
            if number is None or not (self.wordy or found.limit.unit in ("", self.unit)):
                raise self._not_a_number(line, cell, found.limit)
            value = float(number)
        self.limits.setdefault(cell, Limit(line, cell, found, value))
        return "inf" if found.side > 0 else "-inf"

    def _not_a_number(self, line: int, cell: str, parts: Quantity | None) -> InputError:
        text = shown(cell)
        if cell.startswith(UNCOMPUTED):
            zero = ", or pass --raw if its saved result, 0, is right" * (cell != UNCOMPUTED)
            problem = "a formula was never calculated; recalculate the workbook in a spreadsheet"
            return fault(
                self.sheet.name, line, f"in {shown(self.label)}, {problem} and save it{zero}"
            )
        if parts and parts.unit == self.unit:
            problem = (
                f"{text} does not have the decimal mark {self.mark!r} of the other numbers; "
                "use one mark throughout (--decimal names it)"
            )
            return fault(self.sheet.name, line, f"in {shown(self.label)}, {problem}")
        if found := _LEDGER_NEGATIVE.fullmatch(cell):
            # Leaving these out as missing would drop the smallest values.
            problem = f"may be a negative number; if it is, write it as -{found[1] or found[2]}"
            return fault(self.sheet.name, line, f"in {shown(self.label)}, {text} {problem}")
        if side := likely_side(cell):
            flag, size = ("--below", "small") if side < 0 else ("--above", "large")
            problem = (
                f"is not a number; pass {flag} {text} if it marks a value too {size} to measure"
            )
        elif parts and self.unit:
            problem = f"is not in {self.unit}, as the other values are; convert it"
        elif self.wordy:
            problem = "is not a number; list ordered words from the lowest: --levels low mid high"
        else:
            problem = "is not a number; correct it"
        return self._fault(line, f"{text} {problem}", text)

    def _fault(self, line: int, problem: str, text: str = "") -> InputError:
        return fault(
            self.sheet.name,
            line,
            f"in {shown(self.label)}, {problem}, pass --na {text or 'TEXT'} if it marks a missing "
            "value, or pass --skip or --last-line if it is outside the table",
        )


def _read_dates(sheet: Sheet, column: Cells, missing: frozenset[str]) -> Values:
    dates: list[datetime.datetime | None] = []
    for line, cell in column.numbered():
        try:
            text = trimmed(cell)
            if text not in missing and not DATE.fullmatch(text):
                raise ValueError(text)
            dates.append(None if text in missing else datetime.datetime.fromisoformat(text))
        except ValueError:
            problem = f"{shown(cell)} is not a date such as 2024-01-31, as the cells above it are"
            raise fault(sheet.name, line, f"in {shown(column.label)}, {problem}") from None
    present = np.array([math.nan if date is None else 0.0 for date in dates])
    return Values(column.label, present, [], dates=np.array(dates, dtype=object))
