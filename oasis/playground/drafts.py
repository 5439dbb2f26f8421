"""A grammar as it stands in the editor: its faults by line, and what an author should know of it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from oasis.errors import GrammarError, LexiconError
from oasis.language.declared import declared_language
from oasis.language.faults import Faults
from oasis.language.grammar import Grammar
from oasis.language.loading import load_text
from oasis.language.pronunciation import Lexicon
from oasis.model import Model

_MOST_LISTED = 50


class Draft:
    def __init__(self, text: str, path: Path, folders: Sequence[Path] = ()) -> None:
        """path: where it would be saved. folders: those beside that one whose files it may refer to."""
        self._source, self._warnings, self._errors = str(path), list[str](), list[str]()
        self._grammar: Grammar | None = None
        faults = Faults(on_warning=self._warnings.append)
        try:
            linked = load_text(path, text, faults, folders)
            faults.report()
            self._grammar = Grammar._linked(linked, str(path))
        except GrammarError as error:
            self._errors = str(error).splitlines()

    @property
    def grammar(self) -> Grammar:
        if self._grammar is None:
            first = self._placed(self._errors[0], True)
            place = f"line {first['line']}: " if first["line"] else ""
            raise GrammarError(f"Mend the grammar first: {place}{first['message']}")
        return self._grammar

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
