"""A law computed on the likely part of its lattice, which is widened for a small tail."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from exactstats.budget import current_limit
from exactstats.cost import Work
from exactstats.kinds import Number, Side
from exactstats.methods.lattice.costed import LOG_SHARE, LOG_USUAL, Costed, Lattices
from exactstats.null.law import Cut, Goal, Law, Tail

# Past this many edges, planning a sum takes more time and memory than pruning the lattice first.
PRUNED_EDGES = 300_000


class TruncatedLaw(Law):
    """The depth depends on the question alone, and never on those asked before it.

    Lattices of other depths are kept only while they leave half of the memory free.
    """

    def __init__(self, method: str, lattices: Lattices, law_on: Callable[[Costed], Law]) -> None:
        self.method, self._lattices, self._law_on = method, lattices, law_on
        self._laws: dict[float, tuple[Law, float]] = {}
        self._pruned: tuple[object, tuple[Law, float]] | None = None

    def _down_to(self, log_tail: float) -> tuple[Law, float]:
        """A law for tails as small as this, and the log of the least that it does serve."""
        share = LOG_SHARE[self.method]
        depth = self._lattices.depth_for(min(log_tail, LOG_USUAL) + share)
        if depth not in self._laws:
            held = sum(self._lattices.work(each).bytes for each in (depth, *self._laws))
            if held > current_limit().bytes / 2:
                self._laws.clear()
            costed = self._lattices.at(depth, self.method)
            dropped = costed.lattice.log_dropped
            if costed.statistic.cyclic:
                # One path that is left out may stand for any of its rotations.
                dropped += math.log(costed.lattice.design.total)
            self._laws[depth] = self._law_on(costed), dropped - share
        return self._laws[depth]

    def _towards(self, log_tail: float, value: Number, side: Side) -> tuple[Law, float]:
        """The same for one tail. Few of a deep lattice's paths reach a far tail of a sum."""
        lattices, share = self._lattices, LOG_SHARE[self.method]
        depth = lattices.depth_for(log_tail + share)
        far = depth > lattices.usual_depth(self.method) and depth not in self._laws
        counted = self.method == "exact" and lattices.statistic.reducer == "sum"
        if not (far and counted and lattices.size(depth).edges > PRUNED_EDGES):
            return self._down_to(log_tail)
        if self._pruned is None or self._pruned[0] != (depth, value, side):
            part = lattices.towards(depth, value, side)
            found = self._law_on(part), part.lattice.log_dropped - share
            self._pruned = (depth, value, side), found
        return self._pruned[1]

    def _serving(self, value: Number, side: Side) -> tuple[Law, Tail]:
        wanted = LOG_USUAL
        while True:
            law, least = self._towards(wanted, value, side)
            tail = law.tail(value, side)
            if tail.log >= least:
                return law, tail
            del law
            # A tail that is all but missed here says little of its true size.
            wanted = min(max(tail.log - 4, 4 * wanted - 100), wanted - 8)

    def _whole(self, log_tail: float) -> Law:
        """An exact answer about attainable values needs even the least likely of them."""
        return self._down_to(-math.inf if self.method == "exact" else log_tail)[0]

    def work(self, goal: Goal, side: Side) -> Work:
        law = self._whole(0.0) if goal.alphas else self._down_to(0.0)[0]
        depth = math.inf if goal.alphas else self._lattices.usual_depth(self.method)
        planned = self._lattices.statistic.reducer == "sum"
        return self._lattices.work(depth, planned) + law.work(goal, side)

    def tail(self, value: Number, side: Side) -> Tail:
        return self._serving(value, side)[1]

    def beyond(self, value: Number, side: Side) -> float:
        return self._serving(value, side)[0].beyond(value, side)

    def exact_tail(self, value: Number, side: Side) -> Fraction:
        return self._whole(0.0).exact_tail(value, side)

    def attainable_between(self, low: Number, high: Number) -> list[Number]:
        likely = self._down_to(0.0)[0].attainable_between(low, high)
        return likely if len(likely) > 1 else self._whole(0.0).attainable_between(low, high)

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        if self.method == "exact":
            return self._whole(0.0).cuts(alphas, side)
        return [self._whole(math.log(alpha)).cuts([alpha], side)[0] for alpha in alphas]

    def quantile(self, probability: Fraction) -> float:
        return self._whole(math.log(min(probability, 1 - probability))).quantile(probability)

    def support(self) -> tuple[float, float]:
        return self._down_to(-math.inf)[0].support()

    def moments(self) -> tuple[float, float]:
        return (
            self._down_to(0.0)[0] if self._lattices.statistic.reducer == "sum" else self._whole(0.0)
        ).moments()

    def atoms(self) -> tuple[list[Number], list[int]]:
        return self._whole(0.0).atoms()
