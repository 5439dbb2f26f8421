"""Grammars as people type them: each is read as it was meant, or the line and the cause are named."""

import json
import re

import pytest

from oasis import Grammar, GrammarError
from oasis.language.review.samples import sample_sentences
from tests.language.grammars import LETTERS, UNITS, abnf, jsgf, sapi, srgs


@pytest.fixture
def named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def named(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return Grammar.load(name)

    return named


def sentences(grammar):
    return set(sample_sentences(grammar._rules, grammar.active))


def hassil(sentence, rest=""):
    return f"intents:\n  A:\n    data:\n      - sentences: [{json.dumps(sentence)}]\n{rest}"


def rhino(expression):
    return f"context:\n  expressions:\n    a: [{json.dumps(expression)}]\n"


def rhasspy(sentence):
    return f"[A]\n{sentence}\n"


@pytest.mark.parametrize(
    "text",
    [
        "1. lights on\n2. lights off",
        "1) lights on\n3) lights off",
        "(1) lights on\n(2) lights off",
        "7.lights on\n8.lights off",
        "1.\tlights on\n2.\tlights off",
        "1 - lights on\n2 - lights off",
        "a. lights on\nb. lights off",
        "A) lights on\nB) lights off",
        "i. lights on\nii. lights off",
        "[1] lights on\n[2] lights off",
        "o\tlights on\n☐ lights off",
        "# kitchen\n* lights on\n\t* lights off",
        "-lights on\n+ lights off\n\n---",
        "•\tlights on\n◦ lights off",
        "- [ ] lights on\n- [x] lights off",
        "## Lights\n- **lights on**\n- `lights off`",
        '"lights on",\n"lights off"',
        "lights on   # the hall's\nlights off\t// all\n; no more",
    ],
)
def test_list_marks_are_not_speech(named, caplog, text):
    assert sentences(named("a.txt", text)) == {"lights on", "lights off"} and not caplog.messages


@pytest.mark.parametrize(
    "text",
    [
        "-5 degrees\n*69",
        "J. Smith\nA. Jones",
        "#1 hit\nplay AC/DC",
        "Smith, John\nstop\ngo",
        "1,000 miles",
        "say, hello\ntext\nstop",
    ],
)
def test_what_only_looks_like_a_mark_is_speech(named, caplog, text):
    assert sentences(named("a.txt", text)) == set(text.split("\n")) and not caplog.messages


def test_brackets_in_a_list_are_optional(named):
    found = sentences(named("a.txt", "[please] dim [all the] light[s]"))
    assert found <= {f"{a}dim {b}light{c}" for a in ("", "please ") for b in ("", "all the ") for c in ("", "s")}
    assert len(found) == 8


@pytest.mark.parametrize("text", ["mirror mirror /1e-30/\ngood night /1e-20/", "good night\nmirror mirror/0.001/ \r\n"])
def test_a_keyword_list(named, caplog, text):
    assert sentences(named("a.kws", text)) == {"mirror mirror", "good night"}
    assert "thresholds are not used" in caplog.text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'phrase,action\n"lights, on",ON\nlights off,\n,\n'),
        ("a.csv", "sep=;\naction;Phrases;\nON;lights, on;\n;lights off;"),
        ("a.txt", "action\ttext\nON\tlights, on\n\tlights off"),
        ("a.md", "# Lights\n| Command | action |\n|:--|---|\n| lights, on | ON |\n| lights off | |"),
    ],
)
def test_a_table_s_other_columns_are_slots(named, caplog, name, text):
    grammar = named(name, text)
    assert sentences(grammar) == {"lights, on", "lights off"} and not caplog.messages
    assert (grammar.match("lights on").slots, grammar.match("lights off").slots) == ({"action": "ON"}, {})


def test_vosk_s_vocabulary_is_any_string_of_its_words(named, caplog):
    grammar = named("a.json", '["zero one two three four five six seven eight nine", "[unk]"]')
    assert grammar.match("nine one one") and not grammar.match("ten") and "any string of its 10 words" in caplog.text


@pytest.mark.parametrize("wrap", [str, jsgf, abnf, srgs, sapi, hassil, rhino, rhasspy])
@pytest.mark.parametrize("dots", ["...", "…"])
def test_dots_are_any_speech_in_every_format(load, caplog, wrap, dots):
    grammar = load(wrap(f"add {dots} to my list"))
    assert grammar.match("add brown eggs to my list").text == "add ... to my list"
    assert not grammar.match("add to my list") and not caplog.messages


@pytest.mark.parametrize("wrap", [str, jsgf, abnf, srgs, sapi, hassil, rhino, rhasspy, lambda text: f'["{text}"]'])
def test_a_grammar_pasted_with_its_markdown_fence(load, wrap):
    assert sentences(load(f"```text\n{wrap('lights on')}\n```\n")) == {"lights on"}


FOREIGN = {
    "turn on [the] light": [srgs, sapi],
    "turn on | off": [str, srgs, sapi],
    "turn on (the) light": [str, srgs, sapi],
    "turn on/off": [str, srgs, hassil, rhino, rhasspy],
    "turn (on, off) now": [jsgf, abnf, hassil, rhasspy],
    "dim the light[s]": [jsgf, abnf, rhino, rhasspy],
    "dim the $room": [str, jsgf, srgs, sapi, hassil],
    "dim the {room}": [srgs, sapi],
    "dim to 0..100": [str, jsgf, abnf, srgs, sapi, hassil, rhino],
    "search for...": [str, jsgf, abnf, srgs, sapi, hassil, rhino, rhasspy],
    "play *": [str, srgs, hassil, rhino, rhasspy],
    "call ____ now": [str, jsgf, hassil],
    "lights on # hall": [str, jsgf, abnf, srgs, sapi, hassil, rhino, rhasspy],
    "turn on / off": [str, srgs, hassil, rhino, rhasspy],
    "dim the? light": [str, jsgf, srgs, hassil, rhino, rhasspy],
    "dim to 1-10": [str, jsgf, abnf, srgs, sapi, hassil, rhino, rhasspy],
    "call %s now": [str, jsgf, hassil],
    "play .*": [str, jsgf, srgs, hassil],
    "lights on -> ON": [str, srgs, sapi],
    "lights on = ON": [str, hassil, rhasspy],
}


@pytest.mark.parametrize(("text", "wrap"), [(text, wrap) for text, wraps in FOREIGN.items() for wrap in wraps])
def test_another_format_s_marks_are_named_with_their_line(load, caplog, text, wrap):
    written = wrap(text) + "\nfine" * (wrap is rhasspy)
    load(written)
    assert caplog.messages[0].startswith(f"g:{written[: written.index(text)].count(chr(10)) + 1}: ")


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.txt", "stop\n5. Symphonie\ngo", ":2: '5.' is taken for speech"),
        ("a.txt", "1. Stock\n2. Stock", ":1: '1.' is taken for speech"),
        ("a.txt", "1 lights on\n2 lights off", ":1: the numbers that lead the lines must be said"),
        ("a.txt", "1.1 on\n1.2 off\n2.1 up", ":1: the numbers that lead the lines must be said"),
        ("a.txt", "A. Jones\nB. Smith", ":1: the numbers that lead the lines must be said"),
        ("a.txt", "Lights\n======\nlights on", ":1: 'Lights' is taken for a phrase"),
        ("a.txt", "Commands\nlights on", ":1: 'Commands' is taken for a phrase"),
        ("a.txt", "lights on    ON\nlights off   OFF", ":1: the words on both sides of '   '"),
        ("a.gram", jsgf("on {1 | off {0}"), r":\d: the tag .* is a } missing"),
        ("a.gram", abnf("stop! now"), r":\d: ! makes 'now' the name of a language"),
        ("a.xml", srgs('<item weight="2">on</item>'), r":\d: a weight is ignored outside"),
        ("a.ini", rhasspy("wake me at 7:30"), ":2: '7:30': a colon substitutes"),
        ("a.ini", rhasspy("colours: red | green"), ":2: .* a rule is written with ="),
        ("a.ini", rhasspy("turn on {room}"), ":2: 'on {room}': a tag names the word before it"),
        ("a.ini", rhasspy("1. lights on"), ":2: '1. ': this number must be said"),
        ("a.yml", rhino("stop [please]"), ":3: .* a choice of one"),
        ("a.yml", rhino("go $a:b") + "  slots: {a: [c, '']}", r":4: an entry of \$a has no words"),
        ("a.yaml", hassil("go", "      - sentences:\n        - play #1 hits"), ":6: YAML takes #1 for"),
        (
            "a.yaml",
            hassil("{a}", "        requires_context: {knid: b}\nlists: {a: {values: [{in: c, context: {kind: d}}]}}"),
            ":5: no value has the context 'knid'; did you mean 'kind'",
        ),
        ("a.txt", "go\nKitchen:\nlights on", ":2: 'Kitchen:' is taken for a phrase"),
        ("a.txt", "lights on, lights off, good night", ":1: the words on both sides of ','"),
        ("a.txt", "lights on: ON\nlights off: OFF", ":1: the words on both sides of ':'"),
        ("a.txt", "go\nstop\nlights on\tON", r":3: the words on both sides of '\\t'"),
        ("a.txt", "go\nturn [on", r":2: '\[' in"),
        ("a.csv", "My commands,\nphrase,id\ngo,1", ":1: this line stands above"),
        ("a.csv", "phrase,id\ngo,1\n,2", ":3: this row has no phrase"),
        ("a.csv", "phrase,id,\ngo,1,x", ":2: a column without a heading"),
        ("a.json", '["one two three", "[unk]"]', r":1: .* \(one \| two \| three\)\+"),
        ("a.json", '["go",\n"on | off"]', r":2: '\|' in"),
        ("a.ini", "[A]\nx = a\nx = b\n<x>", ":3: rule 'x' is defined again, so the one on line 2"),
        ("a.ini", "[A]\ngo\n[B]\n", r":3: \[B\] has no sentences"),
        ("a.yaml", hassil("go", "        slots: {state: on}"), ":5: YAML reads on as true"),
        ("a.yaml", hassil("go", "        slots: {at: 7:30}"), ":5: YAML reads 7:30 as 450"),
        ("a.yaml", hassil("go", "      - slots: {a: b}"), ":5: this entry of data has no sentences"),
        ("a.yaml", hassil("go", "  B:\n"), ":5: B has no data"),
        ("a.yaml", hassil("go", "author: me"), ":5: the key 'author' is not known"),
        (
            "a.yaml",
            hassil("go", "      - sentences:\n        - stop\n          wait"),
            ":6: two lines make the one text",
        ),
        ("a.yaml", hassil("go\nstop"), ":4: these lines make one sentence"),
        ("a.yaml", hassil("go [{a}]", "lists: {a: {values: []}}"), ":4: {a} has no value"),
    ],
)
def test_a_doubt_is_named(named, caplog, name, text, warning):
    named(name, text)
    assert re.search(name + warning, caplog.text)


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("a.csv", "lights on,ON\nlights off,OFF", ":1: this is a table without headings"),
        ("a.txt", "lights on\t1\nlights off\t0", ":1: this is a table without headings"),
        ("a.csv", "Satz;Aktion\nLicht an;AN", ":1: this is a table without headings"),
        ("a.csv", "phrase,id\ncall Smith, John,1", ":2: '1' has no column"),
        ("a.csv", "phrase,id\ngo,1\ngo,2", ":3: 'go' has other values on line 2"),
        ("a.csv", "phrase,id,id\ngo,1,2", ":1: two columns have the same heading"),
        ("a.txt", "go\nwait {minutes} minutes", ":2: not a grammar"),
        ("a.txt", "go\n[Stop]\nstop", ":2: all of '.Stop.' is optional"),
        ("a.ini", "go\n[Stop]\nstop", ":1: 'go' stands before the first"),
        ("a.yaml", "- lights on\n- lights off", ":1: the file must hold keys"),
        ("a.yaml", "sentences:\n  - lights on", ":1: not a grammar"),
        ("a.txt", hassil("go").replace("intents", "intent"), ":1: the key 'intent' .* did you mean 'intents'"),
        ("a.txt", hassil("go").replace("intents:", "intents"), ":1: not YAML"),
        ("a.txt", "  " + hassil("go").replace("\n", "\n  ").replace("]", ""), ":4: not YAML"),
        ("a.yaml", hassil("go", "      - sentence: [stop]"), ":5: the key 'sentence' .* did you mean 'sentences'"),
        ("a.yaml", hassil("go", "        sentences: [stop]"), ":5: the key 'sentences' is given twice.* line 4"),
        ("a.yaml", hassil("go", "  B:\n    sentences: [stop]"), ":6: the key 'sentences' .* indented wrongly"),
        ("a.yaml", hassil("go", "B:\n  data: []"), ":5: the key 'B' is not known"),
        ("a.yaml", hassil("go", "---\nintents: {}"), ":5: --- starts a second document"),
        ("a.yaml", hassil("{a}", "lists: {a: {values: [{in: b, ouy: c}]}}"), ":5: the key 'ouy'"),
        ("a.yaml", hassil("{a}", "lists: {a: {range: {from: 1, to: 9, steps: 2}}}"), ":5: the key 'steps'"),
        ("a.yaml", hassil("{a}", "lists: {a: {values: [b], range: {from: 1, to: 2}}}"), ":5: a has both"),
        ("a.yaml", hassil("<r>", "expansion_rules:\n  r: [the]"), ":6: a template must be text"),
        (
            "a.yaml",
            hassil("go", "      - sentences:\n        - a\n        - note: milk"),
            ":7: sentences must hold text",
        ),
        ("a.gram", jsgf("<builtin.number?max=5;max=9>"), ":1: max is given twice"),
    ],
)
def test_a_loss_is_a_fault(named, name, text, fault):
    with pytest.raises(GrammarError, match=name + fault):
        named(name, text)


def test_a_rule_that_matches_nothing_is_named(load):
    (warning,) = load(jsgf("call <who>", "<who> = <VOID>;")).review(LETTERS, UNITS).warnings
    assert "'top' matches nothing" in warning
    (warning,) = load(jsgf("<who> {tag}", "<who> = <NULL>;")).review(LETTERS, UNITS).warnings
    assert "'top' has no words" in warning
