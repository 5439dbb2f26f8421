import numpy as np
import pytest

from oasis import Model
from oasis.features.agc import NonlinearAgc
from oasis.features.bark import BANDS, HOPS_IN_A_STEP, BarkBands
from oasis.features.fourier import power_spectra
from oasis.features.pooling import pool, split_in_thirds, thirds_and_edges
from oasis.features.segments import SegmentFeatures
from oasis.features.streaming import RATE


@pytest.fixture(scope="module", params=["bark", "encoder"])
def front_end(request):
    return BarkBands() if request.param == "bark" else Model.load("en").front_end


def test_chunks_give_the_frames_of_the_whole(front_end, speech):
    stage, rng = front_end.begin(), np.random.default_rng(0)
    chunks = np.split(speech, np.sort([0, 0, 1, *rng.integers(len(speech), size=20)]))
    frames = np.concatenate([*(stage.push(chunk, False) for chunk in chunks), stage.push(speech[:0], True)])
    np.testing.assert_allclose(frames, front_end.begin().push(speech, True), atol=2e-3)
    assert len(frames) * front_end.step == pytest.approx(len(speech) / RATE, abs=0.05)


def test_the_level_does_not_matter(front_end, speech):
    noisy = speech + 1e-3 * np.random.default_rng(0).standard_normal(len(speech), np.float32)
    loud, quiet = (front_end.begin().push(gain * noisy, True) for gain in (np.float32(1), np.float32(0.05)))
    np.testing.assert_allclose(quiet, loud, atol=0.05)


def test_the_encoder_looks_at_most_300_ms_ahead(speech):
    encoder = Model.load("en").front_end
    stage, given = encoder.begin(), 0
    for heard in range(80, RATE, 80):
        given += len(stage.push(speech[heard - 80 : heard], False))
        assert heard / RATE - (given + 1) * encoder.step < 0.3


@pytest.mark.parametrize(("count", "window", "size"), [(0, 8, 8), (1, 5, 8), (70, 400, 512)])
def test_power_spectra_equal_numpys(count, window, size):
    rng = np.random.default_rng(count)
    samples, taper = rng.normal(3, 1, 7 * count + window), rng.random(window)
    windows = np.lib.stride_tricks.sliding_window_view(samples, window)[::7][:count]
    expected = np.abs(np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper, size)) ** 2
    np.testing.assert_allclose(power_spectra(samples, count, 7, taper, size).T, expected, rtol=1e-3, atol=1e-3)


def test_the_agc_solves_its_equation_and_settles_at_the_square_root():
    x = np.concatenate([np.random.default_rng(0).random((50, 2)), np.full((3000, 2), 4.0)])
    y = NonlinearAgc(time_constant=1.0).begin(100).push(x, True)
    gains, memory = x / y, np.exp(-1 / 100)
    np.testing.assert_allclose(gains[1:], memory * gains[:-1] + (1 - memory) * y[1:], rtol=1e-5)
    np.testing.assert_allclose(y[-1], 2, rtol=1e-4)


def test_segment_features_equal_plain_means():
    bands = np.random.default_rng(0).random((20 * HOPS_IN_A_STEP, BANDS), np.float32)
    (row,) = SegmentFeatures(deviations=True).of(bands.reshape(20, -1), np.array([[6, 9]]))
    thirds = bands[42:63].reshape(3, 7, BANDS)
    context = [bands[28:42].mean(axis=0), bands[63:77].mean(axis=0)]  # (150 ms - 63 ms) / 2 is 14 hops
    expected = [thirds.mean(axis=1).ravel(), thirds.std(axis=1).ravel(), [0.3, np.log(3)], *context]
    for edge in (42, 63):
        change = (bands[edge : edge + 5].mean(axis=0) - bands[edge - 5 : edge].mean(axis=0)).reshape(3, 6)
        expected += [change.clip(min=0).sum(axis=1), -change.clip(max=0).sum(axis=1)]
    np.testing.assert_allclose(row, np.concatenate(expected), atol=1e-4)


def test_pooling_by_hand():
    values = np.arange(6, dtype=np.float32)[:, None, None] * 10 ** np.arange(5, dtype=np.float32)[:, None]
    thirds = pool(values[:, :3], np.array([[0, 6], [4, 5]]), split_in_thirds(6))
    assert thirds[:, 0].tolist() == [(0 + 1) + 10 * (2 + 3) + 100 * (4 + 5), 10 * 4]
    edges = pool(values, np.array([[1, 4]]), thirds_and_edges(6))
    assert edges[0, 0] == 1 + 10 * 2 + 100 * 3 + 1000 * 1 + 10000 * 3
    with pytest.raises(ValueError, match="within 6 frames"):
        pool(values, np.array([[1, 7]]), thirds_and_edges(6))
