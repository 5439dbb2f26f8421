"""The measuring scripts' own sums. A fault in one would make a peer look bad."""

import random
from itertools import product

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

import oasis
from benchmarks._nearest import nearest
from experiments.fair_match import with_interval
from oasis.recognizer.task import Task

PHRASES = ["one", "nine", "seven", "two", "too", "forty two", "turn on the light", "turn off the night light"]


@pytest.fixture(scope="module")
def task():
    return Task.of(oasis.Model.load(), oasis.Grammar.from_phrases(PHRASES), fillers=())


@pytest.mark.parametrize(
    ("text", "expected"), [(" One.", "one"), ("7", "seven"), ("42!", "forty two"), ("Too.", "too"), ("Two.", "two")]
)
def test_free_text_finds_its_sentence(task, text, expected):
    assert nearest(task, text).text == expected


def test_no_sentence_is_nearer_by_brute_force(task):
    def ways(text):
        return [sum(map(tuple, each), ()) for each in product(*map(task.model.lexicon.pronounce, text.split()))]

    def distance(text, sentence):
        return min(Levenshtein.distance(one, other) for one in ways(text) for other in ways(sentence))

    rng, words = random.Random(0), "turn on off a light night fourteen heaven won to the bye".split()
    for _ in range(50):
        text = " ".join(rng.choices(words, k=rng.randint(1, 4)))
        assert distance(text, nearest(task, text).text) == min(distance(text, each) for each in PHRASES)


def test_an_interval_over_three_seeds():
    assert with_interval(np.array([1.0, 2.0, 3.0])) == "2.0 ± 2.5"  # Student's 4.303, over the root of 3
