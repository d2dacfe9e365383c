"""The methods for sums of step costs that are too large to count."""

from dataclasses import dataclass

from exactstats.cost import Work
from exactstats.methods.lattice.costed import lattices_of, path_statistic
from exactstats.methods.lattice.truncated import TruncatedLaw
from exactstats.null.law import Law
from exactstats.null.method import Method, Request
from exactstats.null.simulated import SMALL_DATA

# The full lattice gives more digits than a thinned one, and is preferred while it takes this long.
FULL_LATTICE_SECONDS = 1.2
# On up to FEW_BLOCKS tie blocks, the law's own single values limit the digits of both.
FEW_BLOCKS, FEW_BLOCKS_SECONDS = 16, 0.08
# Its tables of factorials follow the number of values, however few the blocks are.
FULL_LATTICE_VALUES = 10_000_000
# With more blocks it is never that quick, and even estimating its size takes time.
FULL_LATTICE_BLOCKS = 500_000
# With more samples a thinned lattice has too many edges.
MOST_THINNED_SAMPLES = 3
# Many samples this small have a lumpy law, whose series takes three times as many terms.
TINY_SAMPLE = 4


def _is_sum(request: Request) -> bool:
    statistic = path_statistic(request)
    return statistic is not None and statistic.reducer == "sum"


def _full_lattice_work(request: Request) -> Work:
    from exactstats.methods.numerical.inverted import work_of

    lattices = request.shared(lattices_of)
    depth = lattices.usual_depth("numerical")
    sizes, usual = request.design.sizes, work_of(lattices.size(depth), request.design)
    lumpy = len(sizes) > MOST_THINNED_SAMPLES and min(sizes) <= TINY_SAMPLE
    return lattices.work(depth) + usual.times(3 if lumpy else 1)


@dataclass(frozen=True)
class Inversion(Method):
    """Invert the characteristic function, from sweeps of the full lattice.

    It is listed before the thinned lattice for designs on which it is `quick`, and else after it.
    """

    quick: bool
    name = "Fourier inversion on the lattice"
    label = "numerical"

    def applies(self, request: Request) -> bool:
        if not _is_sum(request):
            return False
        design = request.design
        few = design.total <= FULL_LATTICE_VALUES and design.block_count <= FULL_LATTICE_BLOCKS
        lumpy = design.ties is not None and len(design.ties) <= FEW_BLOCKS
        seconds = FEW_BLOCKS_SECONDS if lumpy else FULL_LATTICE_SECONDS
        return self.quick == (few and self.work(request).seconds <= seconds)

    def work(self, request: Request) -> Work:
        return request.shared(_full_lattice_work)

    def law(self, request: Request) -> Law:
        from exactstats.methods.numerical.inverted import InvertedLaw

        return TruncatedLaw(self.label, request.shared(lattices_of), InvertedLaw)


class ThinnedInversion(Method):
    """Invert it on lattices that keep a few of the nodes, and extrapolate to the full one."""

    name, label = "Fourier inversion on thinned lattices", "numerical"

    def applies(self, request: Request) -> bool:
        design = request.design
        few = len(design.sizes) <= MOST_THINNED_SAMPLES
        return _is_sum(request) and few and (design.ties is None or len(design.ties) > 1)

    def patience(self, request: Request) -> float:
        design = request.design
        return 10.0 if len(design.sizes) > 2 and design.total > SMALL_DATA else 0.0

    def law(self, request: Request) -> Law:
        from exactstats.methods.numerical.thinned.law import ThinnedLaw

        return ThinnedLaw(request.shared(lattices_of).statistic, request.design)


class RoundedCosts(Method):
    """Convolve the costs on a grid, and bound what the rounding can do."""

    name, label = "shift algorithm on rounded costs", "bounded"

    def applies(self, request: Request) -> bool:
        return _is_sum(request)

    def work(self, request: Request) -> Work:
        from exactstats.methods.numerical.bounded import grid_work

        lattices = request.shared(lattices_of)
        depth = lattices.usual_depth(self.label)
        return lattices.work(depth) + grid_work(lattices.size(depth).edges, request.design)

    def law(self, request: Request) -> Law:
        from exactstats.methods.numerical.bounded import BoundedLaw

        return TruncatedLaw(self.label, request.shared(lattices_of), BoundedLaw)


METHODS = (Inversion(quick=True), ThinnedInversion(), Inversion(quick=False), RoundedCosts())
