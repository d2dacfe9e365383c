"""Exponential tilts of a sum on a lattice: the law reweighted by exp(rate * sum).

References
----------
Chernoff, H. (1952). A measure of asymptotic efficiency for tests of a hypothesis based on the sum
of observations. Annals of Mathematical Statistics 23, 493-507.
"""

import math
from dataclasses import dataclass

import numpy as np

from exactstats.cost import Work
from exactstats.engines.compiler import light_kernel
from exactstats.engines.lattice import Lattice
from exactstats.engines.rings import LOGS
from exactstats.kinds import Array, Floats, Ints

# What one tilt takes for each edge.
EDGE_WORK = Work(special=1, scalar=3)
# A small lattice is swept in one call, again and again, so up to this many transitions are kept.
KEPT_TRANSITIONS = 1 << 18
# A strong tilt leaves a single value. Its spread is taken as this over the rate, to scale by.
LEAST_SPREAD = 1e-12


@light_kernel
def _sweep(
    first_edge: Ints,
    target: Array,
    cost: Floats,
    log_chance: Floats,
    rate: float,
    rest: Floats,
    first: int,
    stop: int,
) -> None:
    """rest[u] = log E exp(rate S), and the tilted mean and variance of S, the sum after u.

    The law of S is a mixture over the edges, which join it one by one. Those so far weigh
    total * exp(peak).
    """
    for u in range(min(stop, len(rest) - 1) - 1, first - 1, -1):
        begin, end = np.uint64(first_edge[u]), np.uint64(first_edge[u + 1])
        v = np.uint32(target[begin])
        total, peak = 1.0, log_chance[begin] + rate * cost[begin] + rest[v, 0]
        mean, variance = cost[begin] + rest[v, 1], rest[v, 2]
        for e in range(begin + np.uint64(1), end):
            v = np.uint32(target[e])
            log, own = log_chance[e] + rate * cost[e] + rest[v, 0], cost[e] + rest[v, 1]
            lesser = math.exp(-abs(log - peak)) if log != peak else 1.0
            old, new = (total * lesser, 1.0) if log > peak else (total, lesser)
            total, peak = old + new, max(peak, log)
            old, new = old * (1 / total), new * (1 / total)
            variance = old * variance + new * (rest[v, 2] + old * (own - mean) ** 2)
            mean = old * mean + new * own
        rest[u, 0], rest[u, 1], rest[u, 2] = peak + math.log(total), mean, variance


@light_kernel
def _transitions(
    first_edge: Ints,
    target: Array,
    cost: Floats,
    log_chance: Floats,
    rate: float,
    log_rest: Floats,
    chance: Floats,
    first: int,
    stop: int,
) -> None:
    """chance(u, v) is in proportion to weight(u, v) exp(rate cost + log_rest[v]).

    `chance` starts at the first edge of node `first`.
    """
    for u in range(first, min(stop, len(log_rest) - 1)):
        begin, peak, total = first_edge[u], -math.inf, 0.0
        own = chance[begin - first_edge[first] : first_edge[u + 1] - first_edge[first]]
        for i in range(len(own)):
            e = np.uint64(begin + i)
            own[i] = log_chance[e] + rate * cost[e] + log_rest[np.uint32(target[e])]
            peak = max(peak, own[i])
        for i in range(len(own)):
            own[i] = math.exp(own[i] - peak) if own[i] < peak else 1.0
            total += own[i]
        for i in range(len(own)):
            own[i] /= total


@dataclass(frozen=True)
class Tilt:
    """log E exp(rate * sum), with the mean and the standard deviation of the tilted law."""

    rate: float
    log_mgf: float
    mean: float
    spread: float

    def log_bound(self, value: float) -> float:
        """Chernoff's bound on the tail beyond `value`."""
        return self.log_mgf - self.rate * value


class TiltedChain:
    """The tilted law of the path, which is a Markov chain too.

    Its transitions are found for some nodes at a time, as all of them would take much memory.
    """

    def __init__(self, lattice: Lattice, cost: Floats, rate: float) -> None:
        self.lattice, self.cost = lattice, cost
        self._graph = (lattice.first_edge, lattice.target, cost, lattice.weights(LOGS), rate)
        rest = np.empty((lattice.nodes, 3))
        rest[-1] = 0
        for span in lattice.backwards(EDGE_WORK):
            if lattice.images is not None and span[0] == 0:
                rest[1 : lattice.first_node[2]] += rest[lattice.images]
            _sweep(*self._graph, rest, *span)
        spread = max(math.sqrt(rest[0, 2]), LEAST_SPREAD / abs(rate) if rate else 0.0)
        self.law = Tilt(rate, float(rest[0, 0]), float(rest[0, 1]), spread)
        self._log_rest = rest[:, 0].copy()
        self._kept: dict[tuple[int, int], Floats] = {}

    def transitions(self, first: int, stop: int) -> Floats:
        """The chances of the edges that leave these nodes."""
        if (chance := self._kept.get((first, stop))) is None:
            chance = np.empty(self.lattice.first_edge[stop] - self.lattice.first_edge[first])
            _transitions(*self._graph, self._log_rest, chance, first, stop)
            if self.lattice.edges <= KEPT_TRANSITIONS:
                self._kept[first, stop] = chance
        return chance


def tilt(lattice: Lattice, cost: Floats, rate: float) -> Tilt:
    """The tilt at this rate."""
    return TiltedChain(lattice, cost, rate).law


def outer_point(lattice: Lattice, cost: Floats, base: Tilt, depth: float, sign: int) -> float:
    """A point beyond which the law `base` has at most exp(-depth), by a good Chernoff bound."""

    def reach(step: float) -> tuple[float, float]:
        """The point that this further tilt proves, and the mean under it."""
        other = tilt(lattice, cost, base.rate + sign * step)
        return (other.log_mgf - base.log_mgf + depth) / step, sign * other.mean

    # The best step is the one whose mean is its point. That of a normal law is too long for a
    # heavy tail, and the point is unimodal in the step.
    step = math.sqrt(2 * depth) / base.spread
    if sign * base.rate < 0:
        step = min(step, 2 * abs(base.rate))
    point, mean = reach(step)
    best = point
    while mean > point:
        step /= 2
        point, mean = reach(step)
        best = min(best, point)
    return sign * min(best, reach(step * math.sqrt(2))[0])


def saddle_point(lattice: Lattice, cost: Floats, base: Tilt, value: float, floor: float) -> Tilt:
    """About the tilt with the best bound on the tail from `value`, or any that is below `floor`."""
    best = low = base
    high, step = math.inf, 1 / base.spread
    # By convexity, no rate between `low` and `high` betters the bound of `low` by more than this.
    while (value - low.mean) * (high - low.rate) > max(0.05, -1e-4 * best.log_bound(value)):
        if best.log_bound(value) < floor or step * base.spread > 1e15:
            break
        trial = tilt(lattice, cost, min(low.rate + step, (low.rate + high) / 2))
        best = min(best, trial, key=lambda each: each.log_bound(value))
        low, high, step = (trial, high, 2 * step) if trial.mean < value else (low, trial.rate, step)
    return best
