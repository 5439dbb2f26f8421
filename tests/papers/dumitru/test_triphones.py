import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from oasis import Grammar
from oasis.language import one_of, repeat
from oasis.language.phone_loop import PhoneLoop
from oasis.language.pronunciation import Lexicon
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.common.unit_classes import context_classes, questions_for
from oasis.papers.dumitru.training.tying import ContextSums, log_likelihood, tie
from oasis.search import Decoder, Product, Search, Table
from oasis.search.topology import LeftToRight, in_units

UNITS = "sil", "a", "b", "c", "d"
WORDS = ["ab", "ac", "dab", "dad", "cba", "b"]
SELF_LOOPS = np.log(np.full((5, 1), 0.5))


@pytest.fixture(scope="module")
def corpus():
    """An "a" sounds higher before "b" or "c". Nothing else depends on context."""
    rng, rows = np.random.default_rng(0), []
    for utterance, word in enumerate(WORDS * 20):
        for letter, following in zip(word, [*word[1:], ""], strict=True):
            mean = {"a": 0, "b": 20, "c": 22, "d": -30}[letter] + 6 * (letter == "a" and following in ("b", "c"))
            rows.append((UNITS.index(letter), utterance, rng.normal(mean, 2, (5, 1))))
    units, utterances, frames = map(np.array, zip(*rows, strict=True))
    spans = 5 * np.arange(len(units))[:, None] + (0, 5)
    return AlignedFrames(0.01, 5, frames.reshape(-1, 1), spans, units, 0 * units, utterances)


def tied(corpus, threshold, least_frames=1):
    seen = ContextSums.of(corpus, corpus.frame_units)
    return tie(seen, questions_for(UNITS, corpus), SELF_LOOPS, threshold, least_frames)


def table_of(scores):
    spans = np.arange(len(scores))[:, None] + (0, 1)
    return Table(len(scores), 1, spans, np.float32(scores), np.zeros(len(scores), np.float32))


def test_the_likelihood_of_a_node_is_scipys():
    frames = np.random.default_rng(0).normal(1, 2, (40, 3))
    sums = np.concatenate([[40], frames.sum(axis=0), np.square(frames).sum(axis=0)])
    assert log_likelihood(sums) == pytest.approx(norm.logpdf(frames, frames.mean(axis=0), frames.std(axis=0)).sum())


def test_the_tree_finds_the_one_context_that_matters(corpus):
    topology, labels = tied(corpus, 50)
    assert len(topology.nodes) == 1
    assert topology.states_of(0, 1, 2) == topology.states_of(4, 1, 3) != topology.states_of(4, 1, 4)
    left, right = corpus.neighbours(across_words=False)
    assert [topology.states_of(*each)[0] for each in zip(left, corpus.units, right, strict=True)] == list(labels[::5])
    assert len(tied(corpus, 1e4)[0].nodes) == len(tied(corpus, 50, least_frames=250)[0].nodes) == 0


def test_classes_come_from_phonetics_where_the_phones_are_known(corpus):
    assert context_classes(("sil", "AA", "B", "M", "P"), corpus).tolist() == [0, 7, 1, 6, 1]
    assert [False, False, True, False, True] in questions_for(("sil", "AA", "B", "M", "P"), corpus).tolist()


@pytest.mark.parametrize("plain", [False, True])
def test_the_search_finds_what_trying_every_sentence_finds(corpus, plain):
    topology, grammar = tied(corpus, 0.0)[0], Grammar()
    grammar.add_rule("words", repeat(one_of(*WORDS)))
    decoder = Decoder(topology.expand(grammar.spoken(Lexicon.letters(), UNITS)))
    chains = {"": [0]}
    for word in WORDS:
        units = [0, *map(UNITS.index, word), 0]
        chains[word] = [topology.states_of(*units[at : at + 3])[0] for at in range(len(word))]
    sentences = [
        (words, chain)
        for count in range(1, 6)
        for words in itertools.product(chains, repeat=count)
        if any(words) and len(chain := [state for word in words for state in chains[word]]) <= 5
    ]
    for seed in range(4):
        scores = np.random.default_rng(seed).normal(size=(5, topology.n_states))
        best = max(
            scores[range(5), np.repeat(chain, np.diff([0, *cuts, 5]))].sum()
            for _, chain in sentences
            for cuts in itertools.combinations(range(1, 5), len(chain) - 1)
        )
        (found,) = decoder.decode(table_of(scores), Search(Product(0.0), plain=plain))
        assert found.score == pytest.approx(best, abs=1e-5)
        assert "".join(UNITS[each.unit] for each in in_units(found, topology).segments if each.unit) == "".join(
            found.labels
        )


def test_a_phone_loop_keeps_the_monophones(corpus):
    topology = tied(corpus, 0.0)[0]
    table = table_of(np.random.default_rng(0).normal(0, 3, (30, topology.n_states)))
    ours, plain = (Decoder(each.expand(PhoneLoop(UNITS))) for each in (topology, LeftToRight(SELF_LOOPS)))
    assert ours.decode(table, Search()) == plain.decode(table, Search())


def test_a_tree_with_a_cycle_is_refused(corpus):
    with pytest.raises(ValueError, match="follow its children"):
        replace(tied(corpus, 50)[0], nodes=np.array([[0, 0, 0, -1]]))
