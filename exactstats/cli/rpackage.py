"""``exactstats install-r``."""

from pathlib import Path
from typing import Annotated

from typer import Option


def install_r(
    library: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="The R library; by default the first that is writable."),
    ] = None,
) -> None:
    """Install the R package, which calls this copy of exactstats.

    It needs R and reticulate.
    """
    from exactstats.r.install import install

    target = install(library)
    where = "" if library is None else ", with lib.loc if R does not search that folder"
    print(f"Installed in {target}\nIn R: library(exactstats){where}")
