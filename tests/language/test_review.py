import pytest

from oasis.language import Grammar
from oasis.language.pronunciation import Lexicon
from oasis.language.pronunciation.english import English
from tests.language.grammars import LETTERS, UNITS, jsgf, sapi


def reviewed(grammar):
    return grammar.review(Lexicon.english(), ["sil", *sorted(English.phones)])


def test_unreachable_rules_and_epsilon_cycles(load):
    rest = "\n<x> = [b] <y> | c;\n<y> = <x> {tag};\n<lost> = <too>;\n<too> = d;\n<z> = [e]*;\n<fine> = f <fine> | g;"
    assert load(jsgf("<x> <z> <fine>", rest)).review(LETTERS, UNITS).warnings == [
        "g:4: rule 'lost' cannot be reached from any rule that starts a sentence",
        "g:5: rule 'too' cannot be reached from any rule that starts a sentence",
        "g:2: rule 'x' is in a cycle that consumes nothing: x -> y -> x",
        "g:6: rule 'z' has a cycle that consumes nothing: it repeats without end what may be empty",
    ]


def test_inactive_and_exported_rules_are_not_unreachable(load):
    rest = '<RULE NAME="later" TOPLEVEL="INACTIVE">b</RULE><RULE NAME="lent" EXPORT="1">c</RULE>'
    assert load(sapi("a", rest)).review(LETTERS, UNITS).warnings == []


def test_phrases_that_sound_alike(load):
    body = "(buy ice cream | buy I scream | turn <side> | turn write | stop) now"
    review = reviewed(load(jsgf(body, "<side> = right | bright | left;")))
    assert {(frozenset(pair[:2]), pair.same) for pair in review.alike} == {
        (frozenset({"ice cream", "I scream"}), True),
        (frozenset({"right", "write"}), True),
        (frozenset({"right", "bright"}), False),
        (frozenset({"write", "bright"}), False),
    }


def test_guessed_and_unpronounceable_words(load):
    review = reviewed(load(jsgf("open zorblax\n| да")))
    assert list(review.guessed) == ["zorblax"]
    assert [line[:9] for line in review.unpronounced] == ['g:2: "да"']


@pytest.mark.parametrize("name", ["lights", "digits", "yes-no", "builtin:date", "builtin:time", "builtin:duration"])
def test_bundled_grammars_are_clean_and_match_their_samples(name):
    grammar = Grammar.load(name, strict=True)
    review = reviewed(grammar)
    assert review == reviewed(grammar)
    assert (review.warnings, review.unpronounced, review.guessed) == ([], [], {})
    assert len(review.samples) > 5
    assert all(map(grammar.match, review.samples))


def test_samples_are_what_people_say():
    def samples(text):
        return set(reviewed(Grammar.from_text(text)).samples)

    timers = samples("#JSGF V1.0; grammar a; public <a> = <builtin.duration>;")
    assert {"five minutes", "half an hour"} <= timers and not any("oh" in each.split() for each in timers)
    teas = samples("#JSGF V1.0; grammar a; public <a> = <builtin.number?min=1;max=3> (tea | teas);")
    assert teas == {"one tea", "two teas", "three teas"}
    counted = samples("#JSGF V1.0; grammar a; public <a> = (1 | 21 | twenty one) (day | days) | 2 fish;")
    assert counted == {"1 day", "21 days", "twenty one days", "2 fish"}
