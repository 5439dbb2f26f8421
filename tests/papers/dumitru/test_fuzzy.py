import itertools

import numpy as np
import pytest
from hmmlearn.hmm import GaussianHMM

from oasis.papers.dumitru.fuzzy_hmm import FuzzyHmm, state_occupancies
from oasis.papers.dumitru.fuzzy_perceptron import fuzzified
from oasis.papers.dumitru.training.fuzzy_perceptron import (
    Fuzziness,
    class_distances,
    fit_fuzzy_perceptron,
    linguistic_sets,
    memberships,
)
from oasis.sources.classifiers.mixtures import GaussianMixtures
from oasis.training.classifiers.perceptrons import Labelled


class Given:
    def score_frames(self, frames):
        return frames


def transitions(staying):
    return np.diag(staying) + np.diag(1 - staying[:-1], 1)


def test_an_additive_measure_gives_the_forward_score_and_posteriors_of_hmmlearn():
    rng, staying = np.random.default_rng(0), np.array([[0.6, 0.3, 0.8], [0.2, 0.7, 0.5]])
    means, frames = rng.normal(size=(6, 1, 2)), rng.normal(size=(14, 2)).astype(np.float32)
    mixtures, spans = GaussianMixtures(np.zeros((6, 1)), means, np.ones((6, 1, 2))), np.array([[2, 14], [0, 3], [2, 9]])
    scores = FuzzyHmm(mixtures, np.log(staying), 0.0).score(frames, spans)
    for (row, (start, end)), unit in itertools.product(enumerate(spans), range(2)):
        # A fourth state, which alone can emit one more frame, makes every path leave from the last.
        peer = GaussianHMM(4)
        peer.startprob_, peer.transmat_ = np.eye(4)[0], transitions(np.append(staying[unit], 1))
        peer.means_, peer.covars_ = np.vstack([means[3 * unit : 3 * unit + 3, 0], [50, 50]]), np.ones((4, 2))
        score, posteriors = peer.score_samples(np.vstack([frames[start:end], [50, 50]]))
        assert scores[row, unit] == pytest.approx(score + np.log(2 * np.pi), abs=1e-4)
        densities = mixtures.score_frames(frames[start:end])[:, 3 * unit : 3 * unit + 3]
        occupancies = state_occupancies(densities, np.array([0, end - start]), np.log(staying[unit]), 0.0)
        np.testing.assert_allclose(occupancies, posteriors[:-1, :3], atol=1e-5)


def test_the_choquet_integral_by_hand():
    """After two frames the variables are 0.6 and 0.2, so the densities are 1 and 1/3, and both together measure 7/6.

    Staying in the last state (0.7) is likelier than reaching it (0.4): 0.7 * 1/3 + 0.4 * (7/6 - 1/3) = 17/30.
    """
    frames, loops = np.log(np.float32([[1, 1], [1, 0.5], [1, 0.25]])), np.log([[0.6, 0.7]])
    score = FuzzyHmm(Given(), loops, -0.5).score(frames, np.array([[0, 3]]))
    assert np.exp(score[0, 0]) == pytest.approx(0.6 * 17 / 30 * 0.25 * 0.3, rel=1e-5)
    np.testing.assert_allclose(
        state_occupancies(frames, np.array([0, 3]), loops[0], -0.5)[1], [10 / 17, 7 / 17], rtol=1e-5
    )


@pytest.mark.parametrize("interaction", [-1.0, -0.3, 2.0])
def test_against_the_definition_of_the_choquet_integral(interaction):
    rng = np.random.default_rng(1)
    staying, emissions = rng.uniform(0.1, 0.9, 4), rng.uniform(0.01, 1, (9, 4))
    forward = np.eye(4)[0] * emissions[0]
    for emitted in emissions[1:]:
        integrals = []
        for moves in transitions(staying).T:
            order = np.argsort(-moves)
            measures = (np.cumprod(1 + interaction * forward[order] / forward.max()) - 1) / interaction
            integrals.append(moves[order] @ np.diff(measures, prepend=0))
        forward = forward.max() * np.array(integrals) * emitted
    score = FuzzyHmm(Given(), np.log([staying]), interaction).score(np.log(emissions), np.array([[0, 9]]))
    assert score[0, 0] == pytest.approx(np.log(forward[-1] * (1 - staying[-1])), abs=1e-4)


def test_long_and_brief_spans_stay_finite():
    frames = np.random.default_rng(0).normal(-60, 50, (300, 6)).astype(np.float32)
    source = FuzzyHmm(Given(), np.log(np.full((2, 3), 0.5)), -1.0)
    assert np.isfinite(source.score(frames, np.array([[0, 300], [7, 8], [298, 300]]))).all()


def test_the_pi_function_and_its_sets_by_hand():
    centres, radii = linguistic_sets(np.array([[2.0], [10.0]]), overlap=0.8)
    np.testing.assert_allclose([centres[:, 0], radii[:, 0]], [[3.5, 6, 8.5], [5, 4, 5]], atol=1e-4)
    medium = fuzzified(np.array([[6.0], [7], [4], [9], [11]]), centres, radii)[:, 1]
    np.testing.assert_allclose(medium, [1, 0.875, 0.5, 0.125, 0], atol=1e-4)


def test_class_memberships_by_hand():
    examples = Labelled(np.float32([[-1, -2], [1, 2], [4, 9], [2, 11]]), np.array([0, 0, 1, 1]))
    distances = class_distances(examples, 3)
    np.testing.assert_allclose(distances[1], [np.sqrt(1 + 1), np.sqrt(4 + 64), np.inf], rtol=1e-4)
    np.testing.assert_allclose(memberships(np.array([0, 2, 6, np.inf]), 2, 2), [1, 0.5, 0.1, 0], atol=1e-6)


def test_the_network_learns_the_memberships():
    labels = np.arange(600) % 2
    examples = Labelled(np.float32(np.random.default_rng(0).normal(size=(600, 1)) + 4 * labels[:, None]), labels)
    network = fit_fuzzy_perceptron(examples, 2, 16, Fuzziness(0.8, 3.0, 2.0, own_class=False), updates=1500)
    # Half of a normal lies within 0.674 deviations, so a membership is one half at about 2.
    expected = [[1, 0.2], [0.5, 0.5], [0.2, 1]]
    np.testing.assert_allclose(np.exp(network.logits(np.float32([[0], [2], [4]]))), expected, atol=0.08)
