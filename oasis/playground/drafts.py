"""A grammar as it stands in the editor: its faults by line, and what an author should know of it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from oasis.errors import GrammarError, LexiconError
from oasis.language.declared import declared_language
from oasis.language.faults import Faults
from oasis.language.grammar import Grammar
from oasis.language.loading import load_text
from oasis.language.pronunciation import Lexicon
from oasis.language.rules import DICTATION, Wildcard, walk
from oasis.model import Model
from oasis.recognizer.free_text import why_no_free_text

_MOST_LISTED = 50
# For each format: the place of a new rule, and how one is written. It is new so that it takes on no other's meaning.
_NEW_RULES = {
    "list": (r"\Z", "{sentence}\n"),
    "JSGF": (r"\Z", "public <{name}> = {sentence};\n"),
    "Rhasspy": (r"\Z", "\n[{name}]\n{sentence}\n"),
    "hassil": (
        r"(?<=^intents:\n)(?=( +))",
        '{indent}{name}:\n{indent}  data:\n{indent}    - sentences: ["{sentence}"]\n',
    ),
    "SAPI XML": (r"(?i:(?=</GRAMMAR>))", '  <RULE NAME="{name}" TOPLEVEL="ACTIVE"><P>{sentence}</P></RULE>\n'),
}


class Addition(NamedTuple):
    at: int  # in the editor's text, counted as a browser does
    text: str


class Draft:
    def __init__(self, text: str, path: Path, folders: Sequence[Path] = ()) -> None:
        """path: where it would be saved. folders: those beside that one whose files it may refer to."""
        self._source, self._warnings, self._errors = str(path), list[str](), list[str]()
        self._text, self._path, self._folders = text, path, folders
        self._grammar: Grammar | None = None
        self._format: str | None = None
        faults = Faults(on_warning=self._warnings.append)
        try:
            linked = load_text(path, text, faults, folders)
            faults.report()
            self._grammar, self._format = Grammar._linked(linked, str(path)), linked.format
        except GrammarError as error:
            self._errors = str(error).splitlines()

    @property
    def grammar(self) -> Grammar:
        if self._grammar is None:
            first = self._placed(self._errors[0], True)
            place = f"line {first['line']}: " if first["line"] else ""
            raise GrammarError(f"Mend the grammar first: {place}{first['message']}")
        return self._grammar

    def addition(self, sentence: str) -> Addition | None:
        """What would give the grammar this sentence, where its format allows that in one place."""
        words = re.findall(r"[\w']+", sentence)
        place, template = _NEW_RULES.get(self._format or "", ("(?!)", ""))
        if not (words and (found := re.search(place, self._text, re.MULTILINE))):
            return None
        before, after = self._text[: found.start()], self._text[found.start() :]
        name = re.sub(r"\W", "", "_".join(words))
        added = template.format(name=name, sentence=" ".join(words), indent="".join(found.groups()))
        added = added if before.endswith("\n") else f"\n{added}"
        wider = Draft(before + added + after, self._path, self._folders)._grammar
        return Addition(len(before.encode("utf-16-le")) // 2, added) if wider and wider.match(sentence) else None

    def lexicon(self, model: Model, language: str | None, own: Path | None) -> Lexicon:
        """language: the one that the user asked for, which the model has already. own: the user's entries."""
        declared = None if language else declared_language(self._grammar, model.lexicon)
        lexicon = model.lexicon.in_language(declared) if declared else model.lexicon
        return lexicon.extended(own, model.units) if own else lexicon

    def review(self, model: Model, language: str | None, own: Path | None) -> dict[str, Any]:
        errors, warnings, found = list(self._errors), list(self._warnings), None
        if self._grammar is not None:
            try:
                lexicon = self.lexicon(model, language, own)
                found = self._grammar.review(lexicon, model.units)
                warnings += [*found.warnings, *found.unpronounced]
                nodes = (node for rule in self._grammar._rules.values() for node in walk(rule.body))
                lack = why_no_free_text(replace(model, lexicon=lexicon))
                if lack and any(isinstance(node, Wildcard) and node.word == DICTATION for node in nodes):
                    warnings.append(lack)
            except (GrammarError, LexiconError) as error:
                errors += str(error).splitlines()
        faults = [self._placed(each, True) for each in errors] + [self._placed(each, False) for each in warnings]
        if found is None:
            return {"faults": faults[:_MOST_LISTED], "samples": [], "guessed": [], "alike": []}
        alike = [
            f"“{a}” and “{b}” {'sound the same' if same else 'differ by one sound'}" for a, b, same, _ in found.alike
        ]
        guessed = list(map(lexicon.entry_for, list(found.guessed)[:_MOST_LISTED]))
        lists = {"faults": faults, "samples": found.samples, "guessed": guessed, "alike": alike}
        return {name: listed[:_MOST_LISTED] for name, listed in lists.items()}  # type: ignore[index]

    def _placed(self, fault: str, is_error: bool) -> dict[str, Any]:
        """A fault in another file keeps that file's name, and has no line here."""
        found = re.fullmatch(rf"{re.escape(self._source)}(?::(\d+))?: (.*)", fault, re.DOTALL)
        line, message = (found[1] and int(found[1]), found[2]) if found else (None, fault)
        return {"line": line, "message": message, "is_error": is_error}
