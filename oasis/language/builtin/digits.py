"""Strings of digits of a bounded length."""

from functools import cache, partial

from oasis.language.builtin.numbers import CARDINALS, Options, digit, weighted
from oasis.language.builtin.wordings import either
from oasis.language.rules import (
    NULL,
    VOID,
    Bounded,
    Node,
    Phrase,
    Property,
    Reference,
    Rule,
    Word,
    choice,
    phrase,
    repeated,
    series,
)

LONGEST = 100
_OTHER_ZEROS = choice([Phrase((Word("nought", "naught"),)), Phrase((Word("oh", "o"),))])


def digit_rules(key: str, least: int, most: int | None, groups: bool) -> tuple[Node, dict[str, Rule]]:
    """The string, and a rule for each count of digits said so far, since "double five" says two."""
    last = least if most is None else most
    rules = {}
    for said in range(last + 1):
        options: Options = [(NULL if said >= least else VOID, 1)]
        for length, (piece, weight) in _pieces(groups).items():
            if (most is None or said + length <= most) and (said or length):
                options.append((series([piece, Reference(f"{key} {min(said + length, last)}")]), weight))
        rules[f"{key} {said}"] = Rule("digits", weighted(options), "builtin:digits")
    return bounded(Reference(f"{key} 0"), weighted(list(_pieces(groups).values())), least, most), rules


def bounded(string: Node, piece: Node, least: int, most: int | None) -> Node:
    """Strings of other lengths compete, those near the bounds most."""
    if least == 1 and most is None:
        return string
    return Bounded(string, partial(repeated, piece, 1, None, least / (least + 1)))


@cache
def _pieces(groups: bool) -> dict[int, tuple[Node, float]]:
    """By length: the ways to say that many digits at once, and how common they are."""
    pieces: dict[int, Options] = {0: [], 1: [], 2: [], 3: [], 4: []}
    pairs = [Property(phrase(_in_words(value)), "digits", f"{value:02}") for value in range(1, 100)]

    def add(digits: str, weight: float, *items: Node) -> None:
        pieces[len(digits)].append((Property(series(items), "digits", digits), weight))

    for value in range(10):
        name = weighted([(digit(value, value), 20), (_OTHER_ZEROS if groups and not value else VOID, 1)])
        add(f"{value}", 0.1, name)
        add(f"{value}" * 2, 0.003, phrase("double"), name)
        add(f"{value}" * 3, 0.001, either("triple | treble" if groups else "triple"), name)
        if groups and value:
            hundred = either(f"{CARDINALS[value]} hundred" + " | a hundred" * (value == 1))
            add(f"{value}00", 0.002, hundred)
            pieces[3].append((series([Property(hundred, "digits", f"{value}"), phrase("and"), choice(pairs)]), 0.0005))
            add(f"{value}000", 0.001, phrase(f"{CARDINALS[value]} thousand"))
    if groups:
        pieces[0].append((either("dash | hyphen"), 0.003))
        pieces[2] += [(pair, 0.002) for pair in pairs[9:]]
        for value in range(10, 20):
            add(f"{value}00", 0.0005, phrase(f"{CARDINALS[value]} hundred"))
    return {length: (weighted(ways), sum(weight for _, weight in ways)) for length, ways in pieces.items() if ways}


def _in_words(value: int) -> str:
    return CARDINALS.get(value) or f"{CARDINALS[value - value % 10]} {CARDINALS[value % 10]}"
