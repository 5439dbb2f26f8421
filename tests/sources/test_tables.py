from dataclasses import dataclass

import numpy as np
import pytest

from oasis import Model, UsageError
from oasis.sources import Fusion
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.frame_thirds import FrameThirds
from oasis.sources.fusion import ANTI_PHONE
from oasis.sources.scores import SourceScores
from oasis.sources.tables.builder import TableBuilder
from oasis.sources.tables.segmentation import Segmentation


class Neighbours:
    """Unit 0 scores the frame two before the span, and unit 1 the frame after it."""

    context = (2, 1)

    def score(self, frames, spans):
        return np.hstack([frames[spans[:, 0] - 2], frames[spans[:, 1]]])


class Shortness:
    def score(self, frames, spans):
        return spans[:, :1] - spans[:, 1:]


class Both:
    def score_frames(self, frames):
        return np.hstack([frames, -frames])


@dataclass
class Fixed:
    scores: object

    def score(self, frames, spans):
        return np.tile(self.scores, (len(spans), 1))


def tabulated(fusion, segmentation, n_frames, cuts=()):
    builder, chunks = (
        TableBuilder(fusion, segmentation, 2),
        np.split(np.arange(n_frames, dtype=np.float32)[:, None], cuts),
    )
    blocks = [block for chunk in chunks for block in builder.push(chunk, last=chunk is chunks[-1])]
    table = fusion.table(SourceScores.joined(blocks))
    assert table.end == n_frames
    return dict(zip(map(tuple, table.spans.tolist()), table.g1.tolist(), strict=True))


@pytest.mark.parametrize("cuts", [(), (0, 1, 2, 2, 7, 290, 300)])
def test_eq_3_on_every_span_however_the_frames_arrive(cuts):
    fusion = Fusion({"a": Neighbours(), "b": Both(), ANTI_PHONE: Shortness()}, {"a": 2, "b": 0.5, ANTI_PHONE: 1})
    expected = {}
    for start, end in [(low, high) for high in range(1, 301) for low in range(max(high - 4, 0), high)]:
        total = 0.5 * sum(range(start, end))
        expected[start, end] = [2 * max(start - 2, 0) + total + start - end, 2 * min(end, 299) - total + start - end]
    assert tabulated(fusion, Segmentation(4), 300, cuts) == expected


def test_a_fusion_is_a_source():
    inner = Fusion({"a": Neighbours(), "b": Both()}, {"a": 1, "b": 3})
    nested, flat = Fusion({"inner": inner}, {"inner": 2}), Fusion(inner.sources, {"a": 2, "b": 6})
    assert tabulated(nested, Segmentation(3), 9) == tabulated(flat, Segmentation(3), 9)


def test_the_anti_phone_floor_drops_spans_but_never_single_frames():
    fusion = Fusion({ANTI_PHONE: Shortness()}, {ANTI_PHONE: 1})
    for floor, durations in ((-2.5, {1, 2}), (0, {1})):
        assert {end - start for start, end in tabulated(fusion, Segmentation(5, floor), 9)} == durations


@pytest.mark.parametrize("cuts", [(), (1, 3, 4)])
def test_proposed_boundaries_and_the_ends_of_the_recording(cuts):
    class EveryThird:
        def propose(self, frames):
            return frames[:, 0] % 3 == 2

    spans = tabulated(Fusion({"b": Both()}, {"b": 1}), Segmentation(4, boundaries=EveryThird()), 7, cuts)
    assert set(spans) == {(0, 2), (2, 5), (5, 7)} | {(frame, frame + 1) for frame in range(7)}


@pytest.mark.parametrize(("scores", "fault"), [([0, np.nan], "NaN"), ([0, np.inf], "inf"), ([0, 0, 0], "shape")])
def test_a_faulty_source_is_named(scores, fault):
    with pytest.raises(UsageError, match=f"'mine'.*{fault}"):
        tabulated(Fusion({"mine": Fixed(scores)}, {"mine": 1}), Segmentation(2), 4)


def test_each_frame_votes_on_its_third():
    votes = np.log(np.random.default_rng(0).dirichlet(np.ones(4), 6)).astype(np.float32)
    source = FrameThirds(Perceptron((np.eye(4, dtype=np.float32),), (np.zeros(4, np.float32),)))
    expected = [votes[:, 0].sum(), votes[np.arange(6), [1, 1, 2, 2, 3, 3]].sum()]
    np.testing.assert_allclose(source.score(votes, np.array([[0, 6]]))[0], expected, rtol=1e-5)


@pytest.mark.parametrize("name", ["en", "en-classic"])
def test_a_bundled_model_scores_chunks_as_it_scores_the_whole(name, speech):
    model = Model.load(name)
    scoring, chunks = model.begin_scoring(), np.array_split(speech, 13)
    live = SourceScores.joined([block for chunk in chunks for block in scoring.push(chunk, last=chunk is chunks[-1])])
    whole = model.source_scores(speech)
    np.testing.assert_array_equal(live.spans, whole.spans)
    for source, scores in whole.by_source.items():
        np.testing.assert_allclose(live.by_source[source], scores, atol=0.02)
