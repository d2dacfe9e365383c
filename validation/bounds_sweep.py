"""Check that the bounds of `numerical` and `bounded` hold the exact p-value.

Run as ``python -m validation.bounds_sweep [cases] [seed]``. Cases vary in statistic, number of
samples, size, balance, pattern of ties and depth of tail; those too large to count are redrawn.
"""

import sys
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

import exactstats as es

K_SAMPLE = ["cvm", "ad", "ad-midrank", "za", "zc"]
LINEAR = ["wilcoxon", "mood", "ansari"]
METHODS = ["numerical", "bounded"]


def _sizes(generator, name):
    shape = generator.choice(["equal", "near", "any", "tiny", "large", "three"])
    n = int(generator.integers(2, 24))
    if shape == "three" and name in K_SAMPLE:
        return generator.integers(1, 11, 3)
    if shape == "tiny":
        return generator.permutation([generator.integers(1, 7), generator.integers(20, 400)])
    if shape == "large":
        n = int(generator.integers(25, 250))
        return np.array([n, generator.choice([n, n + 1, 2 * n, generator.integers(25, 250)])])
    return np.array([n, {"equal": n, "near": n + 1}.get(shape, generator.integers(2, 40))])


def _blocks(generator, total):
    pattern = generator.choice(["none", "none", "few", "random", "equal", "comb", "spike"])
    if pattern == "none":
        return np.ones(total, dtype=int)
    if pattern == "spike":
        tied = int(generator.integers(1, total))
        return generator.permutation([tied, *[1] * (total - tied)])
    if pattern in ("equal", "comb"):
        length = int(generator.integers(2, max(total // 2, 3)))
        blocks = np.diff([*range(0, total, length), total])
        if pattern == "comb" and blocks[0] > 1:
            blocks = generator.permutation([1, blocks[0] - 1, *blocks[1:]])
        return blocks
    count = generator.integers(2, 9) if pattern == "few" else generator.integers(2, total + 1)
    blocks = generator.multinomial(total, generator.dirichlet(np.full(count, 3.0)))
    return blocks[blocks > 0]


def _draw(generator):
    name = str(generator.choice([*K_SAMPLE, *LINEAR, "bws"]))
    sizes = _sizes(generator, name)
    effect = generator.choice([0, 0, 2, 3, 5, 8, 14]) * np.sqrt(1 / sizes[0] + 1 / sizes[1])
    values = generator.normal(size=sizes.sum())
    scale = name in ("mood", "ansari")
    values[: sizes[0]] = values[: sizes[0]] * np.exp(effect * scale) + effect * (not scale)
    blocks = _blocks(generator, int(sizes.sum()))
    levels = np.repeat(np.arange(len(blocks)), blocks)[values.argsort().argsort()]
    return name, np.split(levels, np.cumsum(sizes)[:-1]), blocks


@dataclass(frozen=True)
class Outcome:
    case: str
    exact: float
    result: es.Result

    @property
    def holds(self):
        """The exact p-value may itself be off by a rounding."""
        low, high = self.result.bounds
        return low * (1 - 1e-14) <= self.exact <= high * (1 + 1e-14)


def sweep(cases, seed, methods=METHODS):
    generator = np.random.default_rng(seed)
    while cases:
        name, samples, blocks = _draw(generator)
        try:
            with es.limits(seconds=0.5):
                exact = es.k_sample(samples, name, method="exact")
        except es.TooLargeError:
            continue
        cases -= 1
        case = f"{name} {exact.sizes} at {exact.statistic!r}, ties {blocks.tolist()}"
        for method in methods:
            yield Outcome(case, exact.pvalue, es.k_sample(samples, name, method=method))


def main(cases=1000, seed=0):
    by_method = defaultdict(list)
    for outcome in sweep(cases, seed):
        by_method[outcome.result.method].append(outcome)
        if not outcome.holds:
            print(
                "MISSED", outcome.case, outcome.exact, outcome.result.method, outcome.result.bounds
            )
    for method, outcomes in by_method.items():
        smallest = min(outcome.exact for outcome in outcomes)
        held = sum(outcome.holds for outcome in outcomes)
        print(f"{method}: {held} of {len(outcomes)} held; p-values down to {smallest:.1e}")
    return int(not all(outcome.holds for outcomes in by_method.values() for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
