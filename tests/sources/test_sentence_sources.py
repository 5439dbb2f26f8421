"""Sources that judge whole sentences join by Eq 3, from Python and from every command."""

import re
import runpy
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import oasis
from oasis.evaluation import check_source, compare
from oasis.evaluation.explanation import explain
from oasis.language import one_of, slot
from oasis.sources import Reading
from oasis.training import tune
from tests.tones import RATE, WORDS, sounded, tone_model

EXAMPLE = Path(__file__).parents[2] / "examples" / "check_digit.py"
CAB = sounded(1.0, "cab", 1.0)[0]


@oasis.plugin
@dataclass(frozen=True)
class Prefers:
    text: str
    by: float
    otherwise: float = 0.0

    def score_sentences(self, samples, readings):
        return [self.by if reading.text == self.text else self.otherwise for reading in readings]


class Calls:
    def __init__(self, function):
        self.score_sentences = function


def recognizer(source=None, exponent=1.0, **options):
    grammar = oasis.Grammar()
    grammar.add_rule("say", slot("word", one_of(*WORDS)))
    model = tone_model() if source is None else tone_model().with_source("mine", source, exponent)
    return oasis.Recognizer(grammar, model=model, **{"threshold": 0} | options)


def test_its_score_times_its_exponent_joins_the_searchs():
    best, runner_up = (
        route.solution for route in (explain(recognizer(), CAB).best, explain(recognizer(), CAB).runner_up)
    )
    (rival,), lead = runner_up.labels, best.score - runner_up.score
    for exponent, share, winner in (1, 0.99, "cab"), (1, 1.01, rival), (2, 0.51, rival), (0, 9, "cab"):
        assert recognizer(Prefers(rival, share * lead), exponent).recognize(CAB, RATE).text == winner


@pytest.mark.parametrize("level", [0.0, -1000.0, 50.0])
def test_the_same_score_for_all_changes_nothing(level):
    assert recognizer(Prefers("", 0, level), nbest=8).recognize(CAB, RATE) == recognizer(nbest=8).recognize(CAB, RATE)


def test_it_gets_the_speech_and_the_readings_with_their_slots_and_times():
    seen = []
    source = Calls(lambda *arguments: seen.append(arguments) or np.zeros(len(arguments[1])))
    result = recognizer(source).recognize(CAB, RATE)
    ((samples, readings),) = seen
    assert len(samples) / RATE == pytest.approx(0.24 + 0.8, abs=0.03) and not samples.flags.writeable
    assert (readings[0].text, readings[0].rule, readings[0].slots) == ("cab", "say", {"word": "cab"})
    assert (readings[0].words[0].start, result.words[0].start) == pytest.approx((0.4, 1.0), abs=0.02)
    assert len({reading.text for reading in readings}) == len(readings) > 2


def test_it_may_rule_out_every_reading():
    result = recognizer(Prefers("", 0, -np.inf)).recognize(CAB, RATE)
    assert (result.status, result.reason) == ("no-match", "not in grammar")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda count: 1 / 0, r"test_sentence_sources.py:\d+: ZeroDivisionError"),
        (lambda count: [np.nan] * count, "NaN"),
        (lambda count: [np.inf] * count, r"\+inf"),
        (lambda count: [0.0], "one for each reading"),
        (lambda count: ["high"] * count, "one for each reading"),
        (lambda count: None, "one for each reading"),
    ],
)
def test_a_fault_is_named_and_costs_one_utterance(fault, message):
    source = Calls(lambda _, readings: fault(len(readings)) if readings[0].text == "bad" else np.zeros(len(readings)))
    first, second, third = recognizer(source).stream(sounded(0.5, "cab", 1.5, "bad", 1.5, "abc", 1.0)[0], RATE)
    assert (first.text, second.status, third.text) == ("cab", "error", "abc")
    assert "'mine'" in second.error and re.search(message, second.error)
    faults = check_source(
        tone_model(), Calls(lambda _, readings: fault(len(readings))), CAB, grammar=recognizer().grammar
    )
    assert len(faults) == 1 and re.search(message, faults[0])


def test_a_comparison_names_a_fault_and_leaves_its_clip_out_for_all(tone_clips):
    source = Calls(lambda _, readings: [1 / (readings[0].text != "bad")] * len(readings))
    found = compare({"plain": recognizer(), "faulty": recognizer(source)}, tone_clips)
    lost = [clip for clip in tone_clips if clip.text == "bad"]
    assert [each.audio for each in found.unreadable] == [str(clip.audio) for clip in lost] != []
    assert re.search(r"faulty: source 'mine' failed: .*ZeroDivisionError", found.unreadable[0].error)
    assert found.figures[0].errors == found.figures[1].errors


@pytest.mark.parametrize(("source", "message"), [(Prefers, r"such as Prefers\(\)"), (object(), "is no source")])
def test_what_is_no_source_is_refused_at_once(source, message):
    with pytest.raises(oasis.UsageError, match=message):
        recognizer(source)


def test_naming_it_again_keeps_its_exponent():
    model = tone_model().with_source("Prefers", Prefers("cab", 1.0), 0.3)
    again = oasis.Recognizer(recognizer().grammar, model=model, rescore=Prefers("bad", 1.0)).model
    assert (again.exponents["Prefers"], again.sentence_fusion.sources["Prefers"].text) == (0.3, "bad")


def test_tuning_refuses_what_it_could_not_save_before_it_starts(run, tmp_path, sample, monkeypatch):
    (tmp_path / "own_table.py").write_text("PAIRS = {('a', 'b'): 1}")
    (tmp_path / "pairs.py").write_text(
        "import dataclasses, oasis, own_table\n@oasis.plugin\n@dataclasses.dataclass\nclass Pairs:\n"
        "    pairs: dict = dataclasses.field(default_factory=own_table.PAIRS.copy)\n"
        "    def score_sentences(self, samples, readings): ...\n"
    )
    monkeypatch.setattr("oasis.training.tuning.exponents.tune", None)
    options = "-g", "lights", "--plugin", tmp_path / "pairs.py", "--source", "Pairs", "-o", tmp_path / "m"
    code, _, messages = run("tune", sample, *options)
    assert code == 2 and "only if its keys are text, not ('a', 'b')" in messages


def test_partial_results_do_not_ask_it():
    calls = []
    source = Calls(lambda _, readings: calls.append(1) or np.zeros(len(readings)))
    for result in recognizer(source).stream(CAB, RATE, partials=True):
        assert len(calls) == (result.status != "partial")
    assert calls == [1]


def test_check_finds_state_changed_readings_and_what_cannot_be_saved():
    def faults(source):
        return [
            each.partition(":")[0] for each in check_source(tone_model(), source, CAB, grammar=recognizer().grammar)
        ]

    rng = np.random.default_rng(0)
    assert faults(Prefers("cab", 1.0)) == []
    assert faults(Calls(lambda _, readings: rng.random(len(readings)))) == ["state"]
    assert faults(Calls(lambda _, readings: [each.slots.clear() or 0 for each in readings])) == ["arguments"]
    assert faults(Calls(lambda _, readings: [0] * len(readings))) == ["saving"]


def test_it_is_saved_by_name_and_can_be_left_out(tmp_path, speech):
    oasis.Model.load().with_source("mine", Prefers("dim a kitchen to forty", 1e3), 0.5).save(tmp_path)
    model = oasis.Model.load(tmp_path)
    assert model.exponents["mine"] == 0.5

    grammar = oasis.Grammar.from_phrases(["dim the kitchen to forty", "dim a kitchen to forty"])

    def heard(**options):
        return oasis.Recognizer(grammar, threshold=0, **options).recognize(speech, RATE).text.split()[1]

    assert heard(model=model) == "a"
    assert heard(model=model.with_exponents({"mine": 0})) == heard(model=model, rescore="none") == "the"
    with pytest.raises(oasis.UsageError, match="another kind called 'phone'"):
        model.with_source("phone", Prefers("", 0))


def test_its_exponent_is_tuned_and_it_is_asked_once_for_each_clip(tone_clips):
    """It knows that what sounds like "cab" is meant as "dab", but starts too weak to say so."""
    clips = [replace(clip, text="dab") if clip.text == "cab" else clip for clip in tone_clips]
    calls, lead = [], 100

    def knows(_, readings):
        calls.append(1)
        return [lead * (reading.text == "dab" and readings[0].text == "cab") for reading in readings]

    weak = recognizer(Calls(knows), 0.01)
    tuned = tune(weak.model, clips, weak.grammar, tries=40)
    assert tuned.error_after == 0 < tuned.error_before and tuned.model.exponents["mine"] > 0.1
    assert len(calls) < 3 * len(clips)


def test_a_picture_shows_its_scores(tmp_path, run, sample):
    plugin = tmp_path / "quiet.py"
    plugin.write_text(
        "import dataclasses, oasis\n@oasis.plugin\n@dataclasses.dataclass\nclass NoForty:\n"
        "    def score_sentences(self, samples, readings):\n"
        "        return [-float('inf') if 'forty' in each.text else 0 for each in readings]\n"
    )
    options = "-g", "lights", "--threshold", 0, "--plugin", plugin, "--rescore", "NoForty"
    code, output, _ = run("show", *options, sample, "-o", tmp_path / "why.svg")
    picture = (tmp_path / "why.svg").read_text()
    assert code == 0 and "forty" not in output and "NoForty × 1" in picture and "ruled out" in picture


def test_the_example_knows_luhns_rule_and_passes_the_check(run):
    assert run("check", "CheckDigit", "--plugin", EXAMPLE, "-g", "builtin:digits")[0] == 0
    source = runpy.run_path(str(EXAMPLE))["CheckDigit"]()
    readings = [Reading("", slots={"digits": f"7992739871{last}"}) for last in range(10)]  # the rule's usual example
    assert source.score_sentences(None, readings) == [-12, -12, -12, 0, *[-12] * 6]
