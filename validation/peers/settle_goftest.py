"""Who is right where goftest's one-sample A^2 differs from ours in the fifth decimal?

``python -m validation.peers.settle_goftest`` simulates it from the definition, in about a minute.
"""

import math

import numpy as np
from numba import njit

import exactstats as es
from validation.peers.r import robjects

# Near the widest gap, which this many draws resolve to more than five standard errors.
SIZE, VALUE, BATCHES, BATCH = 16, 0.39, 500, 1_000_000


@njit
def count_beyond(random, n, value, draws):
    """Order statistics are running sums of exponentials. The logarithms are taken of products."""
    sums, count = np.empty(n + 1), 0
    for _ in range(draws):
        total = 0.0
        for i in range(n + 1):
            total += random.standard_exponential()
            sums[i] = total
        # Pair i has the weight 2i - 1: it is in i of the running products, each taken twice.
        running = product = 1.0
        for i in range(n, 0, -1):
            running *= sums[i - 1] * (total - sums[n - i]) / total**2
            product *= running
        count += -n - (2 * math.log(product) - math.log(running)) / n >= value
    return count


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    draws = BATCHES * BATCH
    share = sum(count_beyond(generator, SIZE, VALUE, BATCH) for _ in range(BATCHES)) / draws
    error = math.sqrt(share * (1 - share) / draws)
    print(f"P(A^2 >= {VALUE}), n = {SIZE}: simulated {share:.7f}, standard error {error:.1e}")
    answers = {
        "exactstats": es.pvalue("ad", (SIZE,), VALUE).pvalue,
        "goftest": 1 - robjects.r("goftest::pAD")(VALUE, SIZE)[0],
    }
    for name, answer in answers.items():
        print(f"{name}: {answer:.7f}, z = {(answer - share) / error:+.1f}")
