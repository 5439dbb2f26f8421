from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from oasis.corpus import Clip
from oasis.evaluation.error_rates import Rate
from oasis.evaluation.statistics import by_speaker, difference, estimate, paired_p_value


def rates(counts, total=50):
    return [Rate(int(count), total) for count in counts]


@pytest.mark.parametrize("seed", range(4))
def test_the_paired_test_is_scipys_exact_permutation_test(seed):
    first, second = np.random.default_rng(seed).poisson([[6], [8]], (2, 9))
    expected = stats.permutation_test((first, second), lambda a, b, axis: (a - b).sum(axis), permutation_type="samples")
    assert paired_p_value(rates(first), rates(second)) == pytest.approx(expected.pvalue)


def test_the_paired_test_by_hand():
    assert paired_p_value(rates([1, 2, 3]), rates([1, 2, 3])) == 1
    assert paired_p_value(rates([0] * 5), rates([1, 2, 3, 4, 5])) == 2 / 32
    huge = np.random.default_rng(0).normal(300, 3000, 100).astype(int)
    assert paired_p_value(rates(0 * huge), rates(huge)) == pytest.approx(stats.ttest_1samp(huge, 0).pvalue, abs=0.02)


def test_with_equal_totals_the_difference_has_the_paired_t_interval():
    first, second = np.random.default_rng(1).poisson([[6], [8]], (2, 7))
    expected = stats.ttest_rel(2 * second, 2 * first).confidence_interval()
    assert difference(rates(first), rates(second))[1:] == pytest.approx(tuple(expected))


@pytest.mark.parametrize("errors", [0, 30, 500])
def test_independent_trials_give_wilsons_interval(errors):
    expected = stats.binomtest(errors, 500).proportion_ci(method="wilson")
    found = estimate(rates([1] * errors + [0] * (500 - errors), total=1))
    assert found[1:] == pytest.approx((100 * expected.low, 100 * expected.high), abs=0.02)


def test_the_interval_covers_the_truth_when_a_few_speakers_differ_much():
    rng = np.random.default_rng(2)
    found = [estimate(rates(rng.binomial(50, rng.beta(2, 8, 6)))) for _ in range(600)]
    assert 0.92 < np.mean([low <= 20 <= high for _, low, high in found]) < 0.985


def test_insertions_may_take_the_error_over_a_hundred():
    value, low, high = estimate(rates([60, 70, 80]))
    assert 100 < value == 140 < high
    assert low < value


def test_clips_are_pooled_by_speaker_unless_there_is_only_one():
    def pooled(*speakers):
        return by_speaker([Clip(Path("a.wav"), speaker=name) for name in speakers], rates([1, 2, 4]))

    assert pooled("ann", "bob", "ann") == [Rate(5, 100), Rate(2, 50)]
    assert pooled("ann", "ann", "ann") == pooled("", "", "") == pooled("ann", "", "") == rates([1, 2, 4])
