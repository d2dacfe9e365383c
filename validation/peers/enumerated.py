"""Against enumerations in R of the tests that R does not have."""

from hypothesis import strategies as st

import exactstats as es
from validation.peers.comparison import comparison
from validation.peers.data import ALTERNATIVES, Data, data
from validation.peers.measures import Binomial, Close, statistic
from validation.peers.r import r
from validation.peers.r_stats import DRAWS, SEEDS

PEER = "enumeration in R"
ZHANG = ["za", "zc", "zk"]
VALUES = ["cvm", "l1", "l2", "linf", "mean", "variance", "skewness", "kurtosis"]


def against(ours, enumerated):
    value, count, total = enumerated
    yield statistic(ours.statistic, value)
    yield Close("exact p", ours.pvalue, count / total)
    yield Close("count behind `exact_pvalue()`", float(ours.exact_pvalue() * int(total)), count, 0)


@st.composite
def _from_population(draw):
    size = draw(st.integers(2, 8))
    tied = st.lists(st.integers(0, size), min_size=size, max_size=size).map(sorted)
    units = draw(st.just(list(range(size))) | tied)
    samples = tuple(draw(st.permutations(units))[: draw(st.integers(1, size))] for _ in range(2))
    return units, Data("ks", draw(st.sampled_from(ALTERNATIVES)), samples)


@comparison(PEER, "Frey's `ks`, `population=`, `ties=`", _from_population(), examples=80)
def frey(drawn):
    units, case = drawn
    ours = case.ours(population=len(units), ties=[units.count(each) for each in sorted(set(units))])
    yield from against(ours, r("frey", case.samples, units, case.alternative))


@comparison(
    PEER, "Zhang's `za`, `zc`, `zk`, ties, k", data(ZHANG, 5) | data(ZHANG, 2, counts=(3,)), SEEDS
)
def zhang(case, seed):
    enumerated = r("zhang", case.samples, case.name)
    yield from against(case.ours(), enumerated)
    ours = case.ours("monte-carlo", n_resamples=DRAWS, rng=seed)
    yield Binomial.of("our Monte Carlo p", ours, enumerated[1] / enumerated[2])


@comparison(PEER, "Dufour and Farhat's statistics, ties", data(VALUES, 5, least=2))
def dufour_farhat(case):
    yield from against(case.ours(), r("dufour_farhat", case.samples, case.name))


@comparison(PEER, "`combined`, ties", data(["q1", "q2", "qa1", "qa2"], 5, least=2), examples=30)
def dufour_farhat_combined(case):
    ours = es.combined(*case.samples, case.name, method="exact")
    yield from against(ours, r("dufour_farhat", case.samples, case.name))


@comparison(
    PEER,
    "Park's `location_scale`, ties",
    data("location-scale", 6, alternatives=ALTERNATIVES),
    st.sampled_from(ALTERNATIVES),
    st.sampled_from(["mood", "ansari"]),
    st.sampled_from(["fisher", "liptak", "tippett"]),
    examples=80,
)
def park(case, for_scale, scale, combine):
    pair = (case.alternative, for_scale)
    ours = es.location_scale(
        *case.samples, scale=scale, combine=combine, alternative=pair, method="exact"
    )
    yield from against(ours, r("park", case.samples, scale, combine, *pair))
