"""What a statistic may tell the engines about the shape of its cost.

None of it changes an answer: a statistic without shortcuts gets the same ones at smaller sizes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exactstats.design import Design
from exactstats.kinds import Array, Floats, Ints
from exactstats.statistics.step import Step

Cost = Callable[[Step], Array]


@dataclass(frozen=True)
class Separable:
    """A cost of the form weight[block] * (sum over samples of table(n)[position] - shift[block]).

    A sample of size n stands at the position `after` ("end") or `before + after` ("middle"); under
    "gain" it contributes table[after] - table[before]. A random path then costs the same per value
    for any number of samples.
    """

    at: Literal["end", "middle", "gain"]
    table: Callable[[int], Floats]
    weight: Array
    shift: Array | float = 0.0


@dataclass(frozen=True)
class Unimodal:
    """A two-sample cost that falls and then rises along the first sample's position in a block.

    The position is `after`, or with `middle` it is `before + after`, and the lowest point is where
    the samples are in proportion. The steps that cost less than a threshold then form a corridor.
    `closed_form` gives the walls directly, for a cost that depends on F - G alone.
    """

    middle: bool
    closed_form: Callable[[Design, float], tuple[Ints, Ints]] | None = None

    def positions(self, design: Design) -> tuple[Ints, Ints]:
        """The least and the greatest position in each block."""
        n, m = design.sizes
        least, greatest = np.maximum(design.cuts - m, 0), np.minimum(design.cuts, n)
        if self.middle:
            return least[:-1] + least[1:], greatest[:-1] + greatest[1:]
        return least[1:], greatest[1:]

    def _span(self, design: Design) -> Floats:
        cuts = design.cuts
        return (cuts[:-1] + cuts[1:]) / 2 if self.middle else cuts[1:].astype(float)

    def cost_at(self, cost: Cost, design: Design, blocks: Array, positions: Ints) -> Floats:
        """The cost at a position in each of the blocks."""
        first = positions / 2 if self.middle else positions
        counts = np.stack((first, self._span(design)[blocks] - first))
        return cost(Step.of(counts, counts, design))

    def walls(
        self, cost: Cost, design: Design, threshold: float, least: Ints, greatest: Ints
    ) -> tuple[Ints, Ints]:
        """In each block, the first and the last of its `positions` to cost under `threshold`."""
        if self.closed_form:
            low, high = self.closed_form(design, threshold)
            return np.maximum(low, least, out=low), np.minimum(high, greatest, out=high)
        centre = self._span(design) * (1 + self.middle) * design.sizes[0] / design.total
        floor = np.floor(centre).astype(np.int64)

        def wall(inside: Ints, outside: Ints, outward: int) -> Ints:
            blocks = np.flatnonzero(abs(outside - inside) > 1)
            guess = centre[blocks] + outward * np.sqrt(abs(outside - inside)[blocks])
            for attempt in range(128):
                if not len(blocks):
                    break
                near, far = inside[blocks] + outward, outside[blocks] - outward
                if attempt > 5:
                    guess = (near + far) / 2
                probe = np.clip(np.rint(guess).astype(np.int64), *(near, far)[::outward])
                height = self.cost_at(cost, design, blocks, probe)
                below = height < threshold
                inside[blocks[below]], outside[blocks[~below]] = probe[below], probe[~below]
                # Valleys are nearly parabolas, so this lands within a step or two of the wall.
                stretch = np.sqrt(max(threshold, 0) / np.maximum(height, 1e-12))
                guess = centre[blocks] + (probe - centre[blocks]) * np.minimum(stretch, 1e6)
                undecided = abs(outside[blocks] - inside[blocks]) > 1
                blocks, guess = blocks[undecided], guess[undecided]
            return inside

        return wall(floor + 1, least - 1, -1), wall(floor.copy(), greatest + 1, 1)
