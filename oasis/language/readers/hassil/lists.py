"""The lists that templates name: their values, and which of them suit a sentence's context."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from hassil.numbers import get_rbnf_engine
from hassil.util import check_excluded_context, check_required_context

from oasis.language.readers.hassil import keys
from oasis.language.readers.ranges import Range
from oasis.language.readers.yaml_data import Fields, place_of

_FRACTIONS = {None: (0,), "halves": (0, 5), "tenths": range(10)}
_NO_CONTEXT: dict[str, Any] = {}


class Value(NamedTuple):
    template: str
    out: Any  # None gives the words as they were said
    context: dict[str, Any]
    shown: str | None = None  # in place of the template


class Lists:
    def __init__(self, table: Fields, outer: "Lists | None" = None) -> None:
        self._tables: dict[str, Fields] = {**(outer._tables if outer else {})}
        self._values: dict[str, list[Value]] = {**(outer._values if outer else {})}
        for name in table.names:
            self._tables.pop(name, None)
            self._values.pop(name, None)
            with table.document.faults.costing(f"the list {name}"):
                fields = table.table(name)
                fields.expect(keys.LIST, keys.ALL)
                if "values" in fields and "range" in fields:
                    cause = f"{name} has both values and a range, so the range is not read"
                    table.document.faults.loss(*place_of(fields.key("values"), table.document), cause)
                if "values" in fields:
                    self._values[name] = _listed(fields)
                self._tables[name] = fields
        self.context_keys = {key for values in self._values.values() for value in values for key in value.context}

    def __contains__(self, name: str) -> bool:
        return name in self._tables

    def has_values(self, name: str) -> bool:
        return name in self._values

    def is_wildcard(self, name: str) -> bool:
        table = self._tables[name]
        return bool(table.get("wildcard")) and not table.get("values") and "range" not in table

    def range(self, name: str) -> Fields | None:
        table = self._tables[name]
        return table.table("range") if "range" in table and "values" not in table else None

    def values(self, name: str) -> list[Value]:
        if name not in self._values:
            self._tables[name].fail(name, "needs values, a range or wildcard: true")
        return self._values[name]


def _listed(table: Fields) -> list[Value]:
    values = []
    for item in table.listed("values"):
        if isinstance(item, str):
            values.append(Value(item, None, _NO_CONTEXT))
            continue
        with table.document.faults.costing("that value"):
            if not (isinstance(item, dict) and isinstance(item.get("in"), str)):
                table.fail("values", f"must hold text, or text under in, not {json.dumps(item)[:40]}; put it in quotes")
            fields = Fields(item, table.document, table.name)
            fields.expect(keys.VALUE, keys.ALL)
            values.append(Value(item["in"], json.loads(json.dumps(item.get("out"))), fields.table("context").plain()))
    return values


def range_of(span: Fields) -> Range:
    span.expect(keys.RANGE, keys.ALL)
    for key in ("from", "to", "step"):
        if not span.number(key, 1 if key == "step" else None).is_integer():
            example = "{from: 18, to: 22, fractions: halves}"
            span.fail(key, f"must be a whole number; hassil writes halves or tenths as in {example}")
    low, high, step = int(span.number("from")), int(span.number("to")), int(span.number("step", 1))
    if step < 1 or low > high:
        span.fail("from", "must not lie above to, and step must be 1 or more")
    if span.text("fractions") not in _FRACTIONS:
        span.fail("fractions", "must be halves or tenths")
    return Range(low, high, step, _FRACTIONS[span.text("fractions")])


def speller_of(span: Fields) -> Callable[[list[Any]], list[str]] | None:
    """With `digits: false`, hassil matches a number only in its own words for it."""
    if span.get("digits") is None or span.get("digits"):
        return None
    language = span.text("words_language") or span.document.language or "en"
    try:
        get_rbnf_engine(language)
    except ValueError:
        span.fail("digits", f"is false, but hassil has no words for numbers in {language!r}")
    return partial(_spelled, language)


def _spelled(language: str, words: list[Any]) -> list[str]:
    number = float(words[0])
    return [get_rbnf_engine(language).format_number(int(number) if number.is_integer() else number).text]


def scaled(multiplier: float, words: list[Any], slots: object = None) -> float:
    """The value of a range's number."""
    value = float(words[0]) * multiplier
    return int(value) if value.is_integer() else value


class Context(NamedTuple):
    """What a sentence asks of its lists' values. A key that no list gives is taken as met."""

    required: str = "{}"  # as JSON, so that it can be a key
    excluded: str = "{}"

    @classmethod
    def of(cls, required: Fields, excluded: Fields, lists: Lists) -> "Context":
        for key in (*required.names, *excluded.names):
            if key not in lists.context_keys and (hint := required.document.faults.suggestion(key, lists.context_keys)):
                required.document.faults.warn(
                    *place_of(key, required.document), f"no value has the context {key!r}{hint}"
                )
        kept = [
            {key: value for key, value in each.items() if key in lists.context_keys} for each in (required, excluded)
        ]
        for key, value in list(kept[0].items()):
            if isinstance(value, dict) and value.get("slot") and "value" not in value:  # the speaker's device has it
                del kept[0][key]
        return cls(*(json.dumps(each, sort_keys=True) for each in kept))

    def among(self, values: list[Value]) -> tuple[int, ...]:
        """The positions of those that suit."""
        given = {key for value in values for key in value.context}
        required = {key: value for key, value in json.loads(self.required).items() if key in given}
        excluded = json.loads(self.excluded)
        return tuple(
            at
            for at, value in enumerate(values)
            if check_required_context(required, value.context) and check_excluded_context(excluded, value.context)
        )
