"""The limit laws against SciPy and against series summed in high precision."""

import math

import mpmath
import pytest
from scipy import integrate, stats

from exactstats.null import asymptotic


def smirnov_tail(x, eigenvalue, determinant):
    """Smirnov's formula for a weighted sum of squared normals."""

    def term(k):
        def integrand(u):
            return mpmath.exp(-(u - eigenvalue(1)) * x / 2) / (u * mpmath.sqrt(abs(determinant(u))))

        low, high = eigenvalue(2 * k - 1), eigenvalue(2 * k)
        return (-1) ** (k + 1) * mpmath.quad(integrand, mpmath.linspace(low, high, 5))

    with mpmath.workdps(25):
        return float(mpmath.log(sum(map(term, range(1, 6))) / mpmath.pi) - eigenvalue(1) * x / 2)


@pytest.mark.parametrize("x", [0.15, 0.46, 3, 200])
def test_cramer_von_mises(x):
    log = smirnov_tail(x, lambda j: (j * mpmath.pi) ** 2, lambda u: mpmath.sinc(mpmath.sqrt(u)))
    assert asymptotic.cramer_von_mises().tail(x, ">=").log == pytest.approx(log, abs=1e-9)


@pytest.mark.parametrize("x", [0.9, 2.492, 30, 900])
def test_anderson_darling(x):
    def determinant(u):
        return mpmath.cos(mpmath.pi / 2 * mpmath.sqrt(1 + 4 * u)) / (mpmath.pi * u)

    log = smirnov_tail(x, lambda j: j * (j + 1), determinant)
    assert asymptotic.anderson_darling().tail(x, ">=").log == pytest.approx(log, abs=1e-9)


@pytest.mark.parametrize("x", [0.3, 0.99, 1.36, 12])
def test_laws_that_are_kolmogorovs_in_disguise(x):
    for side, log in ((">=", stats.kstwobign.logsf(x)), ("<=", stats.kstwobign.logcdf(x))):
        assert asymptotic.kolmogorov().tail(x, side).log == pytest.approx(log, abs=1e-10)
        assert asymptotic.kiefer(1).tail(x * x, side).log == pytest.approx(log, abs=1e-10)
        # Two degrees of freedom pair the eigenvalues, as Watson's statistic does.
        paired = asymptotic.cramer_von_mises(2).tail(4 * x * x / math.pi**2, side).log
        assert paired == pytest.approx(log, abs=1e-10)


@pytest.mark.parametrize("x", [0.7, 1.19, 1.747, 9])
def test_kuiper_is_kiefer_in_three_dimensions(x):
    for side in (">=", "<="):
        expected = asymptotic.kiefer(3).tail(x * x, side).log
        assert asymptotic.kuiper().tail(x, side).log == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("df", [2, 19, 99])
def test_kiefers_two_formulas_meet(df):
    law = asymptotic.kiefer(df)
    points = [law.mean + math.sqrt(law.variance) * z / 50 for z in range(100, 400)]
    logs = [law.tail(x, ">=").log for x in points]
    assert logs[0] > math.log(1e-3) > logs[-1]
    bends = [
        a - 3 * b + 3 * c - d
        for a, b, c, d in zip(logs, logs[1:], logs[2:], logs[3:], strict=False)
    ]
    assert max(map(abs, bends)) < 1e-5


@pytest.mark.parametrize(
    "law", [asymptotic.smirnov(), asymptotic.watson(), asymptotic.anderson_darling(19)]
)
def test_moments(law):
    top = law.mean + 30 * math.sqrt(law.variance)
    mean, half_square = (
        integrate.quad(lambda x, k=k: x**k * law.beyond(x, ">="), 0, top)[0] for k in (0, 1)
    )
    assert (mean, 2 * half_square - mean**2) == pytest.approx(law.moments(), rel=1e-6)


def test_chi_square_past_underflow():
    assert asymptotic.chi_square(2).tail(4000, ">=").log == pytest.approx(-2000, abs=1e-9)
