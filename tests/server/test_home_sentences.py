"""A home's grammar, from its names and the user's files. experiments/home_assistant found these with a real one."""

import shutil
from pathlib import Path

import hassil
import pytest

pytest.importorskip("websockets")
pytest.importorskip("home_assistant_intents")

import oasis
from oasis.server.home.answers import answers_in_config
from oasis.server.home.api import Entity, Home
from oasis.server.home.custom import CustomSentences
from oasis.server.home.sentences import grammar_of, sentences_for

HOME = Home("en", (Entity("Lamp", "light", None),), ("Kitchen",), (), ())
CONFIG = Path(__file__).parents[2] / "experiments" / "home_assistant" / "config"


def with_own(folder, text=None, home=HOME):
    if text is not None:
        (folder / home.language).mkdir(exist_ok=True)
        (folder / home.language / "own.yaml").write_text(text)
    return grammar_of(sentences_for(home, None, CustomSentences([folder]).read(home.language), all_templates=False))


def test_every_wording_is_the_default():
    text = "switch the lamp on"
    assert not grammar_of(sentences_for(HOME, all_templates=False)).match(text)
    assert grammar_of(sentences_for(HOME)).match(text).slots == {"name": "Lamp"}


def test_an_odd_name_or_trigger_costs_only_itself(caplog):
    names = ["...", "灯", "a|b <c> {d}", "Lamp"]
    home = Home("en", tuple(Entity(name, "light", None) for name in names), (), (), ("broken (", "good night"))
    recognizer = oasis.Recognizer(grammar_of(sentences_for(home, all_templates=False)))
    assert list(recognizer.left_out) == ["灯"] and "'...' has no word" in caplog.text and "broken (" in caplog.text
    assert recognizer.grammar.match("turn on the lamp") and recognizer.grammar.match("good night")
    assert not recognizer.grammar.match("turn on the sofa") and not recognizer.grammar.match("turn on the a")


def test_hassil_finds_each_name_in_the_transcript():
    names = [
        "Hall - Spot 2",
        "Stairs / Landing",
        "Lamp (left) - Top",
        "Mr. Lumen",
        "TV: Den",
        "A _ B",
        "- Loft",
        "Tom & Jo",
    ]
    grammar = grammar_of(
        sentences_for(HOME._replace(entities=[Entity(each, "fan", None) for each in names]), None, (), False)
    )
    listed = hassil.TextSlotList.from_tuples([(hassil.util.remove_punctuation(each), each) for each in names], False)
    intents = hassil.Intents.from_dict(
        {"language": "en", "intents": {"On": {"data": [{"sentences": ["turn on {name}"]}]}}}
    )
    for name in names:
        said = " ".join(word for word in name.split() if word not in "-/_")
        found = hassil.recognize(grammar.match(f"turn on {said}").text, intents, {"name": listed})
        assert found.entities["name"].value == name


@pytest.mark.parametrize(
    ("fault", "warning"),
    [
        ('A: {data: [sentences: ["boil (it", fine]]}', ":2: the template 'boil (it' is broken"),
        ('A: {data: [sentences: ["play in <area>", fine]]}', ":2: there is no expansion rule <area>"),
        ("A: {data: [sentences: [on, fine]]}", ":2: sentences must hold text"),
        ("A: {data: [sentence: [lost], sentences: lost, sentences: [fine]]}", ":2: the key 'sentence'"),
        ("A: {data: [text, sentences: [fine]]}", ":2: data must hold keys"),
        ("A: {data: [sentences: [(a;b;c;d;e;f;g;h;i;j;k;l), fine]]}", ":2: the grammar has over"),
        ("B: 3\n  A: {data: [sentences: [fine]]}", ":2: B must hold keys"),
        ("HassTurnOn:\n  A: {data: [sentences: [fine]]}", ":2: HassTurnOn must hold keys"),
        ("HassTurnOn: {data: 1}\n  A: {data: [sentences: [fine]]}", ":2: data must be a list"),
        ('A: {data: [sentences: ["{x}"]]}\nlists: {x: {values: [1, "(a", fine]}}', ":3: values must hold text"),
        ('A: {data: [sentences: ["a {x}", fine]]}\nlists: {x: {range: {from: 3, to: 1}}}', ":3: from must not"),
        ('A: {data: [sentences: ["a {1..9999999999:x}", fine]]}', ":2: max must be"),
        ('A: {data: [sentences: ["<x>", fine]]}\nexpansion_rules: {x: a <x>}', ":3: the expansion rule <x> contains"),
        ("A: {data: [sentences: [fine]]}\nlists: [a]\nskip_words: [1]\nlist: {}", ":3: lists must hold keys"),
    ],
)
def test_a_fault_costs_only_its_own_sentence(tmp_path, caplog, fault, warning):
    grammar = with_own(tmp_path, f"intents:\n  {fault}\n")
    assert grammar.match("fine").rule == "A" and grammar.match("turn on the lamp").rule == "HassTurnOn"
    assert f"own.yaml{warning}" in caplog.text


def test_the_standard_rules_and_lists_are_there(tmp_path):
    own = "intents: {Radio: {data: [sentences: ['Radio <area> auf {volume}']]}}"
    grammar = with_own(tmp_path, own, HOME._replace(language="de", areas=("Küche",)))
    assert grammar.match("Radio in der Küche auf 30").slots == {"area": "Küche", "volume": 30}


def test_the_files_of_a_real_home(caplog):
    grammar = with_own(CONFIG / "custom_sentences")
    assert grammar.match("which bin goes out").rule == "Bins" and grammar.match("water the plants").rule == "Plants"
    assert grammar.match("fetch the lamp") and not grammar.match("fetch the slippers")
    assert "puts the home's own list in place of {name}" in caplog.text


def test_the_configuration_is_followed_through_its_includes_and_no_further(tmp_path, caplog):
    shutil.copytree(CONFIG, home := tmp_path / "config")
    (home / "configuration.yaml").write_text("http: !include absent.yaml\nconversation mine: !include talk.yaml\n")
    (home / "talk.yaml").write_text("intents:\n  Tea: [boil the kettle, !secret phrase]\n")
    custom = CustomSentences([home / "custom_sentences"])
    assert custom.read("en")[-1] == {"intents": {"Tea": {"data": [{"sentences": ["boil the kettle"]}]}}}
    assert home / "talk.yaml" in custom.stamps("en") and "talk.yaml:2: a sentence must be plain" in caplog.text
    (tmp_path / "outside.yaml").write_text("intents: {Coffee: make coffee}")
    for text, cause in {
        "!include ../outside.yaml": "lies outside",
        "!include talk.yaml": "include itself",
        "password: [hunter2": "talk.yaml:1: not YAML",
    }.items():
        (home / "talk.yaml").write_text(text)
        assert list(custom.read("en")[-1]["intents"]) == ["Tea"] and cause in caplog.messages[-1]
    assert "hunter2" not in caplog.text


def test_a_trigger_beats_a_custom_sentence_and_that_beats_a_standard_one(tmp_path):
    own = "intents: {Mine: {data: [sentences: [turn on the lamp, turn off the lamp]]}}"
    grammar = with_own(tmp_path, own, HOME._replace(triggers=("turn off the lamp",)))
    assert [grammar.match(f"turn {how} the lamp").rule for how in ("on", "off")] == ["Mine", "SentenceTrigger"]


def test_the_lists_of_a_trigger_are_free_text_but_take_not_all_speech(caplog):
    home = HOME._replace(triggers=("tell {name} that {news}", "{question}", "[remember] {fact}", "[hello] [there]"))
    grammar = grammar_of(sentences_for(home, all_templates=False))
    assert grammar.match("tell Ann that we left").slots == {"name": "ann", "news": "we left"}
    assert grammar.match("remember the milk") and grammar.match("hello") and not grammar.match("how tall is a giraffe")
    assert [message.split()[2] for message in caplog.messages] == ["'[remember]", "'{question}'"]


def test_two_triggers_do_not_mean_the_same(say):
    home = HOME._replace(triggers=("we are at the right door", "we are at the write door"))
    result = oasis.Recognizer(grammar_of(sentences_for(home, all_templates=False))).recognize(say(home.triggers[0]))
    assert result.rule == "SentenceTrigger" and result.confidence < 0.7


def test_answers_are_found_at_any_depth_and_jinja_is_passed_over():
    answers = [{"sentences": ["sure", "{{ name }}"]}, {"sentences": 1}, "odd"]
    ask = {"service": "assist_satellite.ask_question", "data": {"answers": answers}}
    config = {"actions": [{"choose": [{"sequence": [ask, {**ask, "data": {"answers": "{{ all }}"}}]}]}]}
    assert list(answers_in_config(config)) == ["sure", "1"]
