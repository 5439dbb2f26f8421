"""Reads hassil's sentence templates, the format of Home Assistant's intents."""

from typing import Any

from oasis.language.readers.document import Document
from oasis.language.readers.hassil import keys
from oasis.language.readers.hassil.lists import Context, Lists
from oasis.language.readers.hassil.templates import Scope, Templates
from oasis.language.readers.yaml_data import Fields, parsed, place_of
from oasis.language.rules import VOID, Defaults, Node, choice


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
    intents = top.table("intents")
    for name in intents.names:
        intents.table(name).expect(keys.INTENT, keys.ALL)
        if not intents.table(name).listed("data"):
            document.faults.warn(*place_of(name, document), f"{name} has no data, so it cannot be heard")
        blocks = [_block(block, shared, templates) for block in intents.table(name).tables("data")]
        if blocks := [block for block in blocks if block is not VOID]:
            document.define(str(name), choice(blocks), getattr(name, "line", 1)).is_intent = True
            document.entries[str(name)] = True
    templates.report()


def _block(block: Fields, shared: Scope, templates: Templates) -> Node:
    block.expect(keys.BLOCK, keys.ALL)
    if not block.texts("sentences") and set(block.names) <= set(keys.BLOCK):
        place = place_of(next(iter(block.names), block.name), block.document)
        block.document.faults.warn(
            *place, "this entry of data has no sentences, so it is not used; is a dash too many?"
        )
    scope, rules, lists = shared, block.table("expansion_rules"), block.table("lists")
    if rules.items() or lists.items():
        scope = Scope(shared.rules | dict(rules.items()), Lists(lists, shared.lists))
    context = Context.of(block.table("requires_context"), block.table("excludes_context"), scope.lists)
    sentences = [templates.sentence(text, scope, context) for text in block.texts("sentences")]
    if not (sentences := [sentence for sentence in sentences if sentence is not VOID]):
        return VOID
    fixed = block.table("slots").plain()
    return Defaults(choice(sentences), fixed) if fixed else choice(sentences)
