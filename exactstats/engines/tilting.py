"""Exponential tilts of a sum on a lattice: the law reweighted by exp(rate * sum)."""

import math
from dataclasses import dataclass

import numpy as np

from exactstats.engines.compiler import kernel
from exactstats.engines.lattice import Lattice
from exactstats.engines.rings import LOGS
from exactstats.kinds import Array, Floats, Ints

SECONDS_PER_EDGE = 25e-9


@kernel
def _sweep(
    first_edge: Ints,
    target: Array,
    cost: Floats,
    log_chance: Floats,
    rate: float,
    rest: Floats,
    chance: Floats,
    first: int,
    stop: int,
) -> None:
    """rest[u] = log E exp(rate S), and the tilted mean and variance of S, the sum after u.

    The tilted law is a Markov chain too, whose transitions go into `chance`.
    """
    for u in range(min(stop, len(rest) - 1) - 1, first - 1, -1):
        peak = -math.inf
        for e in range(first_edge[u], first_edge[u + 1]):
            chance[e] = log_chance[e] + rate * cost[e] + rest[target[e], 0]
            peak = max(peak, chance[e])
        total = mean = variance = 0.0
        for e in range(first_edge[u], first_edge[u + 1]):
            chance[e] = math.exp(chance[e] - peak) if chance[e] < peak else 1.0
            total += chance[e]
            mean += chance[e] * (cost[e] + rest[target[e], 1])
        mean /= total
        for e in range(first_edge[u], first_edge[u + 1]):
            chance[e] /= total
            variance += chance[e] * (
                (cost[e] + rest[target[e], 1] - mean) ** 2 + rest[target[e], 2]
            )
        rest[u, 0], rest[u, 1], rest[u, 2] = peak + math.log(total), mean, variance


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


def tilt(lattice: Lattice, cost: Floats, rate: float) -> tuple[Tilt, Floats]:
    """The tilt, and each edge's chance under it given its source."""
    rest, chance = np.empty((lattice.nodes, 3)), np.empty(lattice.edges)
    rest[-1] = 0
    graph = (lattice.first_edge, lattice.target, cost, lattice.weights(LOGS))
    for span in lattice.backwards(SECONDS_PER_EDGE):
        _sweep(*graph, rate, rest, chance, *span)
    return Tilt(rate, float(rest[0, 0]), float(rest[0, 1]), math.sqrt(rest[0, 2])), chance


def outer_point(lattice: Lattice, cost: Floats, base: Tilt, depth: float, sign: int) -> float:
    """A point beyond which the law `base` has at most exp(-depth), by a good Chernoff bound."""

    def reach(step: float) -> float:
        other = tilt(lattice, cost, base.rate + sign * step)[0]
        return (other.log_mgf - base.log_mgf + depth) / step

    # The step that is best for a normal law is too long for a heavy tail, and the bound unimodal.
    step = math.sqrt(2 * depth) / base.spread
    best = reach(step)
    while (shorter := reach(step / 2)) < best:
        step, best = step / 2, shorter
    return sign * min(best, reach(step * math.sqrt(2)))
