"""A comparison with a peer, and running one under Hypothesis."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from tests import oracle
from validation.peers.data import Data

# Brute force in fractions takes about a second for this many assignments.
MAX_SETTLED = 1000

COMPARISONS = {}


class Disagreement(AssertionError):
    """A number of ours and a peer's differ by more than is allowed."""


@dataclass
class Tally:
    """What one comparison found for one quantity."""

    rule: str
    unit: str
    cases: int = 0
    largest: float = 0.0


@dataclass(frozen=True)
class Comparison:
    """`measure` takes one draw of each strategy, and yields measures."""

    peer: str
    subject: str
    measure: Callable
    strategies: tuple
    examples: int

    def run(self, effort=1, shrink=True):
        """A tally for each quantity, or a Disagreement on the smallest input that is found."""
        tallies = {}

        @seed(self.measure.__name__)
        @settings(
            max_examples=self.examples * effort,
            database=None,
            deadline=None,
            derandomize=False,
            report_multiple_bugs=False,
            suppress_health_check=[HealthCheck.too_slow],
            phases=[Phase.generate, Phase.shrink] if shrink else [Phase.generate],
        )
        @given(st.tuples(*self.strategies))
        def agrees(drawn):
            with warnings.catch_warnings():
                # Peers warn of ties and small samples, which is what they are given on purpose.
                warnings.simplefilter("ignore", UserWarning)
                for each in self.measure(*drawn):
                    if not each.holds:
                        verdict = _brute_force(drawn[0]) if shrink else ""
                        raise Disagreement(f"{self.peer}: {each} on {drawn}{verdict}")
                    tally = tallies.setdefault(each.quantity, Tally(each.rule, each.unit))
                    tally.cases, tally.largest = tally.cases + 1, max(tally.largest, each.error)

        agrees()
        return tallies


def _brute_force(case):
    """What the oracle of the unit tests says, which settles who is wrong."""
    if not isinstance(case, Data) or len(case.samples) < 2 or case.name not in oracle.TWO_SAMPLE:
        return ""
    if math.factorial(sum(case.sizes)) > MAX_SETTLED * math.prod(map(math.factorial, case.sizes)):
        return ""
    return f"; brute force gives p = {oracle.pvalue(case.name, case.samples, case.alternative)}"


def comparison(peer, subject, *strategies, examples=40):
    """Register the decorated generator of measures under its own name."""

    def register(measure):
        assert measure.__name__ not in COMPARISONS
        COMPARISONS[measure.__name__] = Comparison(peer, subject, measure, strategies, examples)
        return measure

    return register
