"""The simplest grammars: one phrase on each line, a table of phrases, PocketSphinx's keywords, and Vosk's JSON."""

import re
from collections.abc import Iterable

from oasis.language.readers.document import Document
from oasis.language.readers.foreign_marks import warn_of_marks
from oasis.language.readers.phrases import lines, table
from oasis.language.readers.phrases.entry import Entry
from oasis.language.rules import (
    ANYTHING,
    NULL,
    Defaults,
    Node,
    Phrase,
    Repeat,
    choice,
    phrase,
    repeated,
    series,
    walk,
    with_wildcards,
)

_RULE = "phrases"
_OTHER_SUFFIXES = re.compile(r"\.(gram|jsgf?|(gr)?xml|abnf|srgs|cfg|fst|ya?ml|ini|json)")
# No list of phrases holds these, but a grammar with a broken start does.
_GRAMMAR_SYNTAX = re.compile(
    r"""^[ \t]* (?: [^\w\n]{0,3} (?:JSGF|ABNF) \b | grammar [ \t]+ [\w.]+ [ \t]* ; | \{ [ \t]* (?:"|$) | /\* )
      | </? [^\W\d] [^<>\n]{0,200} > | <[?!] \w | \$ [^\W\d] \w{0,200} [ \t]* = | \{ [^\W\d] [\w:]{0,200} \}
      | [(\[=] [^|()\[\]\n]{0,200} \| [^\n]{0,200}? [;)\]]""",
    re.VERBOSE | re.MULTILINE,
)
_OPTIONAL = re.compile(r"(?<!\w)(?P<before>\w*+)\[(?P<inner>[^\[\]|]*)\](?P<after>\w*)")


def read(text: str, document: Document) -> None:
    suffix = document.path.suffix.lower()
    if re.match(r'\s*\[\s*(?:["\'\[{]|\d+\s*,|\d*\]\s*$)', text) or (suffix == ".json" and re.search(r'["\[{]', text)):
        from oasis.language.readers.phrases import vosk  # its parser is slow to load

        return _define(vosk.options(text, document, _node), document)
    if syntax := _GRAMMAR_SYNTAX.search(text):
        cause = "not a grammar: expected XML, '#ABNF 1.0;', '#JSGF V1.0;', 'intents:', 'context:' or an [Intent] first"
        why = f"{syntax[0].strip()[:40]!r} has no place in a list of phrases"
        return document.error(text.count("\n", 0, syntax.start()) + 1, f"{cause}, and {why}")
    if _OTHER_SUFFIXES.fullmatch(suffix):
        document.irregular(1, f"this is a list of phrases, though the file's name ends in {suffix}")
    document.spend(text.count("\n"), 1)
    entries = table.entries(lines.written(text), document)
    _define(_options(lines.spoken(entries, document), document), document)


def _options(entries: Iterable[Entry], document: Document) -> list[Node]:
    options, seen = [], dict[str, Entry]()
    for entry in entries:
        first = seen.setdefault(" ".join(entry.text.split()), entry)
        if first is entry and (node := _node(entry.text, entry.line, document)) is not NULL:
            options.append(Defaults(node, entry.slots) if entry.slots else node)
        elif first.slots != entry.slots:
            document.error(entry.line, f"{entry.text[:40]!r} has other values on line {first.line}")
    return options


def _node(text: str, line: int, document: Document) -> Node:
    """NULL if it has no words. Other speech by itself needs no entry: it gives a result with no match."""
    document.spend(max(len(text.split()) - 1, 0) + text.count("["), line)
    if "[" in text:
        text = re.sub(r"(?i)\[unk\]", f" {ANYTHING.text} ", text)
    warn_of_marks(_OPTIONAL.sub(r"\1 \2 \3", text) if "[" in text else text, line, document)
    parts, at = [], 0
    for found in _OPTIONAL.finditer(text) if "[" in text else ():
        before, inner, after = found.groups()
        parts.append(with_wildcards(text[at : found.start()], line))
        if before or after:  # as in light[s]
            parts.append(choice([phrase(before + inner + after, line), phrase(before + after, line)]))
        else:
            parts.append(repeated(with_wildcards(inner, line), 0, 1))
        at = found.end()
    node = series([*parts, with_wildcards(text[at:], line)])
    if isinstance(node, Repeat):
        document.error(line, f"all of {text[:40]!r} is optional; if it names an intent, start the file with one")
    return node if isinstance(node, Phrase) or any(isinstance(part, Phrase) for part in walk(node)) else NULL


def _define(options: list[Node], document: Document) -> None:
    if not options:
        return None if document.faults.failed else document.error(1, "the list has no phrases")
    document.format, document.name = "list", document.path.name.partition(".")[0]
    document.define(_RULE, choice(options), 1)
    document.root, document.public = _RULE, {_RULE}
