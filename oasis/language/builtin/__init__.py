"""Built-in rules, such as builtin:number?max=100.

Some are generated, and the others are files in grammars/builtin.
"""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache, partial
from math import ceil, floor
from typing import Any, cast

from oasis._support.files import bundled
from oasis.errors import GrammarError
from oasis.language.builtin import dates, numbers, other_languages, spelling, values
from oasis.language.builtin.boolean import boolean
from oasis.language.builtin.digits import LONGEST, digit_rules
from oasis.language.faults import Faults, suggestion
from oasis.language.graph import reachable
from oasis.language.pronunciation.number_words import primary
from oasis.language.readers.linking import BUILTIN, link
from oasis.language.rules import VOID, Bounded, Computed, Node, Reference, Rule, dictation, references

_PARAMETERS = {
    "number": ("min", "max", "decimals"),
    "ordinal": ("min", "max"),
    "digits": ("length", "minlength", "maxlength", "groups"),
    "date": ("format", "today"),
    **dict.fromkeys(("currency", "time"), ("format",)),
    **dict.fromkeys(("boolean", "dictation", "duration", "phone", "spelling"), ()),
}
_TWO_DIGITS = {
    "number": partial(numbers.number, Decimal(0), Decimal(99), 0),
    "ordinal": partial(numbers.ordinal, 1, 99),
}


@lru_cache(maxsize=128)
def builtin_rules(address: str, language: str = "en") -> Mapping[str, Rule]:
    """The rule, whose key is `address`, and the rules that it needs. A language in the address wins."""
    name, parameters = _parsed(address)
    language = parameters.get("language") or parameters.get("lang") or language
    if name == "dictation":
        return {address: Rule(name, dictation(), f"builtin:{name}")}
    rules: dict[str, Rule] = {}
    compute: Callable[..., Any]
    if primary(language) != "en":
        body = _in_another_language(name, parameters, language)
        compute = values.digits if name == "digits" else other_languages.value_of
    elif name in ("number", "ordinal"):
        body = _number(name, parameters)
        compute = numbers.value_of
    elif name == "digits":
        body, rules = digit_rules(address, *_lengths(parameters), _flag(parameters, "groups"))
        compute = values.digits
    elif name == "boolean":
        body, compute = boolean(), values.boolean
    elif name == "spelling":
        body, compute = spelling.spelling(), spelling.value_of
    else:
        body, rules = Reference(f"builtin:{name} {name}"), _from_file(name)
        if name == "date":
            compute = partial(dates.value_of, today=_today(parameters), voicexml=_is_voicexml(parameters))
        else:
            compute = getattr(values, f"voicexml_{name}" if _is_voicexml(parameters) else name)
    return {address: Rule(name, Computed(body, name, compute), f"builtin:{name}"), **rules}


def in_language(rules: Mapping[str, Rule], active: Sequence[str], language: str) -> dict[str, Rule]:
    """The rules, with the built-in ones that the active rules lead to in another language."""
    changed = dict(rules)

    def callees(key: str) -> list[str]:
        if key.lower().startswith(BUILTIN) and rules[key].source.startswith(BUILTIN):
            try:
                changed.update(builtin_rules(key, language))
            except GrammarError as error:
                raise GrammarError(f"{key}: {error}") from error
            return []
        if (remedy := rules[key].if_not_english) and primary(language) != "en":
            raise GrammarError(f"{rules[key].place()}: {key} is English, not {language!r}; {remedy}")
        return [reference.target for reference in references(rules[key].body)]

    reachable(active, callees)
    return changed


def _parsed(address: str) -> tuple[str, dict[str, str]]:
    path, _, query = address.partition(":")[2].partition("?")
    name = re.sub("^(grammar|voice|speech)/", "", path.strip().lower())  # as VoiceXML writes it
    if name not in _PARAMETERS:
        hint = suggestion(name, _PARAMETERS) or f"; there are {', '.join(sorted(_PARAMETERS))}"
        raise GrammarError(f"there is no built-in rule {name!r}{hint}")
    parameters: dict[str, str] = {}
    for pair in filter(None, re.split("[;&]", query)):
        key, _, value = (part.strip().lower() for part in pair.partition("="))
        if key not in (*_PARAMETERS[name], "language", "lang"):
            raise GrammarError(f"{name} has no parameter {key!r}; it takes {', '.join(_PARAMETERS[name]) or 'none'}")
        if parameters.setdefault(key, value) != value:
            raise GrammarError(f"{key} is given twice")
    return name, parameters


def _number(name: str, parameters: dict[str, str]) -> Node:
    limit = numbers.LARGEST + 1 - Decimal("1e-9")
    low = _bound(parameters, "min", -limit if name == "number" else Decimal(1))
    high = _bound(parameters, "max", limit)
    if low > high:
        body: Node = VOID
    elif name == "ordinal":
        body = numbers.ordinal(max(ceil(low), 0), floor(high))
    else:
        body = numbers.number(low, high, _count(parameters, "decimals", 0))
    if body is VOID:
        raise GrammarError(f"no {name} lies between min and max")
    if parameters.keys().isdisjoint(_PARAMETERS[name]):
        return body
    return Bounded(body, partial(numbers.outside, ceil(low), floor(high), name == "ordinal"))


def _in_another_language(name: str, parameters: dict[str, str], language: str) -> Node:
    if name not in ("number", "digits"):
        raise GrammarError(f"{name} is English, not {language!r}; other languages have only number and digits")
    if _count(parameters, "decimals", 0) or _flag(parameters, "groups"):
        raise GrammarError(f"decimals and groups are English, not {language!r}")
    if name == "digits":
        return other_languages.digits(*_lengths(parameters), language)
    low = ceil(_bound(parameters, "min", Decimal(0)))
    high = floor(_bound(parameters, "max", Decimal(max(low, 0) + other_languages.USUAL_SPAN)))
    if low > high:
        raise GrammarError("no number lies between min and max")
    return other_languages.number(low, high, language)


def _bound(parameters: dict[str, str], key: str, default: Decimal) -> Decimal:
    if key not in parameters:
        return default
    if not re.fullmatch(r"[-+]?(?=\.?\d)\d{0,9}(\.\d{0,9})?", parameters[key], re.ASCII):
        raise GrammarError(
            f"{key} must be a number from -{numbers.LARGEST} to {numbers.LARGEST}, not {parameters[key]!r}"
        )
    return Decimal(parameters[key])


def _count(parameters: dict[str, str], key: str, least: int) -> int | None:
    if key not in parameters:
        return None
    if not re.fullmatch("[0-9]{1,3}", parameters[key]) or not least <= int(parameters[key]) <= LONGEST:
        raise GrammarError(f"{key} must be a whole number from {least} to {LONGEST}, not {parameters[key]!r}")
    return int(parameters[key])


def _flag(parameters: dict[str, str], key: str) -> bool:
    if parameters.get(key, "false") not in ("true", "false"):
        raise GrammarError(f"{key} must be true or false, not {parameters[key]!r}")
    return parameters.get(key) == "true"


def _is_voicexml(parameters: dict[str, str]) -> bool:
    if parameters.get("format", "vxml") not in ("vxml", "voicexml"):
        raise GrammarError(f"format must be vxml, or left out, not {parameters['format']!r}")
    return "format" in parameters


def _today(parameters: dict[str, str]) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(parameters["today"]) if "today" in parameters else None
    except ValueError:
        raise GrammarError(f"today must be a date such as 2026-03-11, not {parameters['today']!r}") from None


def _lengths(parameters: dict[str, str]) -> tuple[int, int | None]:
    length, least, most = (_count(parameters, key, 1) for key in ("length", "minlength", "maxlength"))
    shortest = length or least or 1
    if not (least or 1) <= shortest <= (most or LONGEST):
        raise GrammarError("length, minlength and maxlength contradict each other")
    return shortest, length or most


def _from_file(name: str) -> dict[str, Rule]:
    faults = Faults(strict=True)
    linked = link(bundled("grammars") / "builtin" / f"{name}.xml", faults, prefix=f"builtin:{name} ")
    faults.report()
    for rule in linked.rules.values():
        rule.source, rule.line = f"builtin:{name}", 0
    for _, (reference, _, address, *_) in linked.builtins:
        assert address is not None
        reference.target, parts = f"builtin:{name} {address}", dict(builtin_rules(address))
        linked.rules.update({reference.target: _as_part(parts.pop(address), name), **parts})
    return linked.rules


def _as_part(rule: Rule, whole: str) -> Rule:
    """What is impossible in a date or a time has two digits. In the other rules, bounds only divide the wordings."""
    value = cast(Computed, rule.body)
    bounded = cast(Bounded, value.item)
    outside = _TWO_DIGITS.get(rule.name) if whole in ("date", "time") else None
    return replace(rule, body=replace(value, item=Bounded(bounded.item, outside) if outside else bounded.item))
