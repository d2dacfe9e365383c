"""Users' data, turned into sizes and tie blocks (`pool`) or into doubles (`measure`)."""

from exactstats.samples.measured import Measured, measure
from exactstats.samples.pooled import Pooled, pool

__all__ = ["Measured", "Pooled", "measure", "pool"]
