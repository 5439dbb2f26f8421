"""Reads hassil's sentence templates, the format of Home Assistant's intents."""

from typing import Any

from oasis.language.readers.document import Document
from oasis.language.readers.hassil import keys
from oasis.language.readers.hassil.definitions import either
from oasis.language.readers.hassil.lists import Context, Lists
from oasis.language.readers.hassil.templates import Scope, Templates
from oasis.language.readers.yaml_data import Fields, parsed, place_of
from oasis.language.rules import VOID, Defaults, Node

_HANDICAPS = {keys.VERBATIM: -4e6, keys.CUSTOM: -2e6}  # they outweigh the longest name


def read(text: str, document: Document) -> None:
    read_intents(data := parsed(text, document), document)
    if "intents" not in (data or {}):
        document.error(1, "not a grammar: YAML starts with intents: for hassil, or with context: for Rhino")
    elif not document.entries and not document.faults.failed:
        document.error(1, "no sentence of these templates can be heard")


def read_intents(data: Any, document: Document) -> None:
    """Each intent becomes an active rule."""
    top = Fields(data, document, "the file")
    top.expect(keys.FILE, keys.ALL)
    document.format, document.language = "hassil", top.text("language")
    document.skip_words = tuple(top.texts("skip_words"))
    templates = Templates(document)
    shared = Scope(dict(top.table("expansion_rules").items()), Lists(top.table("lists")))
    for name in (intents := top.table("intents")).names:
        with document.faults.costing(name):
            _intent(intents.table(name), shared, templates)
    templates.slots.report()


def _intent(intent: Fields, shared: Scope, templates: Templates) -> None:
    document, name, blocks, is_verbatim = intent.document, intent.name, [], False
    intent.expect(keys.INTENT, keys.ALL)
    if not intent.listed("data"):
        document.faults.warn(*place_of(name, document), f"{name} has no data, so it cannot be heard")
    for entry in intent.listed("data"):
        with document.faults.costing("this entry of data"):
            blocks.append(_block(block := Fields(entry, document, intent.key("data")), shared, templates))
            is_verbatim |= _is_marked(block, keys.VERBATIM)
    if (body := either(blocks)) is not VOID:
        document.define(str(name), body, getattr(name, "line", 1)).is_intent = not is_verbatim
        document.entries[str(name)] = True


def _block(block: Fields, shared: Scope, templates: Templates) -> Node:
    block.expect(keys.BLOCK, keys.ALL)
    faults = block.document.faults
    if not block.listed("sentences") and set(block.names) <= set(keys.BLOCK):
        place = place_of(next(iter(block.names), block.name), block.document)
        faults.warn(*place, "this entry of data has no sentences, so it is not used; is a dash too many?")
    scope, rules, lists = shared, block.table("expansion_rules"), block.table("lists")
    if rules.items() or lists.items():
        scope = Scope(shared.rules | dict(rules.items()), Lists(lists, shared.lists))
    context = Context.of(block.table("requires_context"), block.table("excludes_context"), scope.lists)
    sentences = []
    for entry in block.listed("sentences"):
        with faults.costing("that sentence"):
            sentences.append(templates.sentence(block.as_text("sentences", entry), scope, context))
    body, fixed = either(sentences), block.table("slots").plain()
    if keywords := block.texts("required_keywords"):
        body = templates.with_any_of(keywords, body)
    handicap = next((_HANDICAPS[mark] for mark in _HANDICAPS if _is_marked(block, mark)), 0.0)
    return Defaults(body, fixed, handicap) if body is not VOID and (fixed or handicap) else body


def _is_marked(block: Fields, mark: str) -> bool:
    return isinstance(metadata := block.get("metadata"), dict) and bool(metadata.get(mark))
