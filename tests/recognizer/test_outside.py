"""What lies just outside a rule's bounds competes with it, and shows nowhere."""

import pickle
from dataclasses import replace

import pytest

import oasis
from oasis.audio import load
from oasis.language import Grammar, one_of, rule, slot
from oasis.language.pronunciation import Lexicon
from oasis.language.readers.ranges import Range
from oasis.language.rules import phrase
from tests.language.grammars import LETTERS, UNITS, spoken_sentences

TO_TWENTY = "builtin:number?min=1;max=20"
HASSIL = """language: en
intents: {Set: {data: [{sentences: ["set it to {level}%"]}]}}
lists: {level: {range: {from: 0, to: 100, step: 10}}}"""


@pytest.fixture(scope="module")
def model():
    return oasis.Model.load()


@pytest.mark.parametrize(
    ("grammar", "inside", "outside"),
    [
        (TO_TWENTY, "sixteen", "sixty"),
        ("builtin:ordinal?max=20", "the thirteenth", "the thirtieth"),
        ("builtin:date", "February thirteenth", "February thirtieth"),
        ("builtin:time", "seven sixteen", "seven sixty"),
        ("builtin:digits?length=4", "five one nine two", "five one nine"),
        ("builtin:digits?length=4", "five one nine two", "five one nine two eight"),
        (HASSIL, "set it to fifty percent", "set it to fifteen percent"),
        ("[Set]\nset it to (1..20){level}", "set it to fifteen", "set it to fifty"),
    ],
)
def test_no_value_is_forced_even_with_rejection_off(grammar, inside, outside, model, say):
    grammar = Grammar.load(grammar) if grammar.startswith("builtin:") else Grammar.from_text(grammar)
    recognizer = oasis.Recognizer(grammar, model=model, threshold=0, nbest=5)
    own, other = (recognizer.recognize(say(text)) for text in (inside, outside))
    assert own.slots == grammar.match(inside.replace("fifty percent", "50%")).slots != {}
    assert (other.reason, other.text, other.slots) == ("not in grammar", "", {})
    assert other.confidence < 0.5 < own.confidence
    assert other.alternatives
    assert all(each.rule and grammar.match(each.text) for each in own.alternatives + other.alternatives)


@pytest.mark.parametrize("elsewhere", ["sixty", "60"])
def test_a_sentence_of_another_rule_wins_however_unlikely(elsewhere, model, say):
    grammar = Grammar()
    grammar.add_rule("low", slot("level", rule(TO_TWENTY)))
    grammar.add_rule("other", one_of(elsewhere, "stop", weights=[1, 1000]))
    assert oasis.Recognizer(grammar, model=model).recognize(say("sixty")).text == elsewhere


def test_a_sentence_source_and_a_lattice_see_only_the_grammar(model, say):
    class Even:
        def score_sentences(self, samples, readings):
            return [-(reading.slots["number"] % 2) for reading in readings]

    recognizer, samples = oasis.Recognizer(TO_TWENTY, model=model, rescore=Even()), load(say("sixty"), 16000)
    assert recognizer.recognize(samples, 16000).reason == "not in grammar"
    words = {arc.word for arc in recognizer.lattice(samples, 16000).arcs}
    assert "sixteen" in words and "sixty" not in words


def test_a_lexicon_need_not_have_the_words_outside(model, say):
    lexicon = Lexicon({word: model.lexicon.pronounce(word) for word in ("one", "two", "three")})
    recognizer = oasis.Recognizer("builtin:number?min=1;max=3;decimals=0", model=replace(model, lexicon=lexicon))
    assert recognizer.recognize(say("two")).slots == {"number": 2}


@pytest.mark.parametrize(("language", "inside", "outside"), [("en", "two", "ten"), ("de", "zwei", "zehn")])
def test_only_the_wider_search_has_it(language, inside, outside):
    grammar = pickle.loads(pickle.dumps(Grammar.load(f"builtin:number?min=2;max=2;decimals=0;language={language}")))
    spoken = grammar.spoken(LETTERS, UNITS)
    assert {inside, outside} <= spoken_sentences(spoken.with_outside(), 4).keys()
    assert list(spoken_sentences(spoken, 4)) == [inside]
    assert not grammar.match(outside) and outside not in grammar.match(outside).expected


@pytest.mark.parametrize("span", [Range(0, 100), Range(-10, 5), Range(15, 30, 5), Range(1000, 10_000, 100)])
def test_what_lies_outside_a_listed_range(span):
    values = {int(each.words[0].text) for each in span.outside(lambda value: phrase(str(value))).options}
    assert values.isdisjoint(range(span.low, span.high + 1, span.step))
    assert {span.low - 1, span.high + 1, 10 * span.high} <= values
    assert len(values) < 700
