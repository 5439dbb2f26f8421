import numpy as np
import pytest

from oasis.model import Model
from oasis.playground.clips import clip_of
from oasis.playground.drafts import Draft
from oasis.playground.examples import examples
from oasis.playground.grammar_file import GrammarFile
from oasis.playground.kept import KeptClips
from oasis.playground.workbench import Workbench


@pytest.fixture(scope="module")
def hear(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    bench = Workbench(GrammarFile(folder / "g.txt"), KeptClips(folder), {"en": lambda: Model.load("en")})
    return lambda rule, samples: bench.hear(f"#JSGF V1.0;grammar g;public <a> = {rule};", "en", False, clip_of(samples))


def test_each_cause_has_its_step(hear, speech):
    for rule, samples, cause, step in [
        ("stop", np.zeros(8000), "Nobody seems", "check the microphone"),
        ("kitchen to forty", speech, "there is more speech: “dim the”", "add the sentence"),
        ("stop", speech, "which the grammar lacks", "add the sentence"),
        ("dim the kitchen to <builtin.number?min=0;max=30>", speech, "out of the grammar's bounds", "to forty”, widen"),
    ]:
        found = hear(rule, samples)
        assert (found["highest_threshold"] or 0) < 0.5
        assert cause in found["cause"] and step in str(found["steps"]), found


def test_homophones_pass_together_and_are_not_blamed(hear, speech):
    found = hear("dim the kitchen (too | two) forty", speech)
    assert found["confidence"] < 0.6 < 0.8 < found["highest_threshold"] and "alike" not in found["cause"]


@pytest.mark.parametrize("text", [*examples().values(), "[A]\nstop 🛑", "stop\ngo"], ids=lambda _: "")
def test_a_sentence_is_added_as_a_rule_of_its_own(text, tmp_path):
    draft, sentence = Draft(text, tmp_path / "g.txt"), "don't feed the cat"
    if (addition := draft.addition(sentence)) is None:
        assert text.startswith("#ABNF")  # it has one root
        return
    held = text.encode("utf-16-le")
    added = held[: 2 * addition.at] + addition.text.encode("utf-16-le") + held[2 * addition.at :]
    wider = Draft(added.decode("utf-16-le"), tmp_path / "g.txt").grammar
    assert wider.match(sentence).rule in ("dont_feed_the_cat", "phrases")
    assert set(draft.grammar.active) <= set(wider.active)
