"""The simplest grammar files, grammars as strings, and addresses."""

import codecs

import pytest

import oasis
from oasis import Grammar, GrammarError

LIST = "lights on\nlights off\n\n# a comment\nCall Smith, John\n10 Downing St.\nlights on\n"


def loaded(tmp_path, content, name="commands.txt"):
    (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Grammar.load(path)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", LIST),
        ("commands", codecs.BOM_UTF8 + LIST.replace("\n", " \r\n").encode()),
        ("a.txt", LIST.encode("utf-16")),
        ("a.csv", 'lights on,,\rlights off,,\r,,\r"Call Smith, John",,\r10 Downing St.,,'),
        ("a.json", '["lights on", "lights off",\n"Call Smith, John", "10 Downing St.", "", "[unk]"]'),
        ("a.json", "// mine\n['lights on', 'lights off',\n\t'Call Smith, John', '10 Downing St.',]"),
        ("vosk.txt", '["lights on", "lights off", "Call Smith, John", "10 Downing St.", "[unk]"]'.encode("utf-16")),
    ],
)
def test_a_list_however_it_was_saved(tmp_path, name, content):
    grammar = loaded(tmp_path, content, name)
    for text in "lights on", "lights off", "Call Smith, John", "10 Downing St.":
        assert (grammar.match(text).text, grammar.match(text).rule) == (text, "phrases")
    assert not any(map(grammar.match, ["lights", "a comment", "unk", "anything else", "lights on lights off"]))


def test_unk_inside_a_phrase_is_any_speech():
    assert Grammar.from_text('["play [unk] now", "[unk]"]').match("play some jazz now").text == "play ... now"


@pytest.mark.parametrize("suffix", [".gram", ".xml", ".yaml", ".ini", ".json"])
def test_a_list_under_another_formats_suffix_is_read_with_a_warning(tmp_path, caplog, suffix):
    (path := tmp_path / f"a{suffix}").write_text("lights on\nlights off\n")
    assert Grammar.load(path).match("lights off")
    assert f"a list of phrases, though the file's name ends in {suffix}" in caplog.text
    with pytest.raises(GrammarError, match="a list of phrases"):
        Grammar.load(path, strict=True)


def test_a_list_that_starts_with_numbers_is_no_transducer():
    assert Grammar.from_text("555 0199 home\n555 0100 work\n").match("555 0100 work")


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("a.txt", "JSGF V1.0;\ngrammar a;\npublic <a> = on | off;", ":1: not a grammar"),
        ("a.txt", "hello\n\npublic <a> = on | off;", ":3: not a grammar"),
        ("a.txt", 'GRAMMAR LANGID="409">\n<RULE NAME="a"><P>on</P></RULE>', ":2: not a grammar"),
        ("a.txt", "turn (on | off)", ":1: not a grammar"),
        ("a.txt", "x\n$a = on;", ":2: not a grammar"),
        ("a.gram", "lights on\nlights <state>", ":2: not a grammar"),
        ("a.yaml", "lights: on", ":1: not a grammar"),
        ("a.txt", '["on",\n"off"', ":2: not JSON"),
        ("a.txt", '["on"\n"off"]', ":1: not JSON.* commas"),
        ("a.json", '{"on": 1}', ":1: not a JSON list"),
        ("a.json", '["on", 3]', ":1: entry 2"),
        ("a.json", '["[unk]"]', ":1: the list has no phrases"),
        ("a.json", "[" * 100_000, ":1: .* nest"),
        ("a.txt", "a\n" * 1_000_001, ":1: the grammar has over 1,000,000"),
    ],
    ids=range(14),
)
def test_a_broken_file_is_never_taken_for_a_list(tmp_path, name, content, fault):
    with pytest.raises(GrammarError, match=name + fault):
        loaded(tmp_path, content, name)


@pytest.mark.parametrize(
    "text",
    [
        "#JSGF V1.0 ISO8859-1;\ngrammar g;\npublic <g> = café on;",
        '<?xml version="1.0" encoding="UTF-16"?><GRAMMAR><RULE NAME="g" TOPLEVEL="ACTIVE">café on</RULE></GRAMMAR>',
        "café on",
    ],
)
def test_a_grammar_from_a_string(text):
    assert Grammar.from_text(text).match("café on").text == "café on"


def test_a_string_s_faults_have_their_lines_and_its_text_is_no_file_name():
    with pytest.raises(GrammarError, match=r"<text>:3: there is no rule"):
        Grammar.from_text("#JSGF V1.0;\ngrammar g;\npublic <g> = <h>;")
    with pytest.raises(GrammarError, match="from_text"):
        oasis.Recognizer("#JSGF V1.0;\ngrammar g;\npublic <g> = on;")


def test_a_file_address(tmp_path):
    (path := tmp_path / "my rules.gram").write_text("#JSGF V1.0; grammar g; public <a> = on; public <b> = off;")
    assert Grammar.load(path.as_uri()).match("on")
    only = Grammar.load(f"{path.as_uri()}?language=en-US#b")
    assert only.match("off") and not only.match("on")
    referring = f"#ABNF 1.0;\nlanguage en;\nroot $r;\n$r = turn $<{path.as_uri()}?language=en-US#b>;"
    assert Grammar.from_text(referring, allow_folders=[tmp_path]).match("turn off")
    with pytest.raises(GrammarError, match="no address is fetched"):
        Grammar.load("file:////server/share/a.gram")
