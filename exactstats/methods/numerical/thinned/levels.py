"""The thinned lattices of one statistic and design, at each depth and resolution."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactstats.budget import LARGE_DATA, MAX_VALUES, require
from exactstats.cost import Limit, Work
from exactstats.design import Design
from exactstats.engines import tilting
from exactstats.engines.diagonals import Diagonals
from exactstats.engines.inversion import transform_work, usual_rows
from exactstats.engines.thinned_lattice import connect, estimate_nodes
from exactstats.methods.numerical.fourier import SMOOTH_SAMPLE, USUAL_TERMS, Effort
from exactstats.methods.numerical.thinned.charges import edge_costs
from exactstats.methods.numerical.thinned.extrapolation import Level
from exactstats.methods.numerical.thinned.gradients import BlockCosts
from exactstats.methods.numerical.thinned.profile import Precision, Profile, profile_of
from exactstats.methods.numerical.thinned.steps import StepChooser, Steps
from exactstats.null.simulated import SMALL_DATA
from exactstats.statistics.path import PathStatistic


@dataclass(frozen=True)
class Settings:
    """How closely a kind of design is computed."""

    # The errors at which refining stops.
    absolute: float
    relative: float
    # The first lattice leaves out exp(-depth) a step, and its strides err by exp(-aliasing).
    depth: float
    aliasing: float
    # The steps of the coarsest level in logits, and the most that the finest level may take.
    length: float
    seconds: float
    precision: Precision
    # Among how many lengths, up to twice that, to look for the finest level that fits.
    choices: int = 1


UNTIED = Settings(4e-7, 3e-3, 30.0, 22.0, 0.4, 0.7, Precision(34.0, 2e-8))
TIED = Settings(2e-5, 2e-2, 24.0, 17.0, 0.4, 0.7, Precision(30.0, 1e-6))
THREE = Settings(5e-5, 3e-2, 22.0, 13.0, 1.2, 3.0, Precision(18.0, 1e-5), choices=4)

# On up to SMALL_DATA values `auto` answers within 3 s, so the finest level gets less time.
SMALL_DATA_SECONDS = 1.3

# Past steps of this many logits the error is no longer in proportion to their square.
LONGEST_STEP = 2.5
MOST_HALVINGS, MOST_STEPS, MOST_TERMS = 32, 6000, 3072
# The first finest level takes up to this share of the time, and the next this many times more.
FIRST_SHARE, GROWTH = 0.2, 5.0
# What three successive levels may hold, for few values or for counts, and for a large array.
LEVELS_BYTES = 2.5e8, 4.5e8
# An edge has a target and a cost, besides its weight.
BYTES_PER_EDGE, BYTES_PER_NODE = 12, 250
# No halving of a level that takes this many times too long will fit.
HOPELESS = 100
# With ties, errors were seen to reach their estimate when this was 1.
UNEVEN = 1.5
# Finding an edge with its weight, and evaluating a cost for one sample.
CONNECTING, COSTING = Work(scalar=20, special=2), Work(array=20)


def settings_for(design: Design) -> Settings:
    """The settings of a design."""
    if len(design.sizes) == 2:
        return TIED if design.ties else UNTIED
    return THREE if design.total > SMALL_DATA else replace(THREE, seconds=SMALL_DATA_SECONDS)


class Levels:
    """Builds each thinned lattice when it is first needed."""

    def __init__(self, statistic: PathStatistic, design: Design, settings: Settings) -> None:
        self.costs, self.settings = BlockCosts(statistic, design), settings
        self._bytes = LEVELS_BYTES[LARGE_DATA < design.total <= MAX_VALUES]
        self._built: dict[tuple[Steps, float, int], Level] = {}
        self._resolutions: dict[float, list[Steps]] = {}
        self._triples: dict[float, list[list[Steps]]] = {}

    @cached_property
    def profile(self) -> Profile:
        """The profile of the costs."""
        return profile_of(self.costs, self.settings.precision)

    def profile_work(self) -> Work:
        """What the profile takes, with the passes over it that three levels make."""
        design, axes = self.costs.design, len(self.costs.samples.axes)
        terms = design.block_count * (1 + axes * (1 + axes))
        costing = COSTING.times(min(design.block_count, 500) * 40 * 24**axes)
        return (Work(array=60 * terms) + costing).holding(8 * terms + 100 * design.block_count)

    @cached_property
    def _chooser(self) -> StepChooser:
        return StepChooser(self.costs, self.profile, self.settings.aliasing)

    def _weight_type(self, steps: Steps) -> type:
        """Three samples are short of memory. Single precision errs by about 2e-8 of a tail, which
        is far below what merging their steps does."""
        return np.float32 if len(self.costs.design.sizes) > 2 and steps.merged.any() else np.float64

    def _edge_bytes(self, steps: Steps) -> int:
        return BYTES_PER_EDGE + np.dtype(self._weight_type(steps)).itemsize

    def work(self, steps: Steps, depth: float) -> Work:
        """What one level takes, with a usual series."""
        edges = self._chooser.edges(steps, depth)
        total, single = float(edges.sum()), float(edges[~steps.merged].sum())
        single *= not self.costs.at_end
        each = CONNECTING + tilting.EDGE_WORK
        costing = COSTING.times(single * len(self.costs.design.sizes))
        nodes = estimate_nodes(self.costs.samples, steps.ends, steps.strides, depth)
        rows = usual_rows(nodes, len(steps.ends))
        series = transform_work(total, single + total / 10, USUAL_TERMS // 2, rows)
        memory = total * self._edge_bytes(steps) + nodes * BYTES_PER_NODE
        return (each.times(total) + costing + series).holding(memory)

    def resolutions(self, depth: float) -> list[Steps]:
        """Three or more halvings, the last as fine as time allows; none if three do not fit."""
        if depth not in self._resolutions:
            self._resolutions[depth] = self._affordable(depth)
        return self._resolutions[depth]

    def _halvings(self, length: float, depth: float) -> list[Steps]:
        """Those that fit. The work may fall again, as shorter steps reach fewer nodes."""
        seconds, found, held = self.settings.seconds, list[Steps](), list[float]()
        for steps in self._chooser.halvings(length, MOST_HALVINGS):
            if len(steps.kept) > MOST_STEPS:
                break
            work, beside = self.work(steps, depth), sum(held[-2:]) * steps.merged.any()
            if work.within(Limit(seconds, self._bytes - beside)):
                found.append(steps)
                held.append(work.bytes)
            if work.seconds > HOPELESS * seconds:
                break
            if len(found) >= 3 and not steps.merged.any() and steps.strides.max() == 1:
                break
        return found

    def _affordable(self, depth: float) -> list[Steps]:
        length, choices = self.settings.length, list[list[Steps]]()
        while length <= LONGEST_STEP and len(choices) < self.settings.choices:
            if len(found := self._halvings(length, depth)) >= 3:
                choices.append(found)
            length *= 2 ** (1 / 4)
        if len(choices) < 2:
            return choices[0] if choices else []
        return min(choices, key=lambda found: self._chooser.lost_variance(found[-1]))

    def triples(self, depth: float) -> list[list[Steps]]:
        """Successive resolutions to try, each time with a few times the work."""
        if depth not in self._triples:
            triples = list(self._growing(depth))
            used = {steps for chosen in triples for steps in chosen}
            # Levels that had to give way to each other would be built again for every tail.
            fit = sum(self.work(steps, depth).bytes for steps in used) <= self._bytes
            self._triples[depth] = triples if fit else triples[-1:]
        return self._triples[depth]

    def _growing(self, depth: float) -> Iterator[list[Steps]]:
        found = self.resolutions(depth)
        seconds = [self.work(steps, depth).seconds for steps in found]
        last, allowed = 1, self.settings.seconds * FIRST_SHARE
        while last < len(found) - 1:
            last = max(last + 1, int(np.searchsorted(np.maximum.accumulate(seconds), allowed)) - 1)
            chosen, allowed = found[last - 2 : last + 1], GROWTH * seconds[last]
            # Once every block is a step of its own, there is nothing to extrapolate.
            yield chosen if chosen[-1].merged.any() else chosen[-1:]

    def rough(self, depth: float, seconds: float) -> Steps:
        """Long steps, with strides as much too long as it takes to fit the time."""
        steps = next(self._chooser.halvings(0.5, 1))
        lengths, shares = np.diff(steps.ends), self.costs.samples.shares[self.costs.samples.axes]
        # Longer strides than these would leave nodes with no way on.
        most = np.outer(shares, np.pad(np.minimum(lengths[:-1], lengths[1:]), 1)) / 2
        most, usual = np.maximum(most, steps.strides), steps.strides
        for factor in 1.2 ** np.arange(60):
            steps = replace(steps, strides=np.minimum(usual * factor, most).astype(np.int64))
            if self.work(steps, depth).seconds <= seconds:
                break
        return steps

    def level(self, steps: Steps, depth: float, sign: int = 1) -> Level:
        """The lattice of these steps, with `sign` times its costs."""
        if (steps, depth, sign) not in self._built:
            if opposite := self._built.get((steps, depth, -sign)):
                level = replace(opposite, cost=-opposite.cost, series={})
            else:
                level = self._build(steps, depth)
                np.multiply(level.cost, sign, out=level.cost)
            self._built[steps, depth, sign] = level
        return self._built[steps, depth, sign]

    def together(self, chosen: list[Steps], depth: float, sign: int) -> list[Level]:
        """These levels. Those of other depths are let go first, if they do not fit beside them."""
        own = {key: level for key, level in self._built.items() if key[1] == depth}
        held = sum(self._edge_bytes(key[0]) * at.lattice.edges for key, at in self._built.items())
        new = (self.work(steps, depth).bytes for steps in chosen if (steps, depth, sign) not in own)
        if held + sum(new) > self._bytes:
            self._built = own
        return [self.level(steps, depth, sign) for steps in chosen]

    def _build(self, steps: Steps, depth: float) -> Level:
        work, costs, precision = self.work(steps, depth), self.costs, self.settings.precision
        require(work)
        diagonals = Diagonals.of(costs.samples, steps.ends, steps.strides, depth)
        lattice = connect(costs.design, diagonals, depth, self._weight_type(steps))
        cost = edge_costs(costs, self.profile, steps, diagonals, lattice, precision.depth)
        lost, within = self._chooser.lost_variance(steps), self._chooser.within_blocks(steps)
        uneven = (
            UNEVEN * (within + math.sqrt(max(lost, 0) * within)) if costs.design.ties else within
        )
        return Level(lattice, cost, lost, uneven, self._effort(steps))

    def _effort(self, steps: Steps) -> Effort:
        design, settings, single = self.costs.design, self.settings, ~steps.merged
        # Strides beside whole blocks leave fewer values, whose noise is greater by their root.
        beside = np.append(single, False) | np.append(False, single)
        roughness = math.exp(-np.log(steps.strides[:, beside]).sum() / 2)
        smooth = not design.ties and min(design.sizes) >= SMOOTH_SAMPLE
        return Effort(
            seconds=0.7 * settings.seconds,
            most_terms=MOST_TERMS,
            absolute=settings.absolute / 10,
            relative=settings.relative / 100,
            roughness=0.0 if smooth or roughness < 1e-6 else roughness,
            local_noise=True,
        )
