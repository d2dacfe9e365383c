"""The law of a sum on a small lattice, whose single tails are counted with no planning."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from exactstats.cost import Work
from exactstats.engines.factorials import assignments
from exactstats.engines.small_lattice import Graph, SmallCount, graph_of, grid_of
from exactstats.kinds import Number, Side
from exactstats.methods.lattice.costed import Costed, Lattices, denominator_in_doubt
from exactstats.methods.lattice.truncated import TruncatedLaw
from exactstats.null.integer_scale import IntegerScale
from exactstats.null.law import Goal, Law, Tail

# Past this the general engines are quicker: they merge equal sums, prune more, and use threads.
QUICK_SECONDS = 0.004
# They also serve many questions from one table, with the same digits while no count is rounded.
FEW_QUESTIONS = 8


class SmallLaw(TruncatedLaw):
    """Any question that is not a quick tail goes to the general engines."""

    def __init__(self, lattices: Lattices, law_on: Callable[[Costed], Law]) -> None:
        super().__init__("exact", lattices, law_on)
        self._total = assignments(lattices.design.sizes)
        self._latest: tuple[object, SmallCount | None] | None = None
        self._asked = 0

    @cached_property
    def _graph(self) -> tuple[Graph, IntegerScale]:
        """The table from which the statistic was observed spares building a lattice."""
        statistic = self._lattices.statistic
        tabled = statistic.whole_cost_table(self._lattices.design)
        if tabled and not denominator_in_doubt(statistic, tabled[0]):
            return grid_of(tabled[0]), IntegerScale(Fraction(1, tabled[1]), exact=True)
        costed = self._lattices.built(math.inf)
        return graph_of(costed.lattice, costed.integers), costed.scale

    def _quick(self, value: Number, inclusive: bool) -> SmallCount | None:
        """The count of the paths below `value`, or if `inclusive` up to it, where that is quick."""
        key = value, type(value), inclusive
        if self._latest is None or self._latest[0] != key:
            self._asked += 1
            if self._asked > FEW_QUESTIONS and self._total < 2**53:
                return None
            graph, scale = self._graph
            first, last = scale.span(value)
            below = SmallCount(graph, last + 1 if inclusive else first)
            self._latest = key, below if below.work.seconds <= QUICK_SECONDS else None
        return self._latest[1]

    def _paths(self, value: Number, side: Side, strict: bool = False) -> int | None:
        """The paths on that side of `value`, if they are quick to count."""
        if below := self._quick(value, inclusive=(side == "<=") != strict):
            return below.count() if side == "<=" else self._total - below.count()
        return None

    def work(self, goal: Goal, side: Side) -> Work:
        below = None if goal.observed is None else self._quick(goal.observed, side == "<=")
        return below.work if below else super().work(goal, side)

    def tail(self, value: Number, side: Side) -> Tail:
        paths = self._paths(value, side)
        return super().tail(value, side) if paths is None else Tail.of(paths / self._total, "exact")

    def beyond(self, value: Number, side: Side) -> float:
        paths = self._paths(value, side, strict=True)
        return super().beyond(value, side) if paths is None else paths / self._total

    def exact_tail(self, value: Number, side: Side) -> Fraction:
        paths = self._paths(value, side)
        return super().exact_tail(value, side) if paths is None else Fraction(paths, self._total)
