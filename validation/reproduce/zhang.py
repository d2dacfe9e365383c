"""Zhang's (2001) power comparisons of sections 4, 7, 10 and 14, as plots.

The thesis shows them only as figures, so there are no cells to compare. Each figure is drawn with
our tests, and without its parametric and chi-squared rivals. N(a, b) has variance b.
"""

from dataclasses import dataclass
from pathlib import Path

from scipy import stats

import exactstats as es
from validation.reproduce.cells import seed_for

EDF_TESTS = ("za", "zc", "zk", "ad", "cvm", "ks")
TESTS = {
    "4": EDF_TESTS,
    "7": ("za", "zc", "zk", "ad"),
    "10": EDF_TESTS,
    "14": (*EDF_TESTS, "kruskal"),
}
SIZES = {
    "4": [(n,) for n in (10, 20, 30, 50, 70, 100, 150, 200, 300)],
    "7": [(n,) for n in (10, 20, 30, 40, 50)],
    "10": [
        *[(10, 10), (10, 20), (20, 20), (20, 50), (50, 50)],
        *[(50, 100), (100, 100), (100, 200), (200, 200)],
    ],
    "14": [
        *[(10, 10, 10), (10, 10, 20), (10, 20, 20), (20, 20, 20), (20, 20, 50)],
        *[(20, 50, 50), (50, 50, 50), (50, 50, 100), (50, 100, 100), (100, 100, 100)],
    ],
}

FAMILIES = {
    "U": lambda low, high: stats.uniform(low, high - low),
    "N": lambda mean, variance: stats.norm(mean, variance**0.5),
    "Beta": stats.beta,
    "t": stats.t,
    # The thesis calls the second parameter a scale, but its equal means need a rate.
    "Gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    "Weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "Lognormal": lambda sigma: stats.lognorm(sigma),
}
UNIFORM, NORMAL = ("U", 0, 1), ("N", 0, 1)


def _each(family, *parameters):
    return [(family, *each) for each in parameters]


def _against(first, family, *parameters):
    """Panels of `first` against one law of the family, or against two given four parameters."""
    return [(first, *_each(family, *zip(p[::2], p[1::2], strict=True))) for p in parameters]


# A panel is its laws; in section 4 the first is the null hypothesis. The text does not give the
# degrees of freedom of Figure 7.2 or the parameters of Figure 7.3, so those are our choice.
FIGURES = {
    "4.1": _against(
        UNIFORM, "Beta", (0.6, 0.8), (0.6, 0.6), (0.8, 0.8), (1.3, 1.3), (1.6, 1.6), (1.3, 1.6)
    ),
    "4.2": [(("N", 0, k / (k - 2)), ("t", k)) for k in (3, 5, 10)]
    + [(("N", r, r), ("Gamma", r, 1)) for r in (5, 10, 20)],
    "4.3": _against(NORMAL, "N", (0.1, 1), (0.4, 1), (0, 1.5), (0, 2), (0.1, 2), (0.4, 1.5)),
    "7.1": [
        (law,) for law in _each("Beta", (2, 2), (2, 1), (1, 1.5), (1, 1), (0.5, 1), (0.5, 0.5))
    ],
    "7.2": [(("t", k),) for k in (1, 3, 7)] + [(("Gamma", a, 1),) for a in (1, 3, 7)],
    "7.3": [(("Weibull", a, 1),) for a in (1, 1.5, 2)]
    + [(("Lognormal", sigma),) for sigma in (0.2, 0.5, 1)],
    "10.1": _against(
        UNIFORM, "Beta", (0.5, 0.5), (0.5, 0.7), (0.7, 0.7), (1.5, 1.5), (1.5, 2), (2, 2)
    ),
    "10.2": _against(NORMAL, "N", (0.3, 1), (0.6, 1), (0, 2), (0, 3), (0.3, 3), (0.6, 2)),
    "10.3": [
        (("N", mean, variance), ("Gamma", r, 1))
        for mean, variance, r in [(3, 2, 3), (2, 3, 3), (3, 3, 3), (7, 5, 7), (5, 7, 7), (5, 5, 7)]
    ],
    "14.1": _against(
        UNIFORM,
        "Beta",
        *[(0.7, 0.7, 0.5, 0.5), (1, 0.7, 0.7, 0.5), (1, 0.7, 0.7, 1)],
        *[(1, 1.5, 1.5, 1), (1, 1.5, 1.5, 2), (1.5, 1.5, 2, 2)],
    ),
    "14.2": _against(
        NORMAL,
        "N",
        *[(0, 2, 0, 4), (0, 2, 0, 0.5), (0.3, 1, 0.6, 1)],
        *[(0.6, 1, 1, 1), (0.3, 0.5, 0.6, 2), (0.6, 0.5, 0.3, 2)],
    ),
    "14.3": [
        (("N", mean, variance), ("Gamma", second, 1), ("Gamma", third, rate))
        for mean, variance, second, third, rate in [
            *[(3, 1, 3, 6, 2), (5, 1, 5, 10, 2), (2, 3, 3, 5, 1.3)],
            *[(6, 5, 5, 10, 1.4), (2, 2, 3, 5, 2), (3, 3, 5, 8, 2)],
        ]
    ],
    "14.4": _against(
        ("N", 0.5, 0.1),
        "Beta",
        *[(2, 2, 2, 2.5), (2, 2, 2, 1.5), (1.5, 1.5, 1.5, 2)],
        *[(1.5, 1.5, 1.5, 1), (1, 1, 1, 1.5), (1, 1, 1, 0.5)],
    ),
}


@dataclass(frozen=True)
class Point:
    """One test's power in one panel of a figure."""

    figure: str
    panel: str
    test: str
    sizes: tuple[int, ...]
    power: float


def section_of(figure: str) -> str:
    """The section of the thesis that a figure belongs to."""
    return figure.partition(".")[0]


def _title(panel):
    return ", ".join(f"{name}({', '.join(f'{p:.3g}' for p in rest)})" for name, *rest in panel)


def points(figures, sizes, trials, seed):
    """Every panel of some figures of one section, at one set of sizes.

    The panels share a seed, and with it their critical values.
    """
    found = []
    for figure in figures:
        section = section_of(figure)
        for panel in FIGURES[figure]:
            laws = [FAMILIES[name](*parameters) for name, *parameters in panel]
            null = laws.pop(0) if section == "4" else "normal" if section == "7" else None
            options = {"n_trials": trials, "rng": seed_for(seed, "zhang", sizes), "workers": 1}
            study = es.power(TESTS[section], laws, sizes, null=null, **options)
            found += [Point(figure, _title(panel), r.name, sizes, r.power) for r in study]
    return found


def plot(figure, found, trials, folder: Path) -> Path:
    """Draw one figure from the points that belong to it."""
    from matplotlib.figure import Figure

    section = section_of(figure)
    page = Figure(figsize=(11, 6.5), layout="constrained")
    grid = page.subplots(2, 3, sharex=True, sharey=True)
    for axes, panel in zip(grid.flat, map(_title, FIGURES[figure]), strict=True):
        for test in TESTS[section]:
            curve = [p for p in found if (p.figure, p.panel, p.test) == (figure, panel, test)]
            style = "o-" if test.startswith("z") else "s--"
            totals, powers = [sum(p.sizes) for p in curve], [p.power for p in curve]
            axes.plot(totals, powers, style, markersize=3, linewidth=1.2, label=test)
        axes.set(title=panel, ylim=(0, 1.02))
        axes.title.set_size(10)
        axes.grid(alpha=0.3)
    page.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside right center")
    page.supxlabel("number of observations")
    page.supylabel("power at 5%")
    kind = {"4": "null, truth", "7": "normality", "10": "two samples", "14": "three samples"}
    page.suptitle(f"After Zhang (2001), Figure {figure} ({kind[section]}); {trials:,} trials")
    path = folder / f"zhang-{figure}.png"
    page.savefig(path, dpi=90)
    return path
