"""Rhasspy's sentences.ini, with the intents/ and slots/ folders beside it. No slot program or converter is run."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from oasis.language.faults import suggestion
from oasis.language.readers.document import Document
from oasis.language.readers.rhasspy.templates import Templates, Use
from oasis.language.rules import NULL, VOID, Node, choice, phrase

_SECTION = re.compile(r"\[([^\[\]|]+)\]\s*(?:[#;].*)?")
_RULE = re.compile(r"<?([^=<>()\[\]{}|]++)>?\s*=(.*)", re.DOTALL)
_COMMENT = re.compile(r"^\s*[#;].*|(?<=\s\s)[#;]\s.*")
_BUILTIN_SLOTS = {
    "rhasspy/days": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "rhasspy/months": "January February March April May June July August September October November December",
}


def read(text: str, document: Document) -> None:
    """Each intent becomes an active rule."""
    document.format = "Rhasspy"
    templates, folder = Templates(document), document.path.parent
    sentences: dict[str, list[Node]] = {}
    places = _read_sections(text, document, templates, sentences)
    if document.path.name.lower() == "sentences.ini":
        for path in sorted((folder / "intents").glob("**/*.ini")):
            other = replace(document, path=path)
            places = _read_sections(document.text_of(path, 1), other, templates, sentences) | places
    for intent, (place, line) in places.items():
        if sentences[intent]:
            place.define(intent, choice(sentences[intent]), line).is_intent = True
            document.entries[intent] = True
        elif not any(name.startswith(f"{intent}.") for name in document.rules):
            place.warn(line, f"[{intent}] has no sentences")
    document.public.update(document.entries)
    for use in templates.uses:  # grows as slot files name others
        if use.name.startswith("$") and use.name not in document.rules:
            _define_slot(use, folder, templates)
        elif use.name not in document.rules:
            use.document.error(use.line, f"there is no rule <{use.name}>{suggestion(use.name, document.rules)}")
            document.broken.add(use.name)


def _read_sections(
    text: str, document: Document, templates: Templates, sentences: dict[str, list[Node]]
) -> dict[str, tuple[Document, int]]:
    """Returns where each intent starts."""
    places: dict[str, tuple[Document, int]] = {}
    intent = None
    for line, entry in _entries(text, document):
        if section := _SECTION.fullmatch(entry):
            templates.intent = intent = section[1].strip()
            places.setdefault(intent, (document, line))
            sentences.setdefault(intent, [])
        elif intent is None:
            document.faults.fatal(document.source, line, f"{entry[:40]!r} stands before the first [Intent]")
        elif rule := _RULE.fullmatch(entry):
            if " " in (name := rule[1].strip()):
                document.warn(line, f"= makes this line a rule named {name[:40]!r}, and no sentence")
            if earlier := document.rules.pop(f"{intent}.{name}", None):
                document.irregular(
                    line, f"rule {name!r} is defined again, so the one on line {earlier.line} is not used"
                )
            document.define(f"{intent}.{name}", templates.parse(rule[2].strip(), document, line), line)
        elif (node := templates.parse(entry, document, line)) is not NULL:
            sentences[intent].append(node)
    return places


def _entries(text: str, document: Document) -> Iterator[tuple[int, str]]:
    """As in any INI file, a rule goes on over the lines that are indented further. configparser keeps no lines."""
    document.foresee(text.count("\n"), 1)
    first, depth, parts, is_rule = 0, 0, list[str](), False
    for line, written in _lines(text):
        indent = len(written) - len(written.lstrip())
        if not (is_rule and indent > depth):
            if parts:
                yield first, " ".join(parts)
            first, depth, parts, is_rule = line, indent, [], bool(_RULE.match(written))
        parts.append(written.strip().replace("\\[", "["))
        if written.lstrip().startswith("\\["):  # which is no section, even if it ends in ]
            parts[-1] = f"({parts[-1]})"
    if parts:
        yield first, " ".join(parts)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for line, written in enumerate(text.split("\n"), 1):
        if (written := _COMMENT.sub("", written)).strip():
            yield line, written


def _define_slot(use: Use, folder: Path, templates: Templates) -> None:
    name, document = use.name[1:], use.document
    path, program = folder / "slots" / name, folder / "slot_programs" / name.partition(",")[0]
    if os.path.lexists(path) or not document.budget.allows(path):
        text, document = document.text_of(path, use.line), replace(document, path=path)
        document.foresee(text.count("\n"), 1)
        templates.intent = use.intent
        values = [templates.parse(value.strip(), document, line) for line, value in _lines(text)]
        if not (values := [value for value in values if value is not NULL]) and not document.faults.failed:
            use.document.warn(use.line, f"{path} is empty, so the sentences that need ${name} are left out")
        document.define(use.name, choice(values) if values else VOID, 1)
    elif name in _BUILTIN_SLOTS:
        words = choice([phrase(word, use.line) for word in _BUILTIN_SLOTS[name].split()])
        document.define(use.name, words, use.line).if_not_english = f"list its values in {path}"
    else:
        if os.path.lexists(program):
            cause = f"${name} is a program, which is never run, so the sentences that need it are left out"
            document.warn(use.line, f"{cause}; save what it prints as {path}")
        else:
            document.error(use.line, f"there is no slot ${name}; list its values in {path}")
        document.define(use.name, VOID, use.line)
