"""The small kernels against their formulas."""

import numpy as np
import pytest
from scipy.special import log_softmax

from oasis.features import level_kernels
from oasis.features.processor import kernels


@pytest.mark.parametrize("width", [1, 15, 16, 33, 5000])
def test_log_softmax(width):
    rng = np.random.default_rng(width)
    rows, scales, bias = (rng.normal(0, 4, shape).astype(np.float32) for shape in ((9, width), 9, width))
    expected = log_softmax(rows.astype(float) * scales[:, None] + bias, axis=1)
    kernels.log_softmax(rows, scales, bias)
    np.testing.assert_allclose(rows, expected, atol=1e-4)


@pytest.mark.parametrize("length", [1, 7, 40])
def test_envelopes_averages_and_powers(length):
    rng, found = np.random.default_rng(length), np.empty(length)
    values, counts = rng.uniform(0, 9, length), rng.integers(0, 2, length, np.uint8)
    apart = np.abs(np.arange(length) - np.arange(length)[:, None])
    level_kernels.envelope(values, 0.7, found)
    np.testing.assert_allclose(found, (values + 0.7 * apart).min(axis=1))
    level_kernels.average(values, counts, 3, found)
    np.testing.assert_allclose(found, (apart <= 3) @ (values * counts) / ((apart <= 3) @ counts + 1e-3))
    level_kernels.block_powers(values.astype(np.float32), 5, powers := np.empty(length // 5 + 1))
    blocks = np.pad(values, (0, 5 - length % 5), "edge").reshape(-1, 5)
    np.testing.assert_allclose(powers, blocks.var(axis=1), atol=1e-4)


def test_a_sound_lies_over_the_least_of_the_recent_hops():
    powers = np.random.default_rng(0).lognormal(0, 0.8, (60, 2)).astype(np.float32)
    both = powers + np.vstack([powers[:1], powers[:-1]])
    expected = [(both[hop] > 4 * both[max(hop - 6, 0) : hop + 1].min(axis=0)).any() for hop in range(60)]
    state, sounds = (np.empty(2, np.float32), np.empty((2, 7), np.float32)), np.zeros(60, np.uint8)
    for first, stop in (0, 1), (1, 5), (5, 60):
        level_kernels.find_sounds(powers[first:stop], 4, first, *state, sounds[first:stop])
    assert sounds.tolist() == expected and 0 < sum(expected) < 60
