"""From files to samples, with an account of what was read."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np

from exactstats.budget import MAX_GROUPS, MAX_VALUES
from exactstats.errors import InputError, TooLargeError, one_of
from exactstats.files import names
from exactstats.files.cells import folded
from exactstats.files.delimited import read_text
from exactstats.files.formats import OTHER_WORKBOOK, SIGNATURE_BYTES, XLSX, stored_format
from exactstats.files.forms import bound, likely_side
from exactstats.files.precision import exact_enough
from exactstats.files.samples import Sample, independent, matched
from exactstats.files.scales import check_limits, check_units
from exactstats.files.shapes import Table, read_table
from exactstats.files.sheet import Request, Sheet, counted, fault, shown
from exactstats.files.source import decoded, opened
from exactstats.files.workbook import read_workbook


@dataclass(frozen=True)
class Reading:
    """The samples, and everything in the files that was passed over or interpreted.

    `cautions` belong with every result. `unmeasured` says why only the order of the values is
    known, if that is so. `pairing` says why independent samples look matched, if they do.
    """

    samples: list[Sample]
    notes: list[str]
    cautions: list[str]
    unmeasured: str | None = None
    pairing: str | None = None

    @property
    def labels(self) -> list[str]:
        """A short name for each sample."""
        several = len({sample.file for sample in self.samples}) > 1
        return [s.file if several else s.group or s.column for s in self.samples]

    @property
    def quantity(self) -> str | None:
        """What was measured, for an axis: the column that all samples come from, and its unit."""
        first = self.samples[0]
        shared = {sample.column for sample in self.samples} == {first.column}
        name = first.column if shared and not first.column.startswith(("column ", "line ")) else ""
        unit = {"h:mm:ss": "seconds", "h:mm": ""}.get(
            first.unit, "" if self.unmeasured else first.unit
        )
        return f"{name or 'value'} ({unit})" if unit else name or None

    def account(self) -> list[str]:
        """What was read, in lines for the top of a report."""
        count = len(self.samples)
        letters = "xy"[:count] if count < 3 else [f"sample {n + 1}" for n in range(count)]
        lines = []
        for letter, sample in zip(letters, self.samples, strict=True):
            group = "" if sample.group is None else f" of group {sample.group}"
            lines.append(
                f"{letter}: {sample.column}{group} in {sample.file}; "
                f"{counted(sample.size, 'value')} used, {sample.omitted:,} left out"
            )
        return [*lines, *self.notes]


def read_samples(paths: Sequence[str], request: Request) -> Reading:
    """Read one table of samples, or one sample from each of several files. "-" is stdin."""
    _check(paths, request)
    reading = _read(paths, request)
    # Arrow would keep the memory of the text, which is more than the test itself may need.
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    return reading


def _read(paths: Sequence[str], request: Request) -> Reading:
    tables, notes, total = [], [], 0
    for path, own in zip(paths, _requests(request, len(paths)), strict=True):
        name = "standard input" if path == "-" else path
        with opened(path, name) as raw:
            sheet = _sheet(raw, name, own)
            tables.append(read_table(sheet, own))
        _check_missing(tables[-1], own)
        notes += [f"{name}: {note}" for note in sheet.notes]
        total += sum(int((~np.isnan(each.doubles)).sum()) for each in tables[-1].values)
        if total > MAX_VALUES:
            raise TooLargeError(f"the files have more than the limit of {MAX_VALUES:,} values")
    columns = [(table.file, values) for table in tables for values in table.values]
    cautions = []
    for scale in [[each] for each in columns] if request.variables else [columns]:
        notes += check_units(scale)
        cautions += check_limits(scale, request)
    cautions += [
        f"--na {shown(mark)} leaves out values that may lie past a limit, which biases the test; "
        "rank tests can use them as one tie block"
        for mark in request.na
        if bound(mark, request) or (likely_side(mark) and not mark.upper().startswith("N"))
    ]
    arrays = exact_enough([values for _, values in columns])
    if request.matched:
        samples, dropped = matched(tables, arrays, request)
        whole = counted(dropped, "pair" if len(samples) < 3 else "block")
        notes += [f"left out {whole} with a missing value"] * bool(dropped)
    else:
        rest = iter(arrays)
        samples = [s for t in tables for s in independent(t, [next(rest) for _ in t.values])]
        notes += _lone_rows(tables[0])
    pairing = None if request.matched else _pairing(tables[0], samples)
    return Reading(samples, notes, cautions, _unmeasured(tables, request), pairing)


def _sheet(raw: IO[bytes], name: str, request: Request) -> Sheet:
    kind = stored_format(raw.read(SIGNATURE_BYTES), name)
    raw.seek(0)
    if kind in (XLSX, OTHER_WORKBOOK):
        return read_workbook(raw, name, kind, request)
    if request.sheet is not None:
        raise InputError(f"--sheet is for workbooks, and {name} is not one")
    if kind is not None:
        from exactstats.files.stored import read_stored

        return read_stored(raw, name, kind, request)
    return read_text(decoded(raw, name, request.encoding), name, request)


def _check(paths: Sequence[str], request: Request) -> None:
    one_of("--nan-policy", request.nan_policy, ("omit", "raise"))
    if request.decimal not in (None, ".", ","):
        raise InputError(f"--decimal {request.decimal!r} must be . or ,")
    if len(paths) > MAX_GROUPS:
        raise TooLargeError(f"{len(paths):,} files pass the limit of {MAX_GROUPS:,} samples")
    if paths.count("-") > 1:
        raise InputError("standard input (-) can be read only once")
    if request.columns and request.value is not None:
        raise InputError(
            "give --columns for a wide table or --value for a long one, not both; "
            "--groups chooses among the groups of a long one"
        )
    if len(paths) > 1 and request.group is not None:
        raise InputError(f"--group reads one long table, not {len(paths)} files")
    if len(paths) > 1 and len(request.columns) not in (0, 1, len(paths)):
        raise InputError(
            f"each of the {len(paths)} files gives one sample; name one column for all of them "
            f"or one for each, not {len(request.columns)}"
        )
    _check_shape(request, len(paths))


def _check_shape(request: Request, files: int) -> None:
    counting = request.count is not None or request.counts_of is not None
    grouped, by_subject = request.group is not None, request.subject is not None
    faults = {
        "give --count for a long table of counts or --counts-of for a cross-table, not both": (
            request.count is not None and request.counts_of is not None
        ),
        "with --counts-of, each other column is a sample; for a long table give --count": (
            request.counts_of is not None and (grouped or request.value is not None)
        ),
        "--count and --counts-of are for unpaired samples": counting and request.matched,
        "--subject is for --paired, --blocked and --correlation": by_subject
        and not request.matched,
        "a long table of matched values needs --subject, the column that ties them together": (
            request.matched and grouped and not by_subject
        ),
        f"--subject and --strata read one table, not {files} files": (
            files > 1 and (by_subject or request.strata is not None)
        ),
        "with --rows, the table has no columns to name; choose rows with --columns": (
            request.rows and request.names != request.columns
        ),
        "--levels names a word twice; list each once, from the lowest": (
            len(set(map(folded, request.levels))) < len(request.levels)
        ),
    }
    for message, found in faults.items():
        if found:
            raise InputError(message)


def _requests(request: Request, files: int) -> list[Request]:
    if files == 1:
        return [request]
    each = replace(request, one_sample=True)
    if len(request.columns) == files:
        return [replace(each, columns=(name,)) for name in request.columns]
    return [each] * files


def _check_missing(table: Table, request: Request) -> None:
    if request.nan_policy == "raise":
        for cells, values, length in zip(table.cells, table.values, table.lengths, strict=True):
            if (absent := np.isnan(values.doubles[:length])).any():
                problem = "has a missing value; --nan-policy omit leaves it out"
                line = int(cells.lines[np.argmax(absent)])
                raise fault(table.file, line, f"{shown(cells.label)} {problem}")


def _lone_rows(table: Table) -> list[str]:
    if table.groups is None or (sizes := np.bincount(table.groups.codes)).min() > 1:
        return []
    label = shown(table.groups.names[int(np.argmin(sizes))])
    return [f"{table.file}: the group {label} has only one row; check its spelling"] * bool(
        sizes.max() > 2
    )


def _unmeasured(tables: Sequence[Table], request: Request) -> str | None:
    for table in tables:
        for limit in (limit for values in table.values for limit in values.limits):
            return f"{table.file}, line {limit.line}: {shown(limit.text)} is a limit, not a value"
        if request.levels or table.ordinal:
            return f"{table.file} holds ordered categories"
    return None


def _pairing(table: Table, samples: Sequence[Sample]) -> str | None:
    if len(samples) < 2 or table.counts or table.strata is not None:
        return None
    if len({sample.size + sample.omitted for sample in samples}) > 1 and table.tied_by is None:
        return None
    by_file = samples[0].file != samples[1].file
    labels = [Path(s.file).stem if by_file else s.group or s.column for s in samples]
    if names.look_paired(labels):
        return f"the samples are named {shown(labels[0])} and {shown(labels[1])}"
    if table.tied_by is not None:
        return f"each {shown(table.tied_by)} has a value in several samples"
    return None
