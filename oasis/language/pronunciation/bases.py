"""Fallbacks for the words that a lexicon's own entries lack."""

from collections.abc import Sequence
from itertools import groupby

from oasis.errors import LexiconError
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.spelling import fold, is_silent, normalised
from oasis.language.pronunciation.variants import Variants, in_sequence


class Base:
    """Knows no words, but joins own entries: "desk-lamp" is "desk" and "lamp"."""

    name = "none"
    language: str | None = None  # the code of the language that it says in English phones
    phones: frozenset[str] | None = None  # None allows any

    def adopt_phone(self, written: str) -> str:
        """A phone from a user's file, in this base's notation."""
        return written

    def pronounce_all(self, tokens: Sequence[str], own: Entries) -> dict[str, Variants]:
        return {
            token: in_sequence([own.get(word) or self._pronounce_word(word, token) for word in words_in(token)])
            for token in tokens
        }

    def is_guessed(self, token: str, own: Entries) -> bool:
        return False

    def read_respellings(self, texts: Sequence[str], own: Entries) -> dict[str, Variants]:
        """Of texts that spell a word as it sounds, in this base's language."""
        return self.pronounce_all(texts, own)

    def read_ipa(self, ipa: str) -> Variants:
        raise LexiconError("IPA needs a model with the English phones")

    def written_for_people(self, token: str, variants: Variants, own: Entries) -> str:
        """What follows "=" in an entry that gives a token these variants."""
        return in_phones(variants)

    def _pronounce_word(self, word: str, token: str) -> Variants:
        raise LexiconError(f'"{token}" is not in the lexicon')


class Letters(Base):
    """Letters are the units. A mark that NFC cannot join to its letter, such as an Indic vowel sign, is one too."""

    name = "letters"

    def _pronounce_word(self, word: str, token: str) -> Variants:
        return (tuple(fold(word).replace("'", "")),)


class Words(Base):
    """Each word is one unit."""

    name = "words"

    def _pronounce_word(self, word: str, token: str) -> Variants:
        return ((fold(word),),)


def in_phones(variants: Variants) -> str:
    return " | ".join(map(" ".join, variants))


def words_in(token: str) -> list[str]:
    runs = groupby(normalised(token), key=lambda character: character == "'" or not is_silent(character))
    return [word for spoken, run in runs if spoken and (word := "".join(run).strip("'"))]
