"""`auto` at the largest sizes, on several samples, and far in a tail."""

from functools import cache

import numpy as np

import exactstats as es
from scripts.benchmarks.case import Case


@cache
def data(sizes, decimals):
    generator = np.random.default_rng(1)
    samples = [generator.normal(size=size) for size in sizes]
    return samples if decimals is None else [sample.round(decimals) for sample in samples]


def case(name, sizes, decimals=None):
    design = (
        " + ".join(f"{n:,}" for n in sizes)
        if len(sizes) == 2
        else f"{len(sizes)} samples of {sizes[0]:,}"
    )
    return Case(
        f"`{name}`, {design}" + ("" if decimals is None else ", tied"),
        lambda: es.k_sample(data(sizes, decimals), name, rng=0),
        memory=True,
    )


MILLIONS, TWENTY = (1_000_000, 1_000_000), (100_000,) * 20

CASES = [
    *(case(name, MILLIONS) for name in ("ad", "za", "zk", "wilcoxon")),
    *(case(name, MILLIONS, 1) for name in ("kuiper", "ad", "bws")),
    case("za", (5000, 5000)),
    case("ad", (100, 100_000)),
    case("ad", (20_000, 20_000), 2),
    Case("`ad`, 5,000 + 5,000, p near 1e-20", lambda: es.pvalue("ad", (5000, 5000), 44.0)),
    Case(
        "`ad`, critical value for 1,000,000 + 1,000,000", lambda: es.critical_value("ad", MILLIONS)
    ),
    case("ad", (300,) * 3),
    case("za", (100_000,) * 3),
    case("za", TWENTY),
    case("ks", TWENTY, 1),
    case("kuiper", (100_000, 100_001)),
    case("ad", (30,) * 4),
    case("ad", (40,) * 4),
    case("ad", (10,) * 5),
    Case(
        "`ad`, 4 samples of 40, p near 2e-14",
        lambda: es.pvalue("ad", (40,) * 4, 31.0, rng=0),
        memory=True,
    ),
    Case(
        "`za`, 5 samples of 400, one shifted by 0.5",
        lambda: es.k_sample(
            [data((400,) * 5, None)[0] + 0.5, *data((400,) * 5, None)[1:]], "za", rng=0
        ),
        memory=True,
    ),
]
