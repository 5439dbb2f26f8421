"""The competitors for one place, against the plain decoder on each word by itself."""

from math import inf

import numpy as np
import pytest

from oasis.errors import UsageError
from oasis.model.vocabulary import Vocabulary
from oasis.search import Decoder, Extension, ListedLanguageModel, Product, Search, Table
from oasis.search.compiled.competitors import ByStart, Place, Scoring

N_UNITS, FRAMES = 4, 14


class Row(ListedLanguageModel):
    """Units in a row, where 0 is a pause that may be left out. With several states, each may repeat."""

    def __init__(self, units, states):
        self.steps = [(unit, state) for unit in units for state in range(states)]
        self.states = states

    def start(self):
        return 0

    def final(self, done):
        return 0.0 if not any(unit for unit, _ in self.steps[done:]) else -inf

    def listed(self, done):
        arcs = []
        if done and (self.states > 1 or not self.steps[done - 1][0]):
            unit, state = self.steps[done - 1]
            arcs.append(Extension(unit * self.states + state, 0.0, done, penalised=False))
        for at, (unit, state) in enumerate(self.steps[done:], done):
            arcs.append(Extension(unit * self.states + state, 0.0, at + 1, penalised=bool(unit and not state)))
            if unit:
                break
        return arcs


def paused(units):
    return [0, *(each for unit in units for each in (unit, 0))]


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_best_word_that_is_not_barred(seed):
    rng = np.random.default_rng(seed)
    states, longest = (1, 3) if seed % 2 else (2, 1)
    spans = np.array([(end - d, end) for end in range(1, FRAMES + 1) for d in range(1, min(longest, end) + 1)])
    g1 = (-4 * rng.random((len(spans), N_UNITS * states))).astype(np.float32)
    table, bonus = Table(FRAMES, longest, spans, g1, np.zeros(len(spans), np.float32)), rng.uniform(-2, 2)
    before, after = (rng.integers(1, N_UNITS, rng.integers(2)).tolist() for _ in range(2))
    words = {tuple(rng.integers(N_UNITS, size=rng.integers(5)).tolist()): rng.integers(-2, 3) for _ in range(25)}

    def score(word):
        row = Row([*paused(before), *word, *paused(after)], states)
        found = Decoder(row).decode(table, Search(Product(1.0, -bonus), pruning=(), stopping=(), plain=True))
        return found[0].score + words[word] if found else -inf

    scores = dict(sorted(((word, score(word)) for word in words), key=lambda pair: -pair[1]))
    (first, best), (_, second) = list(scores.items())[:2]
    place = Place(ByStart(table, Scoring(np.full(N_UNITS * states, longest), states, bonus)), 0, FRAMES, before, after)
    assert place.best(Vocabulary.of(words)) == pytest.approx(best, abs=1e-3)
    assert place.best(Vocabulary.of(words), barred=Vocabulary.of({first: 0.0})) == pytest.approx(second, abs=1e-3)
    assert place.best(Vocabulary.of(words).without([first])) == pytest.approx(second, abs=1e-3)
    assert place.best(Vocabulary.of(words), least=best + 1) == best + 1
    assert place.best(Vocabulary.of(words), most=best - 1) == best - 1 or best == -inf


def test_damaged_words_are_refused_before_a_kernel_reads_them():
    table = Table(1, 1, np.array([[0, 1]]), np.zeros((1, 2), np.float32), np.zeros(1, np.float32))
    with pytest.raises(UsageError, match="unit 7"):
        Place(ByStart(table, Scoring(np.ones(2, np.int64), 1, 0.0)), 0, 1, [], []).best(Vocabulary.of({(7,): 0.0}))
    with pytest.raises(UsageError, match="damaged"):
        Vocabulary(np.array([[1, 1]], np.int16), np.zeros(1, np.float32))  # it has no end
