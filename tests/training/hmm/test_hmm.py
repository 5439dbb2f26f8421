from itertools import combinations

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM
from scipy.special import logsumexp
from scipy.stats import norm

from oasis.language.transcript import Transcript
from oasis.search import Decoder, Search
from oasis.search.topology import LeftToRight
from oasis.sources import Fusion
from oasis.sources.classifiers.mixtures import GaussianMixtures
from oasis.sources.hmm import HmmStates
from oasis.sources.scores import SourceScores
from oasis.sources.tables.builder import TableBuilder
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.hmm.baum_welch import Hmm, Transcribed, forward_backward, reestimate
from oasis.training.hmm.mixtures import fit_mixtures
from oasis.training.hmm.monophones import even_states


def random_mixtures(rng, n_states, offset=0.0):
    weights = rng.dirichlet([3, 3], n_states)
    return GaussianMixtures(
        np.log(weights), offset + rng.normal(0, 1, (n_states, 2, 3)), rng.uniform(0.5, 2, (n_states, 2, 3))
    )


def every_path(densities, chain, self_loops):
    """Each way to share the frames among the links, with its log probability."""
    for cuts in combinations(range(1, len(densities)), len(chain) - 1):
        lengths = np.diff([0, *cuts, len(densities)])
        states = np.repeat(chain, lengths)
        moves = ((lengths - 1) * self_loops[chain]).sum() + np.log1p(-np.exp(self_loops[chain[:-1]])).sum()
        yield states, densities[np.arange(len(states)), states].sum() + moves


@pytest.mark.parametrize("offset", [0.0, 1000.0])
def test_densities_are_scipys(offset):
    rng = np.random.default_rng(0)
    mixtures, frames = random_mixtures(rng, 4, offset), np.float32(offset + rng.normal(0, 3, (20, 3)))
    parts = norm.logpdf(frames[:, None, None], mixtures.means, np.sqrt(mixtures.variances)).sum(axis=3)
    np.testing.assert_allclose(
        mixtures.score_frames(frames), logsumexp(parts + mixtures.log_weights, axis=2), atol=1e-3
    )


def test_forward_backward_sums_over_every_path_even_where_a_state_recurs():
    rng = np.random.default_rng(1)
    densities, chain, self_loops = rng.normal(0, 3, (9, 3)), np.array([0, 2, 1, 2]), np.log([0.3, 0.6, 0.8])
    paths, scores = zip(*every_path(densities, chain, self_loops), strict=True)
    expected = np.einsum("p,pts->ts", np.exp(scores - logsumexp(scores)), np.eye(3)[np.array(paths)])
    occupancy, score = forward_backward(densities, chain, self_loops)
    assert score == pytest.approx(logsumexp(scores))
    np.testing.assert_allclose(occupancy, expected, atol=1e-9)
    assert forward_backward(densities[:3], chain, self_loops)[1] == -np.inf


def test_a_long_utterance_with_extreme_scores_does_not_underflow():
    densities = np.random.default_rng(2).normal(-5000, 200, (3000, 10))
    occupancy, score = forward_backward(densities, np.arange(200) % 10, np.full(10, np.log(0.9)))
    assert np.isfinite(score)
    np.testing.assert_allclose(occupancy.sum(axis=1), 1, atol=1e-6)


def test_a_pass_of_baum_welch_is_hmmlearns():
    """The last state is so far from the others that hmmlearn's paths, which may end anywhere, end there too."""
    rng = np.random.default_rng(3)
    mixtures, staying = random_mixtures(rng, 3), np.array([0.7, 0.8, 0.9])
    mixtures.means[2] += 9
    utterances = [np.float32(np.vstack([rng.normal(0, 1, (12, 3)), rng.normal(9, 1, (5, 3))])) for _ in range(30)]
    theirs = GMMHMM(3, 2, n_iter=1, init_params="", params="tmw")
    theirs.startprob_, theirs.transmat_ = np.eye(3)[0], np.diag([0.7, 0.8, 1]) + np.diag([0.3, 0.2], 1)
    theirs.weights_, theirs.means_, theirs.covars_ = np.exp(mixtures.log_weights), mixtures.means, mixtures.variances
    theirs.fit(np.vstack(utterances).astype(float), [17] * 30)
    ours, _ = reestimate(Hmm(mixtures, np.log(staying)), [Transcribed(frames, np.arange(3)) for frames in utterances])
    np.testing.assert_allclose(ours.emissions.means, theirs.means_, atol=2e-3)
    np.testing.assert_allclose(np.exp(ours.emissions.log_weights), theirs.weights_, atol=2e-3)
    np.testing.assert_allclose(np.exp(ours.self_loops[:2]), np.diag(theirs.transmat_)[:2], atol=2e-3)


def test_splitting_finds_known_components_and_survives_an_empty_class():
    rng = np.random.default_rng(4)
    features = np.float32(np.concatenate([rng.normal(-3, 1, 3000), rng.normal(4, 0.5, 1000)])[:, None])
    start = fit_mixtures(features, np.zeros(4000, int), n_classes=2, n_components=2)
    hmm = Hmm(start, np.log([0.5, 0.5]))
    for _ in range(10):
        hmm, _ = reestimate(hmm, [Transcribed(features, np.array([0]))])
    np.testing.assert_allclose(hmm.emissions.means[0, :, 0], [-3, 4], atol=0.06)
    np.testing.assert_allclose(np.exp(hmm.emissions.log_weights[0]), [0.75, 0.25], atol=0.01)
    np.testing.assert_allclose(hmm.emissions.variances[0, :, 0], [1, 0.25], atol=0.12)
    assert np.isfinite(hmm.emissions.score_frames(features)).all()


@pytest.mark.parametrize("longest", [1, 4])
def test_the_search_over_states_is_viterbi(longest):
    rng = np.random.default_rng(5)
    mixtures, self_loops = random_mixtures(rng, 6), np.log(rng.uniform(0.3, 0.9, (3, 2)))
    mixtures.means[:2] += 50  # so that no pause is chosen
    frames = np.float32(rng.normal(0, 1, (10, 3)))
    fusion = Fusion({"hmm": HmmStates(mixtures, self_loops)}, {"hmm": 1.0})
    table = fusion.table(SourceScores.joined(list(TableBuilder(fusion, Segmentation(longest), 6).push(frames, True))))
    (found,) = Decoder(LeftToRight(self_loops).expand(Transcript([((2, 1),)]))).decode(table, Search())
    paths = every_path(mixtures.score_frames(frames), np.array([4, 5, 2, 3]), self_loops.ravel())
    states, score = max(paths, key=lambda path: path[1])
    assert found.score == pytest.approx(score, abs=1e-3)
    assert [each.unit for each in found.segments for _ in range(each.start, each.end)] == states.tolist()


def test_states_share_a_segment_evenly():
    assert even_states(np.array([[0, 6], [6, 7]]), np.array([1, 0]), 3).tolist() == [3, 3, 4, 4, 5, 5, 1]
