"""Turns a template's reference to a list into a slot: of values, of a range or of free text."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from oasis.language.readers.document import Document
from oasis.language.readers.hassil.definitions import Definitions, either
from oasis.language.readers.hassil.lists import Context, Lists, Value, range_of, scaled, speller_of
from oasis.language.readers.hassil.syntax import SYNTAX, located
from oasis.language.readers.yaml_data import Fields, place_of
from oasis.language.rules import (
    DICTATION,
    NULL,
    VOID,
    Computed,
    Display,
    Node,
    Phrase,
    Property,
    Rewritten,
    Wildcard,
    phrase,
    series,
    walk,
)

# Home Assistant takes the parse with the longest name, then the fewest wildcards, and then the most fixed text.
_HANDICAP_OF_A_WILDCARD = 4_000.0
_HANDICAP_IN_A_NAME, _HANDICAP_IN_A_VALUE = -10_000.0, 50.0  # for each character


class Use(NamedTuple):
    """Of a list, at one place in a template."""

    item: Any  # hassil's reference
    before: str  # these two are written in one word with the value
    after: str
    template: str  # which errors point at
    expand: Callable[[str], Node]  # reads a value that is a template itself


class Slots:
    def __init__(self, document: Document, definitions: Definitions, is_unspaced: bool) -> None:
        self._document, self._definitions, self._is_unspaced = document, definitions, is_unspaced
        self._suiting: dict[tuple[Lists, str, Context], tuple[int, ...]] = {}
        self._unheard: dict[str, tuple[str, str]] = {}  # lists, each with a template that names it, and why

    def __call__(self, use: Use, lists: Lists, context: Context) -> Node:
        """Contexts that choose the same values of a list share one rule."""
        item, name = use.item, use.item.list_name
        if (chosen := self._suiting.get((lists, name, context))) is None:
            chosen = context.among(lists.values(name)) if lists.has_values(name) else ()
            self._suiting[lists, name, context] = chosen
        key = (name, item.slot_name, item.is_capture, use.before, use.after, lists, chosen)
        node = self._definitions.shared(key, f"{{{name}}}", partial(self._list, use, lists, chosen), use.template)
        if item.slot_name == "name" and (rule := self._definitions.targets.get(node)) and not rule.names:
            values = [each.item for each in walk(rule.body) if isinstance(each, Property | Display)]
            rule.names = tuple(tuple(word.text for word in each.words) for each in values if isinstance(each, Phrase))
        return node

    def report(self) -> None:
        for name, (template, why) in self._unheard.items():
            cause = f"{{{name}}} {why}, so the sentences that need it are left out"
            self._document.faults.warn(*place_of(template, self._document), cause)

    def _list(self, use: Use, lists: Lists, chosen: tuple[int, ...]) -> Node:
        item, name = use.item, use.item.list_name
        if item.is_inline_range:
            bounds = dict(zip(("from", "to", "step"), item.get_inline_range(), strict=True))
            return self._range(Fields(bounds, self._document, use.template), use)
        if name not in lists:
            self._unheard.setdefault(name, (use.template, "is not among the lists"))
            return VOID
        if lists.is_wildcard(name):
            line = place_of(use.template, self._document)[1]
            text: Node = Wildcard(word=DICTATION, handicap=_HANDICAP_IN_A_VALUE)
            text = text if item.is_capture else Property(text, item.slot_name, None, _HANDICAP_OF_A_WILDCARD)
            return series([phrase(use.before, line), text, phrase(use.after, line)])
        if span := lists.range(name):
            return self._range(span, use)
        values = lists.values(name)
        if not chosen and not self._document.faults.lenient:  # no home has a device of every kind
            self._unheard.setdefault(name, (use.template, "has no value, or none for this context"))
        return self._values([values[at] for at in chosen], use)

    def _range(self, fields: Fields, use: Use) -> Node:
        span, value_of = range_of(fields), partial(scaled, fields.number("multiplier", 1))
        (line, document), speller = located(fields.name, self._document), speller_of(fields)
        if number := span.as_builtin(document, line):
            if not use.item.is_capture:
                handicap = len(str(span.high)) * _HANDICAP_IN_A_VALUE
                number = Property(Computed(number, "number", value_of), use.item.slot_name, None, handicap)
            number = Rewritten(number, speller) if speller else number
            return series([phrase(use.before, line), number, phrase(use.after, line)])
        texts = span.listed(document, line)
        values = [Value(text, value_of([text]), {}, speller([text])[0] if speller else None) for text in texts]
        return span.bounded(self._values(values, use), use.before, use.after)

    def _values(self, values: list[Value], use: Use) -> Node:
        line, options = place_of(use.template, self._document)[1], []
        self._document.spend(sum(len(value.template.split()) for value in values), line)
        handicap = _HANDICAP_IN_A_NAME if use.item.slot_name == "name" else _HANDICAP_IN_A_VALUE
        for text, out, _, shown in values:
            node: Node = VOID
            if SYNTAX.search(text):
                with self._document.faults.costing("that value"):
                    node = use.expand(text)
            else:
                node, out = (
                    self._plain(text, shown, use, getattr(text, "line", line)),
                    str(text) if out is None else out,
                )
            if node not in (VOID, NULL):
                options.append(
                    node if use.item.is_capture else Property(node, use.item.slot_name, out, len(text) * handicap)
                )
        return either(options)

    def _plain(self, text: str, shown: str | None, use: Use, line: int) -> Node:
        """It is shown as it is written, with the lone marks and the spaces that its words lack."""
        node, written = phrase(use.before + text + use.after, line), (use.before + (shown or text) + use.after).split()
        if not isinstance(node, Phrase):
            return node
        loses_something = len(written) > (1 if self._is_unspaced else len(node.words))
        return Display(node, " ".join(written)) if shown or loses_something else node
