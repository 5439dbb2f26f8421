"""Semantic interpretation: parses a sentence and gives its rule, slots and tags."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, cast

from oasis.errors import GrammarError
from oasis.language.meaning.parser import LookAhead, Parse, Parser
from oasis.language.meaning.sentences import Labels, TypedText
from oasis.language.meaning.slots import Interpretation
from oasis.language.rules import Bounded, Reference, Rule

_MOST_PARSES = 256
_LONGEST_NAME = 8  # words
_MOST_LOOKED_AHEAD = 200_000


@dataclass(frozen=True)
class Meaning:
    text: str = ""  # in the grammar's spelling
    rule: str | None = None  # the active rule that matched
    slots: dict[str, Any] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Match(Meaning):
    """What `Grammar.match` found. It is true when the text matched."""

    matched: str = ""  # without a match: the words that the grammar could follow
    expected: list[str] = field(default_factory=list)  # without a match: the words that could come after those

    @property
    def status(self) -> Literal["match", "no-match"]:
        return "match" if self else "no-match"

    def __bool__(self) -> bool:
        return self.rule is not None


class Interpreter:
    """Gives the meaning of labels. It remembers the latest parses, since people repeat their commands."""

    def __init__(self, rules: Mapping[str, Rule], active: Sequence[str], source: str) -> None:
        self._rules, self._active, self._source = rules, active, source
        self._parses: dict[tuple[str, ...], Parse] = {}
        self._look_ahead = LookAhead(rules)
        self._names = {_letters(name): name for rule in rules.values() for name in rule.names}

    def __call__(self, labels: Sequence[str]) -> Meaning:
        return Meaning(*_read(self._rules, self._parse(labels), self._source))

    def has_bounds(self, labels: Sequence[str]) -> bool:
        """Whether the sentence holds a value that lies within bounds."""
        pending = [self._parse(labels)]
        while pending:
            node, backpointers, _ = pending.pop()
            if isinstance(node, Bounded):
                return True
            while backpointers:
                child, backpointers = backpointers
                pending.append(child)
        return False

    def _parse(self, labels: Sequence[str]) -> Parse:
        key = tuple(labels)
        if key in (parses := self._parses):
            return parses[key]
        if self._look_ahead.size > _MOST_LOOKED_AHEAD:
            self._look_ahead = LookAhead(self._rules)
        parsers = [
            Parser(self._rules, Labels(each), self._source, look_ahead=self._look_ahead)
            for each in self._spellings(key)
        ]
        _, parse = min(((each, each.parse(self._active)) for each in parsers), key=lambda pair: pair[0].cost)
        if parse is None:
            raise GrammarError(f"{self._source}: {' '.join(labels)!r} is not a sentence of this grammar")
        if len(self._parses) >= _MOST_PARSES:
            self._parses = {}
        self._parses[key] = parse
        return parse

    def _spellings(self, labels: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        """The search cannot tell "desk top" from the name "Desktop", so the handicaps choose."""
        yield labels
        for start in range(len(labels) if self._names else 0):
            for stop in range(start + 1, min(start + _LONGEST_NAME, len(labels)) + 1):
                if (name := self._names.get(_letters(labels[start:stop]))) and name != labels[start:stop]:
                    yield (*labels[:start], *name, *labels[stop:])


def _letters(words: Sequence[str]) -> str:
    return "".join(words).casefold().replace("-", "")


def match(
    rules: Mapping[str, Rule], active: Sequence[str], text: str, source: str, language: str, most_numbers: int = 12
) -> Match:
    """most_numbers: that are typed in words, and may be put in the grammar's digits."""
    typed = TypedText(text)
    if parse := Parser(rules, typed, source).parse(active):
        return Match(*_read(rules, parse, source)) or Match(matched=text)
    if any(character.isdigit() for character in text):
        from oasis.language.meaning.typed_numbers import spelled_out

        found = []
        for other in map(TypedText, spelled_out(text)):
            if parse := Parser(rules, other, source).parse(active):
                found.append(Match(*_read(rules, parse, source)))
                # As "two hundred twelve", 212 is 20012 in a telephone number. So a reading that keeps the digits wins.
                if not found[-1].slots or all(run in str(found[-1].slots) for run in re.findall(r"\d+", text)):
                    return found[-1] or Match(matched=text)
            elif (
                other.furthest > typed.furthest and len(other.keys) - other.furthest < len(typed.keys) - typed.furthest
            ):
                typed = other
        if found:
            return found[0] or Match(matched=text)
    Parser(rules, typed, source, exhaustive_at=typed.furthest).parse(active)
    if most_numbers and any(word[-1:].isdigit() for word in typed.expected):
        from oasis.language.meaning.typed_numbers import with_digits

        if written := with_digits(typed.keys, typed.furthest, typed.expected, language):
            return match(rules, active, written, source, language, most_numbers - 1)
    return Match(matched=typed.matched_prefix(), expected=sorted(typed.expected, key=str.casefold))


def _read(rules: Mapping[str, Rule], parse: Parse, source: str) -> tuple[str, str | None, dict[str, Any], list[str]]:
    interpretation = Interpretation(rules, parse, source)
    text = " ".join(map(str, interpretation.words))
    if not interpretation.is_possible:
        return text, None, {}, []
    rule = rules[cast(Reference, parse.node).target]
    return text, rule.name, interpretation.slots, interpretation.tags
