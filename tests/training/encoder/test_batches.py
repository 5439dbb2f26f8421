import sys
from functools import partial

import numpy as np
import pytest

from oasis.corpus import read_corpus
from oasis.features.encoder import Encoder
from oasis.language import Lexicon
from oasis.training.data.augmentation import _near_the_speaker
from oasis.training.data.examples import AugmentedExample, ExampleSampler
from oasis.training.encoder import batches
from oasis.training.encoder.batches import CONTEXT_AFTER, CONTEXT_BEFORE
from oasis.training.encoder.labels import labels_of
from oasis.training.encoder.rounds import Rounds, made_ahead
from oasis.training.preparation import prepare
from oasis.training.workspace import Workspace


@pytest.fixture(scope="module")
def examples(tones, work):
    return ExampleSampler(prepare([read_corpus(tones)], Lexicon.letters(), Workspace(work), seed=0, jobs=1), 0.01)


@pytest.mark.parametrize("in_stream", [False, True])
def test_the_labels_lie_on_their_sounds_whatever_is_heard_around_them(examples, in_stream, monkeypatch):
    monkeypatch.setattr(batches, "_STREAM_SHARE", float(in_stream))
    rng = np.random.default_rng(0)
    bucket = batches.Bucket([examples.draw(rng) for _ in range(60)], 120, 0)
    batch = batches.batch_of(examples, Encoder({}), None, bucket, rng)
    assert (batch.labels.steps, batch.views.shape[1]) == (60, 120 + in_stream * (CONTEXT_BEFORE + CONTEXT_AFTER))
    is_speech = batch.labels.step_units > 0
    loudest = batch.views[:, 1::2, :, 0].max(axis=2)

    def agreement(shift):
        levels = np.roll(loudest, -batch.first - shift, axis=1)[:, : batch.labels.steps]
        return np.corrcoef(levels.ravel(), is_speech.ravel())[0, 1]

    assert agreement(0) > max(agreement(-4), agreement(4))


@pytest.mark.parametrize(("first", "edges"), [(120, [0, 60, 120, 204, 260, 300]), (75, [0, 204, 260, 300])])
def test_another_talker_is_heard_near_the_speaker_and_beyond_the_labels_but_not_in_a_long_pause(first, edges):
    gains = _near_the_speaker(48000, 160 * np.arange(first, 150), slice(9600, 41600), np.random.default_rng(0))
    assert (np.flatnonzero(np.diff(gains > 0, prepend=False, append=False)) / 160).tolist() == edges


def test_labels_worked_by_hand():
    rows = ([0, 3, 2, 5], [0, 2, 8, 8.6, 12]), ([4, 0], [0, 4, 12])  # in frames; the 2 is too short for a step
    labels = labels_of([AugmentedExample(None, *map(np.array, row)) for row in rows], np.random.default_rng(0))
    assert labels.units.tolist() == [[0, 3, 5], [4, 0, -1]] and labels.bounds.tolist() == [[0, 1, 4, 6], [0, 2, 6, 6]]
    assert labels.step_units.tolist() == [[0, 3, 3, 3, 5, 5], [4, 4, 0, 0, 0, 0]]
    np.testing.assert_allclose(labels.progress[0], [1 / 2, 1 / 6, 1 / 2, 5 / 6, 1 / 4, 3 / 4])
    assert labels.neighbours[0].tolist() == [[0, 0], *[[0, 5]] * 3, *[[3, 0]] * 2] and not labels.neighbours[1].any()
    phones = np.flatnonzero(labels.span_units)
    assert labels.spans[phones].tolist() == [[1, 4], [4, 6], [6, 8]] and labels.span_units[phones].tolist() == [3, 5, 4]


@pytest.mark.skipif(sys.platform != "linux", reason="the workers are forked")
def test_batches_that_are_made_ahead_are_the_same(examples, monkeypatch):
    monkeypatch.setattr(batches, "_POOL", 6)
    rounds = Rounds(
        lambda number: batches.buckets(examples, 1, 500, np.random.default_rng(number)),
        partial(batches.batch_of, examples, Encoder({}), None),
    )
    for number, lessons in zip(range(3, 9), made_ahead(rounds, range(3, 9), jobs=2), strict=True):
        for ahead, (steps, make) in zip(lessons, rounds.lessons(number), strict=True):
            assert ahead.steps == steps
            np.testing.assert_equal(ahead.batch, make())
