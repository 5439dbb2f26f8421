import itertools
from dataclasses import replace

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from oasis import Grammar, Recognizer
from oasis.language import one_of, repeat
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.tambakas.boundaries import EnergyRules, PrototypeBoundaries
from oasis.papers.tambakas.preselection import Preselection, string_costs
from oasis.papers.tambakas.prototypes import Prototypes
from oasis.papers.tambakas.training.energy_analysis import find_rules, significant
from oasis.sources.tables.spectral_change import SpectralChange
from tests.tones import LETTERS, RATE, sounded, tone_model

# Frames are (energy, colour). Unit 1 has colour 0, and unit 2 colour 10.
PROTOTYPES = Prototypes(np.diag([0.0, 1.0]), np.array([[[0, -50.0], [0, 0], [0, 10]]]))


def proposed(energy, colour, mean_duration=99, rules=None):
    proposer = PrototypeBoundaries(PROTOTYPES, np.full(3, mean_duration), 1.0, rules)
    return np.flatnonzero(proposer.propose(np.stack(np.broadcast_arrays(energy, colour), axis=1))).tolist()


def test_rules_by_hand():
    """Both groups have a deviation of 1 and five members, and t is 2.776. F is 62.5, and then 0.625."""
    around = np.array([-1.0, -1, 0, 1, 1])
    rules = significant({1: around, 2: around + 5, 3: np.array([9.0, 8])}, mean_energy=1.0)
    assert rules == {2: pytest.approx((5, 2.776 * np.sqrt(1.2)), abs=1e-3)}
    assert significant({1: around + 5, 2: around + 5.5}, mean_energy=1.0) == {}


def test_the_analysis_finds_the_end_that_context_changes():
    units = np.tile([1, 2, 1, 3], 40)
    energy = np.random.default_rng(0).normal(0, 0.1, (160, 4))
    energy[0::4, -1] -= 3
    energy[2::4, -1] += 1
    spans = 4 * np.arange(160)[:, None] + (0, 4)
    rules = find_rules(AlignedFrames(0.01, 4, energy.reshape(-1, 1), spans, units, 0 * units, 0 * units), np.arange(4))
    np.testing.assert_allclose(rules.expected[1, 1, 2:], [-3, 1], atol=0.05)
    assert np.isfinite(rules.expected).sum() == 2


def test_the_baseline_proposes_crossings_and_transitions_and_else_mean_durations():
    colour, energy = np.repeat([0.0, 10], [10, 30]), np.repeat([0.0, 3, 3.5], [17, 6, 17])
    assert proposed(0.0, colour) == [10]
    assert proposed(energy, colour) == [10, 17]
    assert proposed(energy, colour, mean_duration=9) == [10, 17, 26, 35]


@pytest.mark.parametrize(("left", "boundaries"), [(1.2, [6, 9, 10, 12]), (5.0, [6, 10]), (np.nan, [6, 10])])
def test_rules_add_their_best_frames_and_the_midpoint(left, boundaries):
    expected = np.full((2, 3, 3), np.nan)
    expected[0, 2, 1], expected[1, 1, 2] = left, 0.5  # unit 2 begins at `left`, and unit 1 ends at frame 5
    rules = EnergyRules(np.arange(3), expected, np.full((2, 3, 3), 0.3))
    assert proposed(np.arange(20) / 10, np.repeat([0.0, 10], 10), rules=rules) == boundaries


@pytest.mark.parametrize("seed", range(3))
def test_proposals_need_no_more_context_than_they_declare(seed):
    rng = np.random.default_rng(seed)
    frames = np.repeat(rng.normal(3, 5, (40, 2)), rng.integers(1, 25, 40), axis=0)
    frames += rng.normal(0, 0.2, frames.shape)
    rules = EnergyRules(np.arange(3), rng.normal(3, 3, (2, 3, 3)), np.full((2, 3, 3), 4.0))
    for proposer in PrototypeBoundaries(PROTOTYPES, np.array([3, 4, 6]), 1.0, rules), SpectralChange(2):
        before, after = proposer.context
        alone = [proposer.propose(frames[t - before : t + after + 1])[before] for t in range(before, 400 - after)]
        assert alone == proposer.propose(frames)[before : 400 - after].tolist()


def test_string_costs_are_weighted_edit_distances():
    rng, costs = np.random.default_rng(0), 4.0 * (1 - np.eye(5))
    costs[0, 1:], costs[1:, 0] = 2, 3
    strings = [rng.integers(1, 5, rng.integers(1, 8)).tolist() for _ in range(50)]
    said, bounds = np.concatenate(strings), np.cumsum([0, *map(len, strings)])
    for heard in [], [2], [1, 4, 4, 2, 3]:
        expected = [Levenshtein.distance(string, heard, weights=(2, 3, 4)) for string in strings]
        assert string_costs(costs, said, bounds, heard).tolist() == expected


def two_passes(model, size):
    return replace(model, preselection=Preselection(1 - np.eye(len(model.units)), model.search, size))


@pytest.mark.parametrize("hmm", [False, True])
def test_two_passes_rank_only_the_nearest_words_and_score_them_as_one_pass_does(hmm):
    model, samples = tone_model(hmm), sounded(0.1, "bead", 0.1)[0]
    words = Grammar.from_phrases(map("".join, itertools.permutations(LETTERS, 4))).spoken(model.lexicon, model.units)
    table = model.table(samples)
    found = two_passes(model, 12).decoder(words).decode(table, model.search, 50)
    assert len(found) == 12
    assert [Levenshtein.distance(each.labels[0], "bead") for each in found] == [0] + [1] * 11
    (best,) = model.decoder(words).decode(table, model.search)
    assert (found[0].labels, found[0].score) == (best.labels, pytest.approx(best.score))


def test_other_grammars_get_one_pass():
    loop, model = Grammar(), two_passes(tone_model(), 1)
    loop.add_rule("words", repeat(one_of("bad", "face", "egg")))
    samples = sounded(0.1, "face", 0.1, "bad", 0.1)[0]
    for grammar in loop, Grammar.from_phrases(["bad", "face", "face bad"]):
        assert Recognizer(grammar, model=model, threshold=0).recognize(samples, RATE).text == "face bad"
