"""Words that the grammar lacks compete with its own, no word is invented, and homophones share their probability."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import oasis
from oasis.language import one_of, repeat
from oasis.language.meaning import Meaning
from oasis.recognizer.confidence.candidates import Candidate
from oasis.recognizer.confidence.posteriors import Posteriors
from oasis.recognizer.word_spans import WordSpan
from oasis.search import Product, Solution
from tests.tones import RATE, sounded, tone_model


@pytest.mark.parametrize(
    ("said", "missed"),
    [
        ("lock the front door", "unlock the front door"),
        ("mute the speaker", "unmute the speaker"),
        ("connect the phone", "disconnect the phone"),
        ("activate the alarm", "deactivate the alarm"),
        ("enter thirteen", "enter thirty"),
        ("enter twenty", "enter twenty two"),
    ],
)
def test_a_near_miss_is_refused_and_the_word_itself_is_not(said, missed, say):
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases([said, "play some music"]))
    assert recognizer.recognize(say(said)).text == said
    assert recognizer.recognize(say(missed)).reason == "not in grammar"


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
@pytest.mark.parametrize(
    ("language", "said", "missed"),
    [
        ("es", "activa la alarma", "desactiva la alarma"),
        ("de", "schalte das Licht an", "schalte das Licht nicht an"),
        ("it", "attiva l'allarme", "disattiva l'allarme"),
    ],
)
def test_a_negation_is_refused_in_any_language(language, said, missed, tmp_path):
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases([said]), language=language)
    for text in said, missed:
        subprocess.run(["espeak-ng", "-v", language, "-s", "140", "-w", tmp_path / "said.wav", text], check=True)
        assert bool(recognizer.recognize(tmp_path / "said.wav")) == (text == said)


@pytest.mark.parametrize(
    ("name", "text", "share"),
    [
        (
            "g.yaml",
            "language: en\nintents:\n  Set:\n    data:\n      - sentences: ['set the (colour|color) to red']",
            1,
        ),
        ("sentences.ini", "[Set]\nset the (colour | color) to red", 1),
        ("g.gram", "#JSGF V1.0;\ngrammar g;\npublic <set> = set the (colour | color) to red {red};", 1),
        ("g.gram", "#JSGF V1.0;\ngrammar g;\npublic <set> = set the (colour {a} | color {b}) to red;", 0.5),
        ("g.txt", "set the colour to red\nset the color to red", 0.5),  # only its words tell what was meant
    ],
)
def test_sentences_that_mean_the_same_add_up(name, text, share, say, tmp_path):
    (tmp_path / name).write_text(text)
    alone = oasis.Recognizer(oasis.Grammar.from_phrases(["set the colour to red"]), rescore="none")
    expected, both = (
        alone.recognize(said := say("set the colour to red")),
        oasis.Recognizer(tmp_path / name, rescore="none"),
    )
    assert expected.confidence > 0.8
    assert (result := both.recognize(said)) and result.confidence == pytest.approx(share * expected.confidence, rel=0.1)


def test_posteriors_of_a_case_worked_by_hand():
    def candidate(score, text, sound, rule):
        words = [WordSpan(word, at, at + 1, 10 * at, 10 * at + 10) for at, word in enumerate(text.split())]
        return Candidate(
            Solution(score, ()), words, Meaning(text, rule), Meaning(text, rule), text.split(), sound, True
        )

    halved = 2 * np.log(2)  # at a sharpness of 1/2
    best, synonym, other = candidates = [
        candidate(0, "lamp on", (1,), "on"),
        candidate(-halved, "light on", (2,), "on"),
        candidate(-2 * halved, "lamp off", (3,), "off"),
    ]
    posteriors = Posteriors(candidates, np.log([0.05, 0.08, 0.12]), 0.5, 1.0, 1.0)
    assert [posteriors.of_meaning(each) for each in (best, synonym, other)] == pytest.approx([0.75, 0.75, 0.125])
    assert posteriors.of_words(best) == pytest.approx([1.75 / 1.88, 1.5 / 1.92])


@pytest.mark.parametrize("factor", [0.1, 30])
def test_the_shared_confidence_does_not_depend_on_the_scale_of_the_scores(factor):
    def confidences(factor):
        model = tone_model().with_exponents({"tones": factor})
        model = replace(model, search=replace(model.search, g2=Product(factor, factor), pruning=()))
        recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(["bad cab", "head"]), model=model)
        return [recognizer.recognize(sounded(0.2, "bad", word, 0.2)[0], RATE).confidence for word in ("cab", "chb")]

    assert (
        confidences(factor) == pytest.approx(confidences(1), abs=0.01) and confidences(1)[0] > 0.5 > confidences(1)[1]
    )


def test_no_word_is_invented_to_fill_the_grammar():
    def result(count):
        grammar = oasis.Grammar()
        grammar.add_rule("code", repeat(one_of("abc", "hag", "fed"), min=count, max=count))
        return oasis.Recognizer(grammar, model=tone_model()).recognize(sounded(0.2, *["abc", "hag"] * 4, 0.2)[0], RATE)

    assert result(8).confidence > 0.8 and result(9).confidence < 0.16


@pytest.mark.parametrize("hmm", [False, True])
@pytest.mark.parametrize("weights", [(1, 1), (3, 1), (1,) * 6])
def test_homophones_share_their_probability_by_the_grammars_weights(weights, hmm):
    names, model = ["ann", "anne", "an", "ane", "anh", "ahn"][: len(weights)], tone_model(hmm)
    model = replace(model, lexicon=model.lexicon.with_entries({name: [tuple("cab")] for name in names}))

    def result(*options, nbest=None, **named):
        grammar = oasis.Grammar()
        grammar.add_rule("call", "bad", one_of(*options, **named))
        return oasis.Recognizer(grammar, model=model, nbest=nbest).recognize(sounded(0.2, "bad", "cab", 0.2)[0], RATE)

    alone, shared = result("ann"), result(*names, weights=weights, nbest=2)
    expected = [alone.confidence * weight / sum(weights) for weight in weights[:2]]
    assert shared.status == "match"
    assert [each.confidence for each in shared.alternatives] == pytest.approx(expected, abs=0.03)
    assert [word.confidence for word in shared.words] == pytest.approx([alone.confidence, expected[0]], abs=0.03)
    assert result(*names, weights=weights).confidence == shared.confidence


def test_rules_with_wildcards_leave_a_listed_sentence_as_sure(speech):
    def confidence(*others):
        grammar = oasis.Grammar()
        for at, sentence in enumerate(["dim the kitchen to forty", *others]):
            grammar.add_rule(f"rule{at}", sentence)
        return oasis.Recognizer(grammar, rescore="none").recognize(speech, RATE).confidence

    alone = confidence()
    assert confidence("play ...", "search for ...", "add ... to my list") == pytest.approx(alone, abs=2e-4)
    assert confidence("play jazz", "search for owls", "add eggs to my list") != pytest.approx(alone, abs=1e-3)
