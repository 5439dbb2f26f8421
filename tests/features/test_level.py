import numpy as np
import pytest

from oasis.features.level import LevelNormaliser

DECAY, FLOOR, MEAN_FRAMES = 0.05, 1e-4, 7


def by_the_formulas(power):
    times = np.arange(len(power))
    peaks = np.array([max(power[: t + 1].sum(axis=1) * np.exp(-DECAY * (t - times[: t + 1]))) for t in times])[:, None]
    floored = power + FLOOR * peaks
    means = np.array([(floored[max(t + 1 - MEAN_FRAMES, 0) : t + 1] ** 0.25).mean(axis=0) for t in times])
    return np.stack([np.log(floored / peaks) / 4 + 2, 2 * np.log(floored**0.25 / means + 0.1)], axis=2)


@pytest.mark.parametrize("gain", [1e-6, 1, 1e9])
def test_the_views_follow_their_formulas_at_any_gain_and_in_any_chunks(gain):
    rng = np.random.default_rng(0)
    power = np.exp(rng.normal(0, 2, (40, 5)) + rng.normal(0, 4, (40, 1)))
    normaliser = LevelNormaliser(5, DECAY, FLOOR, MEAN_FRAMES)
    views = [normaliser.push(chunk, False) for chunk in np.split(power * gain, [0, 3, 4, 25])]
    np.testing.assert_allclose(np.concatenate(views), by_the_formulas(power), atol=1e-5)
