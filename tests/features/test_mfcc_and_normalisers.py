from itertools import pairwise

import numpy as np
import pytest
from scipy.fft import dct
from scipy.signal import lfilter

from oasis.features.bark import BarkBands
from oasis.features.mfcc import Mfcc
from oasis.features.normalisers import OfflineMeanDeviation, Rasta, RunningMeanDeviation
from oasis.features.spectra import mel_power
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.segmentations import FrameBoundaries
from oasis.training.classifiers.segmentations import fit_replicator

NORMALISERS = [OfflineMeanDeviation(), OfflineMeanDeviation(per_channel=False), RunningMeanDeviation(0.25), Rasta()]


def whole(stage, rows):
    return stage.push(rows, True)


@pytest.mark.parametrize("front_end", [Mfcc(), Mfcc(9, 1, 1.0, 0.2, 0.0), *map(BarkBands, NORMALISERS)], ids=repr)
def test_chunks_give_the_frames_of_the_whole(front_end, speech):
    stage, cuts = front_end.begin(), [0, 0, 1, 333, 5000, 5001, 21000, len(speech)]
    chunks = [stage.push(speech[start:end], False) for start, end in pairwise(cuts)] + [stage.push(speech[:0], True)]
    np.testing.assert_allclose(np.concatenate(chunks), whole(front_end.begin(), speech), atol=5e-3)
    for short in speech[:0], speech[:1], np.zeros(4000, np.float32):
        assert np.isfinite(whole(front_end.begin(), short)).all()


def test_mfcc_are_the_cosine_transform_of_log_mel_bands_with_two_deltas():
    noise = np.random.default_rng(0).normal(0, 0.1, 8000).astype(np.float32)
    frames = whole(Mfcc(mean_share=0.0).begin(), noise)
    assert frames.shape == (50, 39)
    expected = dct(np.log(whole(mel_power(), noise)), norm="ortho")[:, 1:13]
    np.testing.assert_allclose(frames[:, 1:13], expected, atol=0.05)  # the floor moves the weakest bands a little
    for first in 0, 13:
        slope = np.polyfit(np.arange(5), frames[18:23, first : first + 13], 1)[0]
        np.testing.assert_allclose(frames[20, first + 13 : first + 26], slope, atol=1e-4)


def test_mfcc_ignore_the_level_and_the_mean_takes_out_a_channel():
    noise = np.random.default_rng(0).normal(0, 0.1, 16000).astype(np.float32)
    muffled = lfilter([1], [1, -0.7], noise).astype(np.float32)
    clean, loud, other = (whole(Mfcc(mean_share=1.0).begin(), each) for each in (noise, 8 * noise, muffled))
    np.testing.assert_allclose(loud, clean, atol=1e-3)
    assert np.abs(other - clean)[:, 1:].mean() < 0.03


def test_normalisers_follow_their_formulas():
    rows = np.random.default_rng(1).uniform(0.1, 1, (300, 18)).astype(np.float32) * np.arange(1, 19, dtype=np.float32)
    np.testing.assert_allclose(whole(NORMALISERS[0].begin(100), rows), (rows - rows.mean(0)) / rows.std(0), atol=1e-3)
    np.testing.assert_allclose(whole(NORMALISERS[1].begin(100), rows), (rows - rows.mean()) / rows.std(), atol=1e-3)
    pole, mean, variance = np.exp(-1 / 25), 0.0, 0.0
    for row in rows:
        mean = pole * mean + (1 - pole) * row
        variance = pole * variance + (1 - pole) * (row - mean) ** 2
    np.testing.assert_allclose(whole(NORMALISERS[2].begin(100), rows)[-1], (row - mean) / np.sqrt(variance), atol=1e-3)


def test_rasta_is_the_published_filter_and_removes_a_fixed_channel():
    rows = np.exp(np.random.default_rng(2).normal(0, 1, (100, 18))).astype(np.float32)
    rows[:5] = 1
    published = lfilter([0.2, 0.1, 0, -0.1, -0.2], [1, -0.98], np.log(rows), axis=0)
    ours = whole(Rasta().begin(100), rows * np.arange(1, 19, dtype=np.float32))
    np.testing.assert_allclose(np.log(ours[:-2]), published[2:], atol=1e-4)  # ours takes out the delay


def test_a_segment_scores_a_boundary_at_its_end_and_none_inside():
    probabilities = np.array([0.5, 0.1, 0.2, 0.9, 0.3])  # of a boundary just before each frame
    source = FrameBoundaries(Perceptron((np.array([[0.0], [1.0]]),), (np.zeros(1),)), reach=1)
    scores = source.score(np.log(probabilities / (1 - probabilities))[:, None], np.array([[0, 3], [3, 4], [2, 4]]))
    np.testing.assert_allclose(np.exp(scores[:, 0]), [0.9 * 0.8 * 0.9, 0.3, 0.1 * 0.3])


def test_a_replicator_tells_what_it_was_not_trained_on():
    rng = np.random.default_rng(3)
    phones = np.float32(rng.normal(0, 1, (600, 3)) @ rng.normal(0, 1, (3, 40)))
    replicator = fit_replicator(phones[:200], phones[200:400], seed=0)
    assert 0.8 < (replicator.logits(phones[400:]) > 0).mean() < 0.97
    assert (replicator.logits(rng.permuted(phones[400:], axis=0)) < 0).mean() > 0.95
