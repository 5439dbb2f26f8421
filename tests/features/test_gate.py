import numpy as np
import pytest

import oasis
from oasis.features.gate import Gate
from oasis.features.spectra import BandPower
from tests.tones import RATE, sounded, tone_model


def bursts(rng):
    """Noise or a rumble, with a few sounds in it."""
    samples = rng.normal(0, 1e-3, int(rng.uniform(2, 9) * RATE))
    samples += rng.integers(2) * 0.05 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / RATE)
    starts = rng.integers(len(samples) - RATE // 2, size=rng.integers(4))
    for start in starts:
        samples[start : start + RATE // 4] += rng.normal(0, 0.05, RATE // 4)
    return np.float32(samples), starts


@pytest.mark.parametrize("seed", range(20))
def test_each_sound_passes_with_its_margins_whatever_the_chunks(seed):
    rng = np.random.default_rng(seed)
    samples, starts = bursts(rng)
    whole = Gate().push(samples, True)
    gate, chunks = Gate(), np.split(samples, np.sort(rng.integers(len(samples), size=40)))
    np.testing.assert_array_equal(
        np.concatenate([gate.push(chunk, chunk is chunks[-1]).samples for chunk in chunks]), whole.samples
    )
    passed = np.zeros(len(samples), bool)
    for (at, time), end in zip(whole.starts, [*(at for at, _ in whole.starts[1:]), len(whole.samples)], strict=True):
        passed[time : time + end - at] = True
        np.testing.assert_array_equal(whole.samples[at + 160 : end], samples[time + 160 : time + end - at])
    assert all(passed[max(start - RATE // 4, 0) : start + RATE * 3 // 4].all() for start in starts)
    assert passed.sum() / RATE <= 0.6 + 1.3 * len(starts)


def test_a_cut_in_a_hum_does_not_click():
    samples = np.float32(0.3 * np.sin(2 * np.pi * 47 * np.arange(4 * RATE) / RATE))
    samples[3 * RATE :][:800] += np.float32(np.random.default_rng(0).normal(0, 0.3, 800))
    passed = Gate().push(samples, True)
    cut = passed.starts[1][0]
    assert np.abs(np.diff(passed.samples[cut - 50 : cut + 200])).max() < 0.012  # the hum's own slope is 0.006


def test_a_file_keeps_its_times_and_spares_the_model_its_pauses(monkeypatch):
    heard, push = [], BandPower.push
    monkeypatch.setattr(BandPower, "push", lambda *given: heard.append(len(given[1])) or push(*given))
    samples, truth = sounded(5.0, "bad", 7.31, "cafe", 4.0)
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(["bad cafe"]), model=tone_model())
    result = recognizer.recognize(samples, RATE, offset=1.0)
    np.testing.assert_allclose([(w.start, w.end) for w in result.words], [word[1:] for word in truth], atol=0.03)
    assert sum(heard) < 3.2 * RATE
