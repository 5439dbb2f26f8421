"""The lexicon: a user's own entries, over a base that pronounces the other words."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from oasis._support.outputs import write_file
from oasis.errors import LexiconError, ModelError
from oasis.language.pronunciation.bases import Base, Letters, Words
from oasis.language.pronunciation.english import English
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.number_words import primary
from oasis.language.pronunciation.variants import Pronunciation, Variants
from oasis.language.tokens import trimmed

LexiconSource = str | PathLike[str] | Mapping[str, str]

FORMAT_VERSION = 1
_FILE_NAME = "lexicon.json"
_BASES = {base.name: base for base in (Base, Letters, Words, English)}


class Lexicon:
    """Says how written tokens are spoken. It never changes, so threads may share it, and it pickles cheaply."""

    def __init__(self, entries: Mapping[str, Iterable[Sequence[str]]]) -> None:
        """Only these words, with any phone names: `Lexicon({"word": [("W", "ER", "D")]})`."""
        self._own = Entries({word: _checked(word, variants) for word, variants in entries.items()})
        self._base = Base()

    @classmethod
    def english(cls) -> "Lexicon":
        """CMUdict without stress, with numbers, symbols and acronyms read out, and a guess for any other word."""
        return cls._assemble(Entries({}), English())

    @classmethod
    def letters(cls) -> "Lexicon":
        """Every word is spelled with its own letters as units, in any script."""
        return cls._assemble(Entries({}), Letters())

    @classmethod
    def words(cls) -> "Lexicon":
        """Every word is a unit of its own."""
        return cls._assemble(Entries({}), Words())

    @classmethod
    def read(cls, path: str | PathLike[str]) -> "Lexicon":
        """Only the words of a user's file, with its phones exactly as written."""
        return cls({}).extended(path)

    def extended(self, source: LexiconSource, units: Collection[str] | None = None) -> "Lexicon":
        """A new lexicon in which these words win: a file's, or `{"Siobhan": "shiv awn"}`.

        Respellings are read in this lexicon's language. With `units`, no other phones may be used.
        """
        from oasis.language.pronunciation import reader  # keeps csv and logging out of start-up
        from oasis.language.pronunciation.notations import Notations

        listed = reader.from_mapping(source) if isinstance(source, Mapping) else reader.from_file(source, self._base)
        added = Entries(Notations(self._base, self._own, units).read_all(listed))
        return self._assemble(self._own.overridden_by(added), self._base)

    def with_entries(self, entries: Mapping[str, Iterable[Sequence[str]]]) -> "Lexicon":
        """A new lexicon in which these words win."""
        return self._assemble(self._own.overridden_by(Lexicon(entries)._own), self._base)

    def in_language(self, language: str) -> "Lexicon":
        """A new lexicon that says the words of a language, such as "de", in English phones, by way of espeak-ng.

        Its own entries still win. A lexicon whose units are not the English phones stays as it is.
        """
        if self.language in (None, language) or (self.is_english and primary(language) == "en"):
            return self
        return self._assemble(self._own, _base_for(language))

    @property
    def language(self) -> str | None:
        """The code of the language that it says in English phones, or None if it has other units."""
        return self._base.language

    @property
    def is_english(self) -> bool:
        """Whether the words that its own entries lack are read as English."""
        return isinstance(self._base, English)

    def pronounce(self, token: str) -> Variants:
        """The variants, commonest first, or none for mere punctuation. LexiconError if it cannot be spoken."""
        return self.pronounce_all([token])[token]

    def pronounce_all(self, tokens: Iterable[str]) -> dict[str, Variants]:
        """`pronounce` for each token. Much faster where many have to be guessed."""
        found = {token: self._own.find(token) for token in dict.fromkeys(tokens)}
        return found | self._base.pronounce_all([token for token in found if not found[token]], self._own)

    def has_entry(self, token: str) -> bool:
        """Among its own, and not by its base."""
        return bool(self._own.get(token))

    def belies_spelling(self, token: str) -> bool:
        """Whether its own entry is none of the ways in which its language would read the token."""
        if self.language is None or not (own := self._own.find(token)):
            return False
        with suppress(LexiconError):
            return set(own).isdisjoint(self._base.pronounce_all([token], Entries({}))[token])
        return True

    def is_guessed(self, token: str) -> bool:
        """Whether some word in the token is in neither the own entries nor the dictionary."""
        return not self._own.find(token) and self._base.is_guessed(token, self._own)

    def entry_for(self, token: str) -> str:
        """How it says a token, as a line that people can read and correct, and that a lexicon file can hold."""
        word, variants = trimmed(token), self.pronounce(token)
        word = word if self.pronounce(word) == variants else token
        quoted = f'"{word}"' if word.startswith(("#", ";", "`", '"')) else word
        return f"{quoted} = {self._base.written_for_people(word, variants, self._own)}"

    def from_ipa(self, text: str) -> Pronunciation:
        """The likeliest phones, or none if the text is not IPA that this lexicon can read."""
        from oasis.language.pronunciation.notations import ipa_in

        with suppress(LexiconError):
            return next(iter(self._base.read_ipa(ipa_in(text, self._base) or "")), ())
        return ()

    def save(self, folder: str | PathLike[str]) -> None:
        """Describe this lexicon in a model's folder. The English data is named, not copied."""
        description = {"format": FORMAT_VERSION, "base": self._base.name, "entries": self._own.written}
        if self._base.name not in _BASES:
            description["language"] = self.language
        write_file(Path(folder) / _FILE_NAME, json.dumps(description, ensure_ascii=False) + "\n")

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> "Lexicon":
        path = Path(folder) / _FILE_NAME
        try:
            description = json.loads(path.read_bytes())
            if (version := description["format"]) != FORMAT_VERSION:
                raise ModelError(f"{path}: format {version}, but this OASIS reads format {FORMAT_VERSION}")
            own, base = cls(description["entries"])._own, description["base"]
            language = description["language"].strip() if base == "espeak" else None
            if language is None:
                return cls._assemble(own, _BASES[base]())
        except OSError as cause:
            raise ModelError(f"{path}: {cause.strerror or cause}") from cause
        except (ValueError, KeyError, TypeError, AttributeError, LexiconError) as cause:
            raise ModelError(f"{path}: damaged, or not a model's lexicon") from cause
        return cls._assemble(own, _base_for(language, is_trained=True))  # a missing espeak-ng is no damage

    @classmethod
    def _assemble(cls, own: Entries, base: Base) -> "Lexicon":
        lexicon = cls({})
        lexicon._own, lexicon._base = own, base
        return lexicon


def _base_for(language: str, is_trained: bool = False) -> Base:
    from oasis.language.pronunciation.espeak import Espeak

    return English() if primary(language) == "en" else Espeak(language, is_trained)


def _checked(word: str, variants: Iterable[Sequence[str]]) -> Variants:
    listed = list(variants)
    if not listed or any(isinstance(phones, str) or not phones for phones in listed):
        raise LexiconError(f'"{word}" needs a list of pronunciations, such as [("W", "ER", "D")], not {variants!r}')
    return tuple(map(tuple, listed))
