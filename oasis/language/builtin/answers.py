"""Where a built-in rule is the whole sentence, it answers a question, and carrier words may stand around it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from oasis.language.builtin.wordings import either, said, seldom
from oasis.language.readers.linking import BUILTIN
from oasis.language.rules import Choice, Node, Phrase, Property, Reference, Rule, Series, Tag, Word, choice, series

_OPENING = "yes | yeah | sure | well | so | actually | let's see | let me see | I think | I believe | I guess | I said"
_IT_IS = either(
    "it's | it is | that's | that is | it was | that was",
    said("that would | that'd | that'll | that will | it would | it'll | it will | it should | it's going to", "be"),
)
_WE_WANT = "I'd like | I would like | we'd like | we would like | I want | we want | I need | we need"
_WISH = either(
    either(_WE_WANT, "I'd prefer | I prefer | I'd say | I'll take | I was thinking | I was hoping for"),
    said(
        either(said(_WE_WANT, "to"), said("can | could", "I | we | you")),
        "do | have | make it | get | book | book it | come | come in | leave | arrive",
    ),
    "make it | make that | let's say | let's do | let's make it | let's go with | let's try | say"
    "| how about | what about | maybe | probably | preferably | do you have | is there anything",
)
_ROUGHLY = "about | around | roughly | approximately | exactly | just | only"
_CLOSING = (
    "I think | I guess | I believe | if possible | if you can | would be great | would be good | would be fine"
    "| is fine | is good | works | works for me | that's it"
)


def _is(things: str) -> Node:
    named = said(seldom("my | the | our", 0.9), things, seldom("is | was | would be", 0.9))
    return choice([named, said("my | the", "|".join(f"{each.strip()}'s" for each in things.split("|")[:2]))], [9, 1])


_SPELT = Phrase((Word("spelt", phones="s p eh l t"),))
_NAME_IS = _is("name | first name | last name | surname")

# For each rule: how the sentence may begin, what may stand right before the value, and what may follow it.
# None may sound like a part of a value, as "for" does in a time: "for fifteen".
_CARRIERS: dict[str, tuple[Node, str, str]] = {
    "number": (
        either(
            _WISH,
            _is("number | answer | total"),
            "there are | there's | there will be | there'll be | we are | we're | we'll be",
        ),
        f"{_ROUGHLY} | just the | for | a table for | table for | party of | a party of",
        "people | person | persons | guests | adults | of us | of them | in total",
    ),
    "ordinal": (_WISH, "", "one"),
    "digits": (
        _is("number | code | pin | pin number | account number | card number | zip code | phone number"),
        "",
        "",
    ),
    "currency": (
        either(
            _WISH,
            _is("amount | price | total | balance | budget"),
            either(
                said(either(said(_WE_WANT, "to"), "I'll | I can |"), "pay | send | transfer | spend"), "I paid | I owe"
            ),
            "it costs | it cost | it comes to",
        ),
        f"{_ROUGHLY} | up to",
        "even | exactly | flat | total | in total | or so",
    ),
    "date": (
        either(
            _WISH,
            _is("date | date of birth | birth date | birthday | appointment | booking | reservation"),
            "I was born | born",
        ),
        "on | for | in | by | sometime | early | late",
        "",
    ),
    "time": (
        either(_WISH, _is("time | appointment | booking | reservation"), "sometime | somewhere"),
        "at | about | around | at about | at around | around about | by | exactly | at exactly",
        "sharp | on the dot | exactly | ish | or so",
    ),
    "duration": (either(_WISH, "it takes | it took"), f"{_ROUGHLY} | for | for about", "or so | long"),
    "phone": (
        either(
            _is(
                "number | phone number | telephone number | phone | cell | cell number | cell phone"
                "| cell phone number | mobile | mobile number | home number | work number | best number"
            ),
            said("| you can", "reach me | call me | call me back", "at | on"),
        ),
        "",
        "",
    ),
    "spelling": (
        either(_NAME_IS, said(either(_IT_IS, _NAME_IS, ""), either("spelled", _SPELT)), "you spell it | I spell it"),
        "",
        "",
    ),
}


def as_answers(rules: Mapping[str, Rule], active: Sequence[str]) -> tuple[dict[str, Rule], tuple[str, ...]]:
    """The rules and the active ones, with carriers. A rule that another refers to stays without them there."""
    wider, starts = dict(rules), []
    for key in active:
        rule = rules[key]
        whole = [rule] if rule.source.startswith(BUILTIN) else list(_sentences(rule.body, rules))
        names = sorted({each.name for each in whole if each} - {"dictation"})
        if not names:
            starts.append(key)
            continue
        sides: list[list[Node]] = [[], []]
        for name in names:
            for at, side in enumerate(_carriers(name)):
                wider[side.name] = side
                sides[at].append(Reference(side.name))
        body = series([choice(sides[0]), Reference(key), choice(sides[1])])
        starts.append(f"\0{key}")
        wider[starts[-1]] = Rule(rule.name, body, rule.source, rule.line, is_intent=rule.is_intent or all(whole))
    return wider, tuple(starts)


def _sentences(node: Node, rules: Mapping[str, Rule]) -> Iterator[Rule | None]:
    """For each alternative, the built-in rule that is all of it."""
    if isinstance(node, Property):
        yield from _sentences(node.item, rules)
    elif isinstance(node, Choice):
        for option in node.options:
            yield from _sentences(option, rules)
    elif isinstance(node, Series) and len(spoken := [item for item in node.items if not isinstance(item, Tag)]) == 1:
        yield from _sentences(spoken[0], rules)
    else:
        yield (
            rules[node.target]
            if isinstance(node, Reference) and rules[node.target].source.startswith(BUILTIN)
            else None
        )


@cache
def _carriers(name: str) -> tuple[Rule, Rule]:
    before = after = series([])
    if name in _CARRIERS:
        beginning, last, following = _CARRIERS[name]
        before = series([seldom(_OPENING, 0.02), seldom(either(_IT_IS, beginning)), seldom(last)])
        after = series([seldom(following, 0.05), seldom(_CLOSING, 0.01)])
    return Rule(f"\0before {name}", before, f"{BUILTIN}{name}"), Rule(f"\0after {name}", after, f"{BUILTIN}{name}")
