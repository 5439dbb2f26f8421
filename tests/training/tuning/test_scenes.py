from types import SimpleNamespace

import numpy as np
import pytest

from oasis.features.streaming import RATE
from oasis.training.tuning.scenes import Scenes


@pytest.mark.parametrize("seed", range(10))
def test_talk_from_afar_is_muffled_and_barely_stands_out_of_the_hiss(seed):
    rng = np.random.default_rng(seed)
    nothing = SimpleNamespace(clips=[], held_out_noise=[], by_folder=list, talk=[], held_out=[])
    heard = Scenes(nothing).from_afar(rng.standard_normal(RATE, np.float32), rng)
    before, during = heard[RATE // 10 : 4 * RATE // 10], heard[6 * RATE // 10 : 14 * RATE // 10]
    assert heard.dtype == np.float32
    assert 1 < 20 * np.log10(during.std() / before.std()) < 18
    low, high = np.array_split(np.abs(np.fft.rfft(during)) ** 2, 2)
    assert low.sum() > 1.5 * high.sum()
