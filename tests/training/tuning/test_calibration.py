from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import oasis
from oasis.language.meaning import Meaning
from oasis.recognizer.confidence.candidates import Candidate
from oasis.recognizer.passes import Outcome
from oasis.recognizer.word_spans import words_in
from oasis.search import Segment, Solution
from oasis.sources.classifiers.confidence import ConfidenceModel, Evidence
from oasis.sources.classifiers.networks import Perceptron
from oasis.training.tuning.confidence import Competition, best_scaling, fit_confidence, rescaled
from oasis.training.tuning.exponents import beats_chance
from oasis.training.tuning.trials import Trial, labelled


def outcome_of(*texts):
    def candidate(score, text):
        segments = tuple(Segment(1, at, at + 1, 0.0, 0.0, word, True) for at, word in enumerate(text.split()))
        solution = Solution(score, segments)
        return Candidate(
            solution, words_in(solution), Meaning(text), Meaning(text), text.split(), tuple(text.encode()), False
        )

    return Outcome([candidate(-3.0 * rank, text) for rank, text in enumerate(texts)], None, 2.0)


@pytest.mark.parametrize(
    ("said", "right", "blamed"),
    [
        ("write a cup of tea", 0, "------"),
        ("right a cup of tea", 0, "------"),
        ("write a cup of coffee", 1, "-----x"),
        ("write a mug of tea", None, "---x--"),
        ("never write a cup of tea", None, "xx----"),
        ("we all mean it well", None, "xxxxxx"),
    ],
)
def test_a_trial_knows_which_competitors_may_have_been_said(said, right, blamed):
    trial = labelled(outcome_of("write a cup of tea", "write a cup of coffee"), tuple(said.split()), oasis.Model.load())
    assert (trial.leads, trial.right, trial.blamed) == ([0, 1.5], right, [mark == "x" for mark in blamed])


def test_a_sentence_that_is_wrong_only_in_swallowed_words_is_left_out():
    assert labelled(outcome_of("a cup of tea"), ("cup", "tea"), oasis.Model.load()) is None


def drawn(count, seed):
    """Trials whose true log odds are 2x - 2 for no sentence and -y - 2 for each word, at a sharpness of 0.7."""
    rng, trials = np.random.default_rng(seed), []
    for _ in range(count):
        x, ys, lead = rng.normal(), rng.normal(0, 1.5, rng.integers(1, 4)), rng.uniform(0, 5)
        odds = np.exp([0, -0.7 * lead, 2 * x - 2, *(-ys - 2)])
        winner = rng.choice(len(odds), p=odds / odds.sum())
        evidence, blamed = Evidence({"x": x}, [{"y": y} for y in ys]), np.arange(2, len(odds)) == winner
        trials.append(Trial(evidence, [0, lead], winner if winner < 2 else None, blamed))
    return trials


def test_the_gradient_is_that_of_the_loss():
    trials, rng = drawn(12, 0), np.random.default_rng(1)
    competition, log_odds = Competition(trials, [], rng.random(12)), rng.normal(size=sum(len(t.blamed) for t in trials))
    _, by_odds, by_sharpness = competition.loss(log_odds, 0.4)
    numerical = approx_fprime(np.append(log_odds, 0.4), lambda point: competition.loss(point[:-1], point[-1])[0])
    np.testing.assert_allclose([*by_odds, by_sharpness], numerical, atol=1e-5)


def test_fitting_finds_the_odds_that_the_trials_were_drawn_from():
    model = fit_confidence(drawn(6000, 0), ["x"], ["y"], seed=0)
    found = model.log_odds(Evidence({"x": 0.5}, [{"y": -2}, {"y": 0}]))
    assert [*found, model.sharpness] == pytest.approx([-1, 0, -2, 0.7], abs=0.25)
    assert best_scaling(rescaled(model, 2, 3), drawn(6000, 1)) == pytest.approx((0.5, -1.5), abs=0.15)


@pytest.mark.parametrize(
    ("before", "after", "expected"), [(100, 91, False), (100, 90, True), (9, 5, False), (9, 4, True)]
)
def test_tuning_must_mend_five_errors_and_the_root_of_their_count(before, after, expected):
    assert beats_chance(before / 10, after / 10, n_words=1000) == expected


def test_a_sentence_with_a_wildcard_has_networks_of_its_own_also_after_rescaling():
    def constant(bias):
        return ConfidenceModel((), (), *[Perceptron((np.zeros((0, 1), np.float32),), (np.float32([bias]),))] * 2)

    model = rescaled(replace(constant(-1), with_wildcards=constant(2)), 3, 0.5)
    odds = [model.log_odds(Evidence({"wildcard_share": share}, [{}])).tolist() for share in (0, 0.2)]
    assert odds == [[-2.5, -2.5], [6.5, 6.5]]
