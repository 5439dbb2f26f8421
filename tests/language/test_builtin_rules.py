import datetime
from decimal import Decimal
from random import Random

import pytest
from num2words import num2words

from oasis.errors import GrammarError
from oasis.language import Grammar


def value(address, text):
    result = Grammar.load(f"builtin:{address}").match(text)
    return result.slots[address.partition("?")[0]] if result else None


def test_numbers_spelled_by_num2words_come_back():
    random = Random(0)
    wholes = [
        *range(130),
        999_999_999,
        1_000_000,
        1_000_001,
        *(random.randrange(10 ** random.randint(3, 9)) for _ in range(250)),
    ]
    for number in wholes + [-number for number in wholes[::10]]:
        found = value("number", num2words(number))
        assert (found, type(found)) == (number, int)
    for _ in range(50):
        number = Decimal(random.randint(1000, 10**6)) / 1000 * random.choice([1, -1])
        assert value("number", num2words(number)) == float(number)


def test_ordinals_spelled_by_num2words_come_back():
    random = Random(1)
    for number in [*range(1, 125), 1000, 10**6, *(random.randrange(1, 10**9) for _ in range(30))]:
        assert value("ordinal", num2words(number, to="ordinal")) == number


@pytest.mark.parametrize(("low", "high"), [(0, 0), (7, 93), (-20, -3), (-5, 120), (99, 1001), (1150, 21_000)])
def test_bounds_are_exact(low, high):
    near = {edge + step for edge in (low, high, 0, 100, 1000, (low + high) // 2) for step in (-10, -1, 0, 1, 10)}
    for number in [*near, low - 0.5, low + 0.5, high - 0.25, high + 0.25]:
        words = "minus " * (number < 0) + num2words(abs(number))
        assert value(f"number?min={low};max={high}", words) == (number if low <= number <= high else None), number


def test_dates_spelled_by_num2words_come_back():
    random = Random(2)
    for _ in range(40):
        date = datetime.date(1900, 1, 1) + datetime.timedelta(random.randrange(55_000))
        day, year = num2words(date.day, to="ordinal"), num2words(date.year, to="year")
        for text in (f"{date:%B} {day} {year}", f"the {day} of {date:%B}, {year}"):
            assert value("date", text) == date.isoformat()


def test_a_sum_without_a_unit_is_one_number_wherever_it_can_be():
    random = Random(4)
    for whole in [*range(1, 130, 4), *(random.randrange(100, 10 ** random.randint(3, 6)) for _ in range(40))]:
        words = num2words(whole).replace(" and ", " ")
        assert value("currency", words) == value("currency", str(whole)) == {"amount": whole, "unit": None}


def test_money_spelled_by_num2words_comes_back():
    for cents in Random(3).sample(range(10**7), 20):
        text = num2words(cents, to="currency", currency="USD")
        assert value("currency", text) == {"amount": cents / 100, "unit": "USD"}


@pytest.mark.parametrize(
    ("address", "cases"),
    [
        ("number", {"zero": 0, "twelve hundred": 1200, "a hundred and five": 105, "negative point five": -0.5}),
        (
            "number",
            {"a million": 10**6, "nineteen hundred and six": 1906, "one two": None, "hundred thousand and": None},
        ),
        ("number?decimals=0", {"one point five": None}),
        ("number?min=0.25&max=0.5", {"point two five": 0.25, "point two": None, "zero point five one": None}),
        ("digits", {"oh oh seven": "007", "double five triple zero": "55000", "zero": "0", "twelve": None}),
        ("digits?length=3", {"double five one": "551", "double five": None, "double five double one": None}),
        ("digits?minlength=2;maxlength=3", {"one": None, "one two": "12", "one two three four": None}),
        ("digits?groups=true", {"fifty one fifty six": "5156", "eight hundred twelve": "80012"}),
        ("ordinal?max=31", {"the twenty first": 21, "thirty second": None}),
        ("boolean", {"yes": True, "no thanks": False, "maybe": None}),
        ("date", {"one sixteen forty eight": "1948-01-16", "seven may nineteen forty four": "1944-05-07"}),
        ("date", {"oh six oh seven six six": "1966-06-07", "five two five five five": "1955-05-25"}),
        ("date", {"march third": "--03-03", "may twenty twenty": "2020-05", "april thirty first": None}),
        ("date", {"february twenty ninth two thousand": "2000-02-29", "february twenty ninth nineteen hundred": None}),
        ("time", {"seven thirty p.m.": "19:30", "a quarter to one": "12:45", "twelve oh five am": "00:05"}),
        ("time", {"noon": "12:00", "ten to midnight": "23:50", "fourteen hundred hours": "14:00", "seven sixty": None}),
        ("duration", {"an hour and a half": 5400, "two minutes and five seconds": 125, "half a second": 0.5}),
        ("currency", {"a euro twenty": {"amount": 1.2, "unit": "EUR"}, "ninety pence": {"amount": 0.9, "unit": "GBP"}}),
        ("phone", {"four two two oh eight one six extension twelve": "4220816x12", "plus four four one": "+441"}),
        ("spelling", {"a double n e": "anne", "bravo o b": "bob", "x": "x"}),
    ],
)
def test_worked_by_hand(address, cases):
    assert {text: value(address, text) for text in cases} == cases


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("numbr", "did you mean 'number'"),
        ("number?min=5;max=4", "no number lies between"),
        ("number?max=lots", "max must be a number"),
        ("digits?size=4", "has no parameter 'size'"),
        ("date?today=tomorrow", "today must be a date such as"),
        ("date?today=2026-02-30", "today must be a date such as"),
        ("digits?length=0", "length must be a whole number from 1"),
    ],
)
def test_faults(address, cause):
    with pytest.raises(GrammarError, match=cause):
        Grammar.load(f"builtin:{address}")
