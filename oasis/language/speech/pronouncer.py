"""Finds the pronunciations of a grammar's words, rule by rule, and caches them for as long as a rule is in use."""

from __future__ import annotations

import logging
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

from oasis.errors import LexiconError
from oasis.language import limits
from oasis.language.automaton.outline import Outline, PhraseList, outline
from oasis.language.graph import reachable
from oasis.language.rules import Forms, Node, Phrase, Reference, Rule, Wildcard, Word, walk
from oasis.language.speech.prefix_tree import TrieNode, Units, WordTrie
from oasis.language.speech.written import Listening
from oasis.language.tokens import without_symbols

if TYPE_CHECKING:
    from oasis.language.pronunciation import Lexicon
    from oasis.language.transducer.machine import Machine

_log = logging.getLogger(__name__)

_MOST_VARIANTS = 32  # of a token that is several words
_SAPI_MARKS = frozenset("-!,.?&_12")
_SAPI_PHONES = {"H": "HH", "AX": "AH"}

Variants = tuple[tuple[str, ...], ...]


class SpokenRule(NamedTuple):
    outline: Outline
    pronunciations: dict[Word, tuple[Units, ...]]
    guessed: dict[str, tuple[str, ...]]
    faults: list[tuple[int, str]]  # each with its line
    wildcards: set[Word]
    left_out: dict[str, tuple[int, str]]  # the words whose phrases cannot be heard, each with its line and the cause


class Pronouncer:
    def __init__(self, lexicon: Lexicon, units: Sequence[str]) -> None:
        self.lexicon = lexicon
        self.units = tuple(units)
        self._unit_ids = {name: number for number, name in enumerate(units) if number}
        self._rules: WeakKeyDictionary[Rule, SpokenRule] = WeakKeyDictionary()
        self._trees: WeakKeyDictionary[Any, TrieNode] = WeakKeyDictionary()

    def __reduce__(self) -> tuple[Any, ...]:
        return Pronouncer, (self.lexicon, self.units)

    def rule(self, rule: Rule) -> SpokenRule:
        if rule not in self._rules:
            self._rules[rule] = self._pronounced(rule)
        return self._rules[rule]

    def prepare(self, rules: Mapping[str, Rule], active: Sequence[str]) -> None:
        """Another language's words come from a program, which should start once and not for each rule."""
        words: dict[Word, None] = {}

        def gather(name: str) -> Collection[str]:
            if rules[name] in self._rules:
                return self._rules[rules[name]].outline.callees
            nodes = list(walk(rules[name].body))
            words.update({word: None for node in nodes if isinstance(node, Phrase) for word in node.words})
            return {node.target: None for node in nodes if isinstance(node, Reference)}

        if self.lexicon.language and not self.lexicon.is_english:
            reachable(active, gather)
            texts = [text for word in words if len(text := word.spoken or word.text) <= limits.WORD]
            with suppress(LexiconError):  # each rule names its own
                self.lexicon.pronounce_all(" ".join(texts).split())

    def pronounce(self, tokens: list[str]) -> dict[str, tuple[Units, ...]]:
        """Of words that are not the grammar's. One that cannot be said has no pronunciations."""
        found = self._look_up(tokens)
        return {token: self._usable(Word(token), [token], found) for token in found}

    def tree(self, collection: Any, pronunciations: Mapping[Word, tuple[Units, ...]]) -> TrieNode:
        """The prefix tree of a long list or a transducer. Every place that uses it shares it."""
        if collection not in self._trees:
            if isinstance(collection, PhraseList):
                self._trees[collection] = WordTrie.of(collection.first_words().items(), pronunciations)
            else:
                from oasis.language.speech.transducer_tree import TransducerTrie

                self._trees[collection] = TransducerTrie(collection, self._units_of(collection))
        return self._trees[collection]

    def _units_of(self, transducer: Machine) -> dict[str, int]:
        """The unit for each input symbol, if the search can follow the transducer as it is. Else nothing."""
        symbols = sorted(transducer.input_symbols)
        if not transducer.is_acceptor and all(symbol in self._unit_ids for symbol in symbols):
            return {symbol: self._unit_ids[symbol] for symbol in symbols}
        letters = {symbol: symbol.lower() for symbol in symbols if symbol.strip(" -'’.")}
        said = self._look_up(list(letters))
        if all(letter in self._unit_ids and said[symbol] == ((letter,),) for symbol, letter in letters.items()):
            return {symbol: self._unit_ids[letter] for symbol, letter in letters.items()}
        return {}

    def _pronounced(self, rule: Rule) -> SpokenRule:
        faults: list[tuple[int, str]] = []
        lines: dict[Word, int] = {}  # each word that needs a pronunciation, and where it first stands
        listed: dict[Node, PhraseList] = {}
        wildcards = set()
        for node in walk(rule.body):
            if isinstance(node, Wildcard):
                wildcards.add(node.word)
            elif isinstance(node, Phrase):
                for word in node.words:
                    lines.setdefault(word, node.line)
            elif isinstance(node, Forms) and not self._units_of(node.transducer):
                if cause := self._why_not_enumerable(node.transducer):
                    faults.append((node.line, cause))
                else:
                    listed[node] = _enumerated(node.transducer)
                    lines.update(dict.fromkeys(listed[node].first_words(), node.line))
        said, guessed, errors = self._words(lines, rule)
        silent = {word for word in errors if not without_symbols(word.spoken or word.text).strip()}
        barred, left_out = errors.keys() - silent, {}
        for node, entries in listed.items():
            listed[node] = entries.without(errors.keys())
        listening = Listening(self.lexicon, said, silent, barred)
        heard = outline(rule.body, listed, listening)
        for word in [word for word in errors if word in barred or word in heard.unheard]:
            if self._lacks_a_plain_word(word) and not rule.source.startswith("builtin:"):
                faults.append((lines[word], str(errors[word])))
            else:
                left_out[word.text] = lines[word], str(errors[word])
        found = self._look_up([token for ways in listening.readings.values() for token in " ".join(ways).split()])
        for word, ways in listening.readings.items():
            each = [self._usable(word, way.split(), found) for way in ways]
            said[word] = tuple(dict.fromkeys(units for variants in each for units in variants))
        return SpokenRule(heard, said, guessed, faults, wildcards, left_out)

    def _words(
        self, lines: Mapping[Word, int], rule: Rule
    ) -> tuple[dict[Word, tuple[Units, ...]], dict[str, tuple[str, ...]], dict[Word, LexiconError]]:
        """Returns the pronunciations, the tokens that were guessed, and why the other words have none."""
        said, errors = dict[Word, tuple[Units, ...]](), {}
        for word, line in lines.items():
            if word.phones and (own := self._own_pronunciation(word, rule.place(line))):
                said[word] = (own,)
        wanted = {word: (word.spoken or word.text).split() for word in lines if word not in said}
        for word in [word for word in wanted if len(word.spoken or word.text) > limits.WORD]:
            errors[word] = LexiconError(f"the word {word.text[:30]!r}... has over {limits.WORD} characters")
            del wanted[word]
        found = dict(self._look_up([token for tokens in wanted.values() for token in tokens]))
        for word, tokens in wanted.items():
            try:
                said[word] = self._pronunciations(word, [found[token] for token in tokens])
            except LexiconError as error:
                found |= self._look_up(bare := without_symbols(" ".join(tokens)).split())
                if usable := self._usable(word, bare, found):
                    said[word] = usable
                else:
                    errors[word] = error
        known = {token: variants for token, variants in found.items() if isinstance(variants, tuple) and variants}
        return said, {token: known[token][0] for token in known if self.lexicon.is_guessed(token)}, errors

    def _usable(self, word: Word, tokens: list[str], found: Mapping[str, Variants | LexiconError]) -> tuple[Units, ...]:
        try:
            return self._pronunciations(word, [found[token] for token in tokens])
        except LexiconError:
            return ()

    def _lacks_a_plain_word(self, word: Word) -> bool:
        """A lexicon of listed words should hold the grammar's, so that is the author's mistake and no odd entry."""
        text = word.spoken or word.text
        return self.lexicon.language is None and text.isascii() and isinstance(self._look_up_one(text), LexiconError)

    def _why_not_enumerable(self, transducer: Machine) -> str | None:
        """Why the lexicon cannot pronounce a transducer's words one by one."""
        if not transducer.is_spelled:
            lacking = sorted(transducer.input_symbols - self._unit_ids.keys())
            return f"the transducer reads {' '.join(lacking[:20])}, which the model has no unit for"
        if transducer.path_count > limits.LISTED_FORMS:
            return f"a transducer of over {limits.LISTED_FORMS:,} words must read the model's units, not spelling"
        return None

    def _own_pronunciation(self, word: Word, place: str) -> Units | None:
        """A PRON may be written in the model's units, in SAPI's phonemes, in ARPAbet or in IPA."""
        written = word.phones.split()
        bare = [phone.upper().rstrip("012") for phone in written if phone not in _SAPI_MARKS]
        for phones in (written, [_SAPI_PHONES.get(phone, phone) for phone in bare], self.lexicon.from_ipa(word.phones)):
            if phones and all(phone in self._unit_ids for phone in phones):
                return tuple(self._unit_ids[phone] for phone in phones)
        _log.warning("%s: the model lacks a phone of %r, so the lexicon pronounces %r", place, word.phones, word.text)
        return None

    def _look_up(self, tokens: list[str]) -> Mapping[str, Variants | LexiconError]:
        try:
            return self.lexicon.pronounce_all(tokens)
        except LexiconError:
            return {token: self._look_up_one(token) for token in dict.fromkeys(tokens)}

    def _look_up_one(self, token: str) -> Variants | LexiconError:
        try:
            return self.lexicon.pronounce(token)
        except LexiconError as error:
            return error

    def _pronunciations(self, word: Word, parts: list[Variants | LexiconError]) -> tuple[Units, ...]:
        said = []
        for part in parts:
            if isinstance(part, LexiconError):
                raise part
            if part:
                said.append(part)
        if not said:
            raise LexiconError(f"no pronunciation for {word.spoken or word.text!r}")
        if len(said) == 1:
            variants = said[0]
        else:
            variants = tuple([sum(each, ()) for each in islice(product(*said), _MOST_VARIANTS)])
        # 0 stands for a phone that the model lacks.
        numbered = dict.fromkeys(tuple([self._unit_ids.get(phone, 0) for phone in phones]) for phones in variants)
        if usable := tuple([units for units in numbered if units and 0 not in units]):
            return usable
        lacking = " ".join(phone for phone in variants[0] if phone not in self._unit_ids)
        raise LexiconError(f"no pronunciation for {word.text!r}: the model has no unit {lacking}")


def _enumerated(transducer: Machine) -> PhraseList:
    forms = transducer.paths()
    return PhraseList(
        [((Word(text, heard if heard != text else ""),), weight) for (heard, text), weight in forms if weight]
    )
