"""Pronounces the words of other languages in English phones, by way of the program espeak-ng."""

import re
from collections.abc import Sequence
from itertools import product

from oasis.errors import LexiconError
from oasis.language import limits
from oasis.language.pronunciation.bases import Base, in_phones, words_in
from oasis.language.pronunciation.english import English, is_english, respelled
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.ipa import FOREIGN_IPA
from oasis.language.pronunciation.number_words import read_as_ordinal, read_out
from oasis.language.pronunciation.readings import readings_of, require_extra
from oasis.language.pronunciation.variants import Variants, distinct, either, in_sequence
from oasis.language.pronunciation.voices import UNREADABLE, Voice

_NUMBER = re.compile(r"((?<![\w.,])-?[0-9]+(?:[.,][0-9]{1,2})?(?![\w.,]*\w))")
_UNSPACED = ("cmn", "ja", "yue")
# These voices pass over a decimal point.
_POINTS = {"cmn": "点", "ja": "点", "yue": "点", "ko": "점", "ne": "दशमलव"}
_SHORTEST_LOAN = 5  # letters; shorter words are spelled like English ones by chance
_IN_ASCII = re.compile(r"([A-Za-z']+|-?[0-9]+)")


class Espeak(Base):
    name = "espeak"
    language: str
    phones = English.phones

    def __init__(self, language: str, is_trained: bool = False) -> None:
        """is_trained: a model has learned these pronunciations, so they stand however poor they are."""
        self.language, self._voice = language, Voice(language)
        self._known: dict[str, tuple[str, ...]] = {}  # the IPA of each reading of a word
        if not is_trained:
            require_extra(self._voice.code)
            if cause := UNREADABLE.get(self._voice.code):
                raise LexiconError(f"espeak-ng cannot pronounce {language!r}: {cause}. Train a model for it")

    def adopt_phone(self, written: str) -> str:
        return English().adopt_phone(written)

    def pronounce_all(self, tokens: Sequence[str], own: Entries) -> dict[str, Variants]:
        parts = {token: self._parts(token, own) for token in tokens}
        self._learn([word for each in parts.values() for ways in each for way in ways for word in way])

        def sound(ways: list[list[str]], token: str) -> Variants:
            readable = [way for way in ways if all(own.get(word) or self._known[word] for word in way)] or ways
            try:
                return either(in_sequence([own.get(word) or self._sound_of(word) for word in way]) for way in readable)
            except LexiconError as error:
                raise LexiconError(f'espeak-ng cannot pronounce "{token}" in {self.language!r}: {error}') from None

        return {token: in_sequence([sound(ways, token) for ways in each]) for token, each in parts.items()}

    def read_respellings(self, texts: Sequence[str], own: Entries) -> dict[str, Variants]:
        """Hyphens may join syllables, which sound otherwise alone, or words."""
        ways = {text: (re.sub(r"(?<=\D)-(?=\D)", "", text.lower()), text.lower()) for text in texts}
        found = self.pronounce_all([way for each in ways.values() for way in each], Entries({}))
        return {text: either(found[way] for way in each) for text, each in ways.items()}

    def read_ipa(self, ipa: str) -> Variants:
        return in_sequence([FOREIGN_IPA.english_phones(word) for word in ipa.split()])

    def written_for_people(self, token: str, variants: Variants, own: Entries) -> str:
        """IPA, which holds all the variants in little room, and then the likeliest as English would spell it."""
        parts = self._parts(token, own)
        ways = [product(*(self._known[word] for word in way)) for way in parts[0]] if len(parts) == 1 else []
        readings = distinct(" ".join(words) for way in ways for words in way)
        is_exact = either(map(self.read_ipa, readings)) == variants
        written = " | ".join(f"/{ipa}/" for ipa in readings) if is_exact else in_phones(variants)
        return f"{written}  # {respelled(variants[0])}"

    def _sound_of(self, word: str) -> Variants:
        if not (variants := either(map(FOREIGN_IPA.english_phones, self._known[word]))):
            raise LexiconError(f'it has no reading for "{word}"')
        return variants

    def _learn(self, words: Sequence[str]) -> None:
        new = [word for word in distinct(words) if word not in self._known]
        english = [word for word in new if self._may_be_english(word)]
        as_english = dict(zip(english, Voice("en-us").transcribe(english) if english else (), strict=True))
        if self._voice.code in _UNSPACED:  # else Latin letters would be taken for pinyin
            self._known |= {word: (ipa,) for word, ipa in as_english.items()}
        readings = {
            word: readings_of(word, self._voice.code) if len(word) <= limits.WORD else []
            for word in new
            if word not in self._known
        }
        said = iter(self._voice.transcribe([reading for each in readings.values() for reading in each]))
        for word, each in readings.items():
            self._known[word] = distinct(filter(None, [*(next(said) for _ in each), as_english.get(word)]))

    def _may_be_english(self, word: str) -> bool:
        """espeak-ng reads a loanword such as "timer" by the rules of the language, and people often do not."""
        if self._voice.code in _UNSPACED:
            return word.isascii() and word[0].isalpha()
        return len(word) >= _SHORTEST_LOAN and is_english(word)

    def _parts(self, token: str, own: Entries) -> list[list[list[str]]]:
        """For each part of a token, the ways to say it, as words. A sign or a fraction is left to espeak-ng."""
        if token.endswith(".") and (ordinals := read_as_ordinal(token[:-1], self.language)):  # "1. Stock"
            return [[words_in(way) for way in (*read_out(token[:-1], self.language), *ordinals)]]
        if point := _POINTS.get(self._voice.code):
            token = re.sub(r"(?<=\d)\.(\d+)", lambda fraction: " ".join(["", point, *fraction[1]]), token)
        if self._voice.code in (*_UNSPACED, "ne"):  # the Nepali voice says the digits of a word in English
            token = " ".join(_IN_ASCII.split(token))
        parts = []
        for at, piece in enumerate(_NUMBER.split(token)):
            if at % 2 == 0:
                parts += [[[word], list(word)] if _may_be_spelled(word, own) else [[word]] for word in words_in(piece)]
            elif not own.get(piece) and (ways := read_out(piece, self.language)):
                parts.append([words_in(way) for way in ways])
            else:
                parts.append([[way] for way in dict.fromkeys([piece.replace(".", ","), piece])])
        return parts


def _may_be_spelled(word: str, own: Entries) -> bool:
    """espeak-ng says "LED" as a word."""
    return word.isupper() and word.isalpha() and 2 <= len(word) <= 4 and not own.get(word)
