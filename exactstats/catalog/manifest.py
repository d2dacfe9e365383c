"""A folder of tables: its manifest, and reading and writing files so that none is half there."""

import hashlib
import json
import os
import re
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from exactstats.errors import ExactStatsError, InputError

FORMAT = 1
MANIFEST = "manifest.json"
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
REPAIR = "rebuild it with 'exactstats tables build', or reinstall if it came with exactstats"


class DamagedTableError(ExactStatsError):
    """A table or its manifest cannot be trusted. No number is given from it."""


@dataclass(frozen=True)
class Entry:
    """What the manifest says of one file. `plan` is a digest of what the build was asked for."""

    name: str
    meaning: str
    statistic: str
    alternative: str
    estimated: str
    samples: int
    finite_population: bool
    method: str
    rows: int
    sha256: str
    plan: str
    command: str

    @property
    def file(self) -> str:
        """The name of the file."""
        return f"{self.name}.csv"


def shipped_folder() -> Path:
    """The tables that come with the package: inside it when installed, beside it in a checkout."""
    here = Path(__file__).parent
    checkout = here.parents[1]
    installed = (here / "tables").is_dir() or not (checkout / "pyproject.toml").is_file()
    return (here if installed else checkout) / "tables"


def read_manifest(folder: Path) -> dict[str, Entry]:
    """The folder's entries, by name."""
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            f"{str(folder)!r} is not a folder of tables: it has no {MANIFEST}; "
            "make one with 'exactstats tables build --folder'"
        )
    try:
        content = json.loads(path.read_bytes())
        if content["format_version"] != FORMAT:
            raise DamagedTableError(
                f"{path} has format version {content['format_version']!r}, and this exactstats "
                f"reads version {FORMAT}; upgrade exactstats, or build the tables in a new folder"
            )
        entries = [_entry(file, about) for file, about in content["files"].items()]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise DamagedTableError(f"{path} is damaged ({error}); delete it and {REPAIR}") from None
    return {entry.name: entry for entry in entries}


def _entry(file: str, about: dict[str, object]) -> Entry:
    values = {**about, "name": file.removesuffix(".csv")}
    for field in fields(Entry):
        if type(values.get(field.name)) is not field.type:
            raise ValueError(f"{file!r} has no proper {field.name!r}")
    if not NAME.fullmatch(file) or not file.endswith(".csv"):
        raise ValueError(f"{file!r} is not the name of a table")
    return Entry(**{field.name: values[field.name] for field in fields(Entry)})  # type: ignore[arg-type]


def write_manifest(folder: Path, entries: dict[str, Entry]) -> None:
    """Write the manifest. It holds no date or version, so equal tables give equal bytes."""
    files = {
        entry.file: {key: value for key, value in asdict(entry).items() if key != "name"}
        for _, entry in sorted(entries.items())
    }
    text = json.dumps({"format_version": FORMAT, "files": files}, indent=2) + "\n"
    write_atomically(folder / MANIFEST, text.encode())


def checksum(content: bytes) -> str:
    """The SHA-256 digest, as ``sha256sum`` prints it."""
    return hashlib.sha256(content).hexdigest()


def read_checked(folder: Path, entry: Entry) -> bytes:
    """A table's bytes, if they are the ones that the manifest describes."""
    path = folder / entry.file
    if not path.is_file():
        raise DamagedTableError(f"{path} is in the manifest but is missing; {REPAIR}")
    content = path.read_bytes()
    if checksum(content) != entry.sha256:
        raise DamagedTableError(f"{path} is damaged: its checksum is not the manifest's; {REPAIR}")
    return content


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a reader finds the old one or the new, never a part."""
    draft = path.with_name(f".{path.name}.partial")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
