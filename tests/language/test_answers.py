"""Built-in rules as callers speak."""

import datetime
from dataclasses import replace
from random import Random
from types import SimpleNamespace

import pytest
from dateutil import rrule
from num2words import num2words

import oasis
from oasis.language import Grammar, one_of, rule, slot
from oasis.language.builtin import dates
from oasis.language.pronunciation import Lexicon
from tests.language.answers import LISTED, answers, value_in
from tests.language.grammars import abnf, jsgf, sapi

OF_THE_LAST_RELEASE = answers(LISTED.with_stem("answers-0.2"))


@pytest.fixture(scope="module")
def model():
    return oasis.Model.load()


@pytest.mark.parametrize(("address", "cases"), [*answers().items(), *OF_THE_LAST_RELEASE.items()])
def test_each_wording_has_its_value(address, cases):
    grammar = Grammar.load(address)
    assert {text: value_in(grammar.match(text)) for text in cases} == cases


def test_counted_days_against_dateutil():
    random = Random(0)
    for _ in range(25):
        today = datetime.datetime(2024, 1, 1) + datetime.timedelta(random.randrange(1500))
        weekday, day = random.randrange(7), random.choice([1, 13, 29, 30, 31])
        name, nth = f"{datetime.date(2024, 1, 1 + weekday):%A}", num2words(day, to="ordinal")
        next_monday = rrule.rrule(rrule.DAILY, today, byweekday=0).after(today)
        expected = {
            name: rrule.rrule(rrule.DAILY, today, byweekday=weekday).after(today),
            f"this {name}": rrule.rrule(rrule.DAILY, today, byweekday=weekday)[0],
            f"next {name}": rrule.rrule(rrule.DAILY, next_monday, byweekday=weekday)[0],
            f"last {name}": rrule.rrule(rrule.DAILY, today - datetime.timedelta(20), byweekday=weekday).before(today),
            f"the {nth}": rrule.rrule(rrule.MONTHLY, today, bymonthday=day)[0],
            f"{name} the {nth}": rrule.rrule(rrule.MONTHLY, today, bymonthday=day, byweekday=weekday)[0],
        }
        grammar = Grammar.load(f"builtin:date?today={today:%Y-%m-%d}")
        assert {text: value_in(grammar.match(text)) for text in expected} == {
            text: f"{date:%Y-%m-%d}" for text, date in expected.items()
        }


def test_today_is_the_day_of_the_utterance(model, say, monkeypatch):
    class Date(datetime.date):
        pass

    monkeypatch.setattr(dates, "datetime", SimpleNamespace(date=Date))
    recognizer, audio = oasis.Recognizer("builtin:date", model=model), say("tomorrow")
    for today, tomorrow in ((Date(2026, 12, 31), "2027-01-01"), (Date(2027, 1, 1), "2027-01-02")):
        Date.today = today.replace
        assert recognizer.recognize(audio).slots == {"date": tomorrow}


def test_a_day_that_the_calendar_lacks_is_refused_even_with_rejection_off(model, say):
    recognizer = oasis.Recognizer("builtin:date?today=2026-03-11", model=model, threshold=0, nbest=3)
    assert recognizer.recognize(say("the thirtieth of next month")).slots == {"date": "2026-04-30"}
    refused = recognizer.recognize(say("the thirty first of next month"))
    assert refused.reason == "not in grammar" and all(each.slots for each in refused.alternatives)


@pytest.mark.parametrize(
    ("address", "text", "value"),
    [
        ("boolean", "yes, that's right", True),
        ("boolean", "no, that's wrong", False),
        ("boolean", "I don't know", None),
        ("boolean", "thank you", None),
        ("currency", "it's twelve fifty", {"amount": 12.5, "unit": None}),
        ("date?today=2026-03-11", "um, that would be next Tuesday, please", "2026-03-17"),
        ("digits?length=3", "my number is double five one", "551"),
        ("spelling", "capital M as in Mary, N as in Nancy", "Mn"),
    ],
)
def test_spoken(address, text, value, model, say):
    result = oasis.Recognizer(f"builtin:{address}", model=model).recognize(say(text))
    assert value_in(result) == value
    assert result.rule == (None if value is None else address.partition("?")[0])


@pytest.mark.parametrize(
    "text",
    [
        jsgf("<builtin.number> | operator"),
        sapi('<RULEREF PROPNAME="number" URL="builtin:number"/>'),
        abnf("$<builtin:number> {out.number = rules.number}", header="tag-format <semantics/1.0>;"),
    ],
)
def test_a_rule_that_is_a_built_in_one_takes_carriers_in_every_format(text):
    found = Grammar.from_text(text).match("it's four")
    assert (found.rule, found.slots, found.text) == ("top", {"number": 4}, "it's four")


def test_carriers_stand_only_around_a_whole_sentence():
    grammar = Grammar()
    grammar.add_rule("count", one_of(slot("count", rule("builtin:number")), "none"))
    grammar.add_rule("dim", "dim to", rule("count"))
    assert grammar.match("it's four").rule == "count" and grammar.match("dim to four").rule == "dim"
    assert not grammar.match("dim to it's four")


def test_a_lexicon_of_listed_words_need_not_have_every_wording(model, say):
    lexicon = Lexicon({word: model.lexicon.pronounce(word) for word in ("yes", "no")})
    recognizer = oasis.Recognizer("builtin:boolean", model=replace(model, lexicon=lexicon))
    assert recognizer.recognize(say("no")).slots == {"boolean": False}
    assert "yup" in recognizer.left_out
