"""What may be said, and what it means."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.building import Part, as_node, listed
from oasis.language.faults import Faults, suggestion
from oasis.language.meaning import Match, match
from oasis.language.pronunciation.number_words import primary
from oasis.language.rules import Rule, nesting, references
from oasis.language.speech.pronouncer import Pronouncer

if TYPE_CHECKING:
    from oasis.language.pronunciation import Lexicon
    from oasis.language.readers.linking import Linked
    from oasis.language.review import Review
    from oasis.language.speech.spoken import SpokenGrammar

Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


class Grammar:
    """A set of rules, of which the active ones may start a sentence. `Grammar()` has none yet."""

    def __init__(self) -> None:
        self._source = "<code>"
        self._language: str | None = None
        self._skip_words: tuple[str, ...] = ()
        # A change replaces these whole, so a reader in another thread sees the grammar before it or after it.
        self._rules: dict[str, Rule] = {}
        self._active: tuple[str, ...] = ()
        self._entries: tuple[str, ...] = ()  # a file's start rules, active or not
        self._references: dict[str, list[str]] = {}  # what each rule made in code refers to
        self._revision = 0
        self._pronouncer: Pronouncer | None = None

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, strict: bool = False, allow_folders: Folders = ()) -> Grammar:
        """Read a file in any format, a bundled grammar such as "lights", or a rule such as "builtin:number".

        A file that breaks its standard but whose meaning is plain loads with a warning, unless `strict` is set.
        It may refer only to files in or below its own folder and `allow_folders`.
        """
        from oasis.language.loading import load

        faults = Faults(strict)
        linked = load(os.fspath(path), faults, _paths(allow_folders))
        faults.report()
        return cls._linked(linked, os.fspath(path))

    @classmethod
    def from_text(cls, text: str, *, strict: bool = False, allow_folders: Folders = ()) -> Grammar:
        """Read what a file in any format would hold. The working folder counts as its own."""
        from oasis.language.loading import load_text

        if not isinstance(text, str):
            raise GrammarError(f"a grammar's text must be a string, not {type(text).__name__}")
        faults = Faults(strict)
        linked = load_text(Path("<text>"), text, faults, _paths(allow_folders))
        faults.report()
        return cls._linked(linked, "<text>")

    @classmethod
    def _linked(cls, linked: Linked, source: str) -> Grammar:
        grammar = cls._of(linked.rules, linked.entries, source)
        grammar._language, grammar._skip_words = linked.language, linked.skip_words
        return grammar

    @classmethod
    def _of(cls, rules: dict[str, Rule], entries: dict[str, bool], source: str) -> Grammar:
        grammar = cls()
        grammar._source = source
        grammar._rules = rules
        grammar._entries = tuple(entries)
        grammar._active = tuple(name for name, on in entries.items() if on)
        return grammar

    @classmethod
    def from_phrases(cls, phrases: Iterable[str] | Mapping[str, Any]) -> Grammar:
        """Any one of the phrases, as the rule "phrases". A mapping gives each phrase a value in the slot "phrases"."""
        return cls._of({"phrases": Rule("phrases", listed(phrases, None))}, {"phrases": True}, "<code>")

    @property
    def revision(self) -> int:
        """Grows with every change."""
        return self._revision

    @property
    def active(self) -> tuple[str, ...]:
        """The names of the rules that may start a sentence."""
        return self._active

    @property
    def language(self) -> str | None:
        """The code that its file declares, such as "de-DE"."""
        return self._language

    @property
    def skip_words(self) -> tuple[str, ...]:
        """Those of hassil's templates. They are heard as fillers that may stand anywhere."""
        return self._skip_words

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that its rules were read from."""
        sources = dict.fromkeys([self._source, *(rule.source for rule in self._rules.values())])
        return tuple(Path(source) for source in sources if Path(source).is_file())

    def add_rule(self, name: str, *parts: Part, active: bool = True) -> None:
        """Add a rule that is the parts in order. It may refer to itself, and to rules that are added later."""
        if name in self._rules:
            raise GrammarError(f"{self._source}: rule {name!r} is already defined")
        rule = Rule(name, as_node(parts))
        if nesting(rule.body) > limits.NESTING:
            raise GrammarError(f"{rule.place()} is nested more than {limits.NESTING} deep")
        targets = [reference.target for reference in references(rule.body)]
        added = {name: rule}
        for target in targets:
            if target.lower().startswith("builtin:"):
                added.update(Grammar.load(target)._rules)
        self._references = {**self._references, name: targets}
        self._change(added, (*self._active, name) if active else self._active)

    def set_list(self, name: str, phrases: Iterable[str] | Mapping[str, Any]) -> None:
        """Make a rule match any one of the phrases, and nothing else. A mapping gives each phrase a value.

        The rule must exist, or one made by `add_rule` must refer to it.
        """
        if name not in self._rules and any(name in targets for targets in self._references.values()):
            slot = None
        else:
            slot = self._rules[self._known(name)].slot
        self._references = {rule: targets for rule, targets in self._references.items() if rule != name}
        self._change({name: Rule(name, listed(phrases, slot), slot=slot)}, self._active)

    def activate(self, *names: str) -> None:
        """Let these rules start a sentence."""
        self._set_active({*self._active, *map(self._known, names)})

    def deactivate(self, *names: str) -> None:
        """Stop these rules from starting a sentence. Other rules may still refer to them."""
        self._set_active(set(self._active) - set(map(self._known, names)))

    def match(self, text: str) -> Match:
        """Try typed text, ignoring case and the punctuation around words. Needs no pronunciations."""
        rules, language = self._complete_rules(), self._language or "en"
        found = match(rules, self._active, text, self._source, language)
        if not found and self._skip_words:
            return match(rules, self._active, _without(self._skip_words, text), self._source, language)
        if found or primary(language) != "en":
            return found
        rules, active = _as_answers(rules, self._active)
        if active == self._active:
            return found
        from oasis.language.speech.fillers import ENGLISH, HESITATIONS

        fillers = {*ENGLISH, *HESITATIONS}  # two of which may be the answer
        texts = dict.fromkeys(_without(each, text) for each in ((), fillers - {"okay", "alright"}, fillers))
        return next(filter(None, (match(rules, active, each, self._source, language) for each in texts)), found)

    def spoken(self, lexicon: Lexicon, units: Sequence[str]) -> SpokenGrammar:
        """The grammar as it is now, as a language model over `units`, of which the first is silence."""
        from oasis.language.speech.spoken import SpokenGrammar  # brings in the search, which typed text does not need

        active = self._active
        rules = self._rules_for(lexicon, active)
        if lexicon.is_english:
            rules, active = _as_answers(rules, active)
        return SpokenGrammar(rules, active, self._source, self._pronouncer_for(lexicon, units))

    def review(self, lexicon: Lexicon, units: Sequence[str]) -> Review:
        """What an author should know of the grammar as it is now: doubtful rules and words, and sample sentences."""
        from oasis.language.review import review

        entries = list(dict.fromkeys([*self._active, *self._entries]))
        return review(self._rules_for(lexicon, entries), entries, self._active, self._pronouncer_for(lexicon, units))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_pronouncer": None}

    def __repr__(self) -> str:
        return f"<Grammar {self._source}, active: {', '.join(self._active) or 'none'}>"

    def _pronouncer_for(self, lexicon: Lexicon, units: Sequence[str]) -> Pronouncer:
        """The last one is kept, so that after a change only the changed rule is pronounced again."""
        pronouncer = self._pronouncer
        if pronouncer is None or pronouncer.lexicon is not lexicon or pronouncer.units != tuple(units):
            pronouncer = self._pronouncer = Pronouncer(lexicon, units)
        return pronouncer

    def _known(self, name: str) -> str:
        if name not in self._rules:
            raise GrammarError(f"{self._source}: there is no rule {name!r}{suggestion(name, self._rules)}")
        return name

    def _complete_rules(self) -> dict[str, Rule]:
        for targets in self._references.values():
            for target in targets:
                self._known(target)
        return self._rules

    def _rules_for(self, lexicon: Lexicon, starts: Sequence[str]) -> dict[str, Rule]:
        if lexicon.is_english or lexicon.language is None:
            return self._complete_rules()
        from oasis.language.builtin import in_language

        return in_language(self._complete_rules(), starts, lexicon.language)

    def _set_active(self, active: set[str]) -> None:
        if active != set(self._active):
            self._change({}, tuple(name for name in self._rules if name in active))

    def _change(self, rules: dict[str, Rule], active: tuple[str, ...]) -> None:
        self._rules = {**self._rules, **rules}
        self._active = active
        self._revision += 1


def _as_answers(rules: dict[str, Rule], active: tuple[str, ...]) -> tuple[dict[str, Rule], tuple[str, ...]]:
    if not any(rule.source.startswith("builtin:") for rule in rules.values()):
        return rules, active
    from oasis.language.builtin.answers import as_answers

    return as_answers(rules, active)


def _without(words: Iterable[str], text: str) -> str:
    skipped = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?<!\w)(?:{skipped})(?!\w)", " ", text, flags=re.IGNORECASE) if skipped else text


def _paths(folders: Folders) -> list[Path]:
    paths = [Path(folders)] if isinstance(folders, str | os.PathLike) else list(map(Path, folders))
    for path in paths:
        if not path.is_dir():
            raise GrammarError(f"{path}: there is no such folder to allow")
    return paths
