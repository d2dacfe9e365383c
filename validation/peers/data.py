"""Hypothesis strategies over sizes, balance, ties and depth in the tail."""

import math
from dataclasses import dataclass
from random import Random

from hypothesis import strategies as st

import exactstats as es

ALTERNATIVES = ("two-sided", "less", "greater")
ONE_SIDED = ALTERNATIVES[1:]
# In standard deviations. The last two put the samples nearly and wholly apart.
SHIFTS = (0.0, 0.3, -0.6, 1.0, -3.0, 50.0)
STRETCHES = (1.0, 1.0, 0.3, 4.0, 0.001)


@dataclass(frozen=True)
class Data:
    """Samples, and the test to make of them."""

    name: str
    alternative: str
    samples: tuple[list[float], ...]

    @property
    def sizes(self):
        return tuple(map(len, self.samples))

    @property
    def pooled(self):
        return [value for sample in self.samples for value in sample]

    @property
    def blocks(self):
        pooled = self.pooled
        return [pooled.count(value) for value in sorted(set(pooled))]

    def ours(self, method="exact", **options):
        return es.k_sample(
            self.samples, self.name, alternative=self.alternative, method=method, **options
        )


def _names(names):
    return st.sampled_from([names] if isinstance(names, str) else names)


@st.composite
def data(draw, names, largest, *, least=1, counts=(2,), ties=True, alternatives=("two-sided",)):
    """Whole-number samples that are not all tied."""
    sizes = [draw(st.integers(least, largest)) for _ in range(draw(st.sampled_from(counts)))]
    if draw(st.integers(0, 3)) == 3:
        sizes = [max(sizes)] * len(sizes)
    random, total = Random(draw(st.integers(0, 10**6))), sum(sizes)
    shift, stretch = draw(st.sampled_from(SHIFTS)), draw(st.sampled_from(STRETCHES))
    values = [random.gauss(shift, stretch) for _ in range(sizes[0])]
    values += [random.gauss(0, 1) for _ in range(total - sizes[0])]
    levels = draw(st.integers(2, total)) if ties and draw(st.booleans()) else total
    edges = random.sample(sorted(values)[1:], levels - 1)
    codes = iter(sum(edge <= value for edge in edges) for value in values)
    samples = tuple([next(codes) for _ in range(size)] for size in sizes)
    return Data(draw(_names(names)), draw(st.sampled_from(alternatives)), samples)


@st.composite
def normal_sample(draw, names, sizes, *, alternatives=("two-sided",)):
    """One sample, from a good fit to the standard normal law to a poor one."""
    size, random = draw(sizes), Random(draw(st.integers(0, 10**6)))
    shift = draw(st.sampled_from((0, 1, -1.5, 2, 3))) / math.sqrt(size)
    sample = [random.gauss(shift, 1) for _ in range(size)]
    return Data(draw(_names(names)), draw(st.sampled_from(alternatives)), (sample,))
