"""Entries of real lists: abbreviations, numbers, emoji and other scripts."""

import pytest

import oasis
from oasis import Grammar, GrammarError
from oasis.language import Lexicon, Transducer, rule, slot
from oasis.language.pronunciation.english import English

LEXICON, UNITS = Lexicon.english(), ["sil", *sorted(English.phones)]


def heard(grammar, said):
    """The texts that the grammar gives for the dictionary's phones of some words. A comma is a pause."""
    spoken = grammar.spoken(LEXICON, UNITS)
    paths = {(spoken.start(), ())}
    for word in said.replace(",", " ,").split():
        ways, ends = [("sil",)] if word == "," else LEXICON.pronounce(word), set()
        for phones in ways:
            reached = paths
            for phone in phones:
                reached = {
                    (step.state, labels + (step.label,) * (step.label is not None))
                    for state, labels in reached
                    for step in spoken.listed(state)
                    if UNITS[step.unit] == phone
                }
            ends |= reached
        paths = ends
    return {spoken.interpret(labels).text for state, labels in paths if spoken.final(state) > -float("inf")}


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Oak Ave.", "oak avenue"),
        ("12 N Main St", "twelve north main street"),
        ("St. Mary's Rd, Apt 4", "saint mary's road apartment four"),
        ("Sunset BLVD NW", "sunset boulevard northwest"),
        ("Mt. Hood Pkwy", "mount hood parkway"),
        ("Portland, OR", "portland oregon"),
        ("555-0199", "five five five, oh one nine nine"),
        ("555-0199", "double five five zero one double nine"),
        ("1-800-555-0123", "one eight hundred, five five five, zero one two three"),
        ("(415) 555.0132", "four one five, five five five oh one three two"),
        ("+44 20 7946 0958", "plus four four two oh, seven nine four six oh nine five eight"),
        ("4155550132", "four one five, five five five, oh one three two"),
        ("1990-2000", "nineteen ninety to two thousand"),
        ("Henry V", "henry the fifth"),
        ("World War I", "world war one"),
        ("Malcolm X", "malcolm x"),
        ("5 kg of flour", "five kilograms of flour"),
        ("1 m", "one meter"),
        ("a 60 W bulb", "a sixty watt bulb"),
        ("21 °C", "twenty one degrees celsius"),
        ("2 L", "two liters"),
        ("No. 5", "number five"),
        ("Gran ❤️", "gran"),
        ("🎵 Party🎉 mix ★", "party mix"),
        ("👨‍👩‍👧 Family", "family"),
    ],
)
def test_an_entry_is_said_as_people_say_it(written, said):
    assert heard(Grammar.from_phrases([written, "other"]), said) == {written}


def test_letters_stay_letters_without_such_neighbours():
    letters = Grammar.from_phrases(["V", "m", "W", "may I go", "1"])
    assert not any(heard(letters, said) for said in ("five", "meters", "watts", "west", "may one go"))
    assert heard(Grammar.from_phrases(["I", "II", "V"]), "five") == {"V"}


@pytest.mark.parametrize("size", [0, 100])
def test_an_odd_entry_costs_only_itself(size, caplog):
    grammar = Grammar()
    grammar.add_rule("call", "call", slot("who", rule("names")))
    grammar.set_list("names", ["Peter"])
    recognizer = oasis.Recognizer(grammar)
    assert recognizer.left_out == {}
    grammar.set_list(
        "names", ["Иван Petrov", "🎉", "李", "❤️ Gran", "Peter", "x" * 300, *(f"room {n}" for n in range(size))]
    )
    assert recognizer.left_out.keys() == {"Иван", "🎉", "李", "x" * 300}
    assert caplog.text.count("are left out") == 4
    assert [heard(grammar, said) for said in ("call peter", "call gran", "call", "call petrov")] == [
        {"call Peter"},
        {"call ❤️ Gran"},
        set(),
        set(),
    ]
    assert grammar.match("call gran").slots == {"who": "❤️ Gran"}


def test_an_odd_word_of_a_transducer_costs_only_itself():
    grammar = Grammar()
    grammar.add_rule("name", Transducer.from_words(["peter", "иван"]))
    assert heard(grammar, "peter") == {"peter"}


def test_a_grammar_with_nothing_to_hear_is_refused():
    with pytest.raises(oasis.LexiconError, match="да"):
        oasis.Recognizer(Grammar.from_phrases(["да", "нет"]))


@pytest.mark.parametrize(
    ("audio", "text"),
    [
        ("odd-entry/peter.wav", "call Peter"),
        ("written-forms/avenue.wav", "go to Oak Ave."),
        ("written-forms/phone.wav", "call 555-0199"),
    ],
)
def test_the_recordings_that_were_refused(shared, audio, text):
    path = shared / "faults" / audio
    assert oasis.Recognizer(path.with_name("g.gram")).recognize(path).text == text


@pytest.mark.parametrize(
    ("address", "text", "value"),
    [
        ("number", "twenty and a half", 20.5),
        ("number", "minus two and three quarters", -2.75),
        ("number", "a hundred and a half", 100.5),
        ("number?max=20", "twenty and a half", None),
        ("number?min=20.5", "twenty and a half", 20.5),
        ("number?decimals=0", "two and a half", None),
        ("number?decimals=1", "two and a quarter", None),
        ("number", "1,250", 1250),
        ("number", "-2.05", -2.05),
        ("number?max=100", "150", None),
        ("digits?length=2", "12", "12"),
        ("digits", "0755", "0755"),
        ("ordinal", "21st", 21),
        ("phone", "555-0199", "5550199"),
        ("duration", "2 hours and 5 minutes", 7500),
        ("duration", "two and a half minutes", 150),
        ("duration", "half an hour", 1800),
        *(("duration", text, None) for text in ("an minutes", "a minutes", "an minute", "a hour", "half a hours")),
        ("grammar/digits?language=en-US;length=1", "five", "5"),
        ("date?format=vxml", "March third nineteen eighty", "19800303"),
        ("date?format=vxml", "March 3rd", "????0303"),
        ("date?format=vxml", "May twenty twenty", "202005??"),
        ("date", "March 3rd", "--03-03"),
        ("time?format=vxml", "7:30 pm", "0730p"),
        ("time?format=vxml", "seven thirty", "0730?"),
        ("time?format=vxml", "nineteen thirty", "1930h"),
        ("time?format=vxml", "a quarter to noon", "1145a"),
        ("time?format=vxml", "midnight", "1200a"),
        ("currency?format=vxml", "$12.50", "USD12.50"),
        ("currency?format=vxml", "twelve fifty", "12.50"),
        ("date?format=vxml;today=2026-12-31", "tomorrow", "20270101"),
    ],
)
def test_built_in_rules(address, text, value):
    assert next(iter(Grammar.load(f"builtin:{address}").match(text).slots.values()), None) == value


@pytest.mark.parametrize("address", ["date?language=de-DE", "date?format=iso", "number?format=vxml"])
def test_a_parameter_that_cannot_be_met(address):
    with pytest.raises(GrammarError):
        Grammar.load(f"builtin:{address}")


def scripted(script):
    return Grammar.from_text(
        f"#ABNF 1.0;\nlanguage en;\ntag-format <semantics/1.0>;\nroot $r;\n$r = go {{!{{{script}}}!}};"
    )


@pytest.mark.parametrize("thrown", ['"interrupted"', 'new InternalError("interrupted")', '"out of memory"'])
def test_a_script_that_throws_the_words_of_a_limit_has_not_passed_it(thrown, caplog):
    assert scripted(f"throw {thrown}").match("go") and "the script failed" in caplog.text


def test_other_threads_do_not_use_up_a_script_s_time(monkeypatch):
    """The script has a fiftieth of the process's time, by a clock that counts only a fiftieth of its own."""
    from oasis.language.meaning import scripts

    thread_time = scripts.time.thread_time
    monkeypatch.setattr("oasis.language.limits.SCRIPT_SECONDS", 0.02)
    monkeypatch.setattr(scripts.time, "thread_time", lambda: thread_time() / 50)
    assert scripted("var n = 0; for (var i = 0; i < 2e5; i++) n++; out.n = n").match("go").slots == {"n": 200_000}
    with pytest.raises(GrammarError, match="limit"):
        scripted("while (true) {}").match("go")


def test_an_output_that_the_symbol_table_lists_is_no_weight(tmp_path):
    (tmp_path / "g.txt").write_text("0 1 h 0.5\n1\n")
    assert Grammar.load(tmp_path / "g.txt").match("h").text == "h"
    (tmp_path / "g.syms").write_text("<eps> 0\nh 1\n0.5 2\n")
    assert Grammar.load(tmp_path / "g.txt").match("h").text == "0.5"
