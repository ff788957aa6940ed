import numpy as np
import pytest
from arch import univariate as arch
from scipy import stats

from tailrisk_core.evaluation import coverage
from tailrisk_core.returns.statistics import exact_count


@pytest.mark.parametrize(("days", "count"), [(4000, 200), (484, 20), (484, 0), (250, 1)])
def test_statistics_equal_archs_and_scipys(days, count):
    breaches = np.random.default_rng(count).permutation(days) < count
    returns, var = np.where(breaches, -2.0, 0.0), np.ones(days)
    for ours, theirs in (
        (coverage.kupiec(breaches, 0.05), arch.kupiec_pof(returns, var, p=0.05)),
        (coverage.independence(breaches), arch.christoffersen_independence(returns, var)),
        (
            coverage.conditional_coverage(breaches, 0.05),
            arch.christoffersen_conditional_coverage(returns, var, p=0.05),
        ),
    ):
        assert ours == pytest.approx((theirs.stat, theirs.pval), abs=1e-9)
    exact = stats.binomtest(count, days, 0.05).pvalue
    assert exact_count(breaches, 0.05).p_value == pytest.approx(exact)


def test_kupiec_matches_the_mathworks_example():
    breaches = np.arange(1043) < 57
    assert coverage.kupiec(breaches, 0.05).statistic == pytest.approx(0.46147, abs=1e-5)
