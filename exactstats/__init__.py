"""Distribution-free tests with exact null distributions, p-values and critical values.

Names are imported when they are first used, so that a table look-up loads no compiler.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactstats.errors import ExactStatsError, InputError, TooLargeError
from exactstats.version import __version__

if TYPE_CHECKING:
    from exactstats.budget import limits as limits

_HOMES = {
    "limits": "budget",
    "CriticalValue": "results",
    "Result": "results",
    "NullDistribution": "null.distribution",
    "VDistribution": "null.one_sample.v_family",
    "PathStatistic": "statistics.path",
    "Step": "statistics.path",
    "cressie_read": "statistics.cressie_read",
    "two_sample": "procedures.compare",
    "k_sample": "procedures.compare",
    "BatchResult": "procedures.batch",
    "pvalue": "procedures.by_size",
    "critical_value": "procedures.by_size",
    "critical_values": "procedures.by_size",
    "null_distribution": "procedures.by_size",
    "goodness_of_fit": "procedures.goodness",
    "normality": "procedures.goodness",
    "combined": "procedures.combined",
    "v_test": "procedures.v_test",
    "location_scale": "procedures.location_scale",
    "use_tables": "catalog.lookup",
    "table_path": "catalog.lookup",
    "power": "studies.power",
    "Power": "studies.power_results",
    "PowerStudy": "studies.power_results",
    "audit": "studies.audit",
}

__all__ = ["ExactStatsError", "InputError", "TooLargeError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactstats' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"exactstats.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
