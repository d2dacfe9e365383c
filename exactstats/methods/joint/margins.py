"""The exact law of each sum by itself, as the partial p-value of each of its values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactstats.engines.joint.base import JointEngine
from exactstats.kinds import Array, Floats, Side
from exactstats.null.law import EQUAL_WITHIN, Tail
from exactstats.statistics.park import Partial

# Below this a sum of probabilities has lost terms to underflow, and logarithms take over.
TINY = 1e-280

# The pieces of a margin are merged whenever they have grown by so many values.
MERGED_AFTER = 1 << 18


@dataclass(frozen=True)
class Margin:
    """The attainable values of a sum, increasing, and their p-values."""

    values: Array
    partial: Partial

    def place(self, sums: Array | float) -> Array:
        """Where these sums stand among the values. One that is not attainable has no weight."""
        return np.asarray(np.minimum(np.searchsorted(self.values, sums), len(self.values) - 1))

    def tail(self, observed: float) -> Tail:
        """The p-value of one sum."""
        return Tail.of_log(float(self.partial.log[self.place(observed)]), "exact")


def _log_running(weights: Floats, logs: Floats | None) -> Floats:
    running = np.cumsum(weights, dtype=np.longdouble)
    shares = (running / running[-1]).astype(float)
    out: Floats = np.log(np.maximum(shares, math.ulp(0.0)))
    if logs is not None:
        lost = int(np.searchsorted(shares, TINY))
        out[:lost] = np.logaddexp.accumulate(logs[:lost])
    return out


def _unified(logs: Floats, same: float) -> Floats:
    """Make p-values that differ only by rounding, such as those of mirror images, the same."""
    order = np.argsort(logs, kind="stable")
    ranked = logs[order]
    new = np.concatenate(([True], np.diff(ranked) > same))
    out = np.empty_like(logs)
    out[order] = ranked[new][np.cumsum(new) - 1]
    return out


def partial_pvalues(
    weights: Floats, logs: Floats | None, sides: Sequence[Side], same: float = EQUAL_WITHIN
) -> Partial:
    """For the attainable values in increasing order, from their weights.

    `logs` are the log probabilities, where some weights have underflowed.
    """
    below = _log_running(weights, logs)
    above = _log_running(weights[::-1], None if logs is None else logs[::-1])[::-1]
    strict = np.append(-np.inf, below[:-1]), np.append(above[1:], -np.inf)
    return partial_of_tails((below, above), strict, sides, same)


def partial_of_tails(
    tails: tuple[Floats, Floats], strict: tuple[Floats, Floats], sides: Sequence[Side], same: float
) -> Partial:
    """From log lower and upper tails, with and without each value. Logs within `same` are equal."""
    if len(sides) == 2:
        log = _unified(np.minimum(np.minimum(*tails) + math.log(2), 0.0), same)
        log[log > -same] = 0.0
        rest = np.full(len(log), -np.inf)
        np.log(-np.expm1(log), out=rest, where=log < 0)
    else:
        log, rest = (tails[1], strict[0]) if sides[0] == ">=" else (tails[0], strict[1])
    certain = np.isinf(rest)
    rest[certain] = rest[~certain].min(initial=0.0) - math.log(2)
    return Partial(log, rest)


def margins_of(engine: JointEngine, sides: Sequence[Sequence[Side]]) -> list[Margin]:
    """For each of the engine's sums, given the tails of it that reject."""
    return [
        Margin(values, partial_pvalues(weights, logs, each))
        for (values, weights, logs), each in zip(_weighed(engine), sides, strict=True)
    ]


def _weighed(engine: JointEngine) -> list[tuple[Array, Floats, Floats | None]]:
    """For each sum: its attainable values, their weights, and their logarithms if need be."""
    pieces: list[list[tuple[Array, Floats]]] = [[] for _ in engine.sums.scores]
    logarithmic = False
    for chunk in engine.chunks():
        logarithmic = chunk.logs is not None
        for piece, values in zip(pieces, chunk.sums, strict=True):
            if chunk.logs is not None:
                piece.append((values, chunk.logs))
            else:
                across = tuple(axis for axis, length in enumerate(values.shape) if length == 1)
                weights = chunk.weights.sum(axis=across).ravel()
                piece.append((values.ravel()[weights > 0], weights[weights > 0]))
            if sum(len(each) for each, _ in piece) > 2 * len(piece[0][0]) + MERGED_AFTER:
                piece[:] = [_merged(piece, logarithmic)]
    merged = (_merged(piece, logarithmic) for piece in pieces)
    return [(v, np.exp(w), w) if logarithmic else (v, w, None) for v, w in merged]


def _merged(pieces: list[tuple[Array, Floats]], logarithmic: bool) -> tuple[Array, Floats]:
    """The different values in order, each with its total weight or the logarithm of that."""
    values, weights = (np.concatenate(column) for column in zip(*pieces, strict=True))
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    starts = np.flatnonzero(np.concatenate(([True], values[1:] != values[:-1])))
    if not logarithmic:
        return values[starts], np.add.reduceat(weights, starts)
    top = np.maximum.reduceat(weights, starts)
    scaled = np.exp(weights - np.repeat(top, np.diff(starts, append=len(values))))
    return values[starts], top + np.log(np.add.reduceat(scaled, starts))
