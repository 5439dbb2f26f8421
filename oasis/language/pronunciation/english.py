"""English: CMUdict for the words that it has, and G2P for out-of-vocabulary (OOV) words."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import islice, product
from typing import TYPE_CHECKING

from oasis._support.files import bundled
from oasis.errors import LexiconError
from oasis.language.pronunciation.abbreviations import MEASURES, expansions
from oasis.language.pronunciation.bases import Base
from oasis.language.pronunciation.dictionary import PackedDictionary
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.tokens import read_token
from oasis.language.pronunciation.variants import Pronunciation, Variants, either, in_sequence
from oasis.language.pronunciation.words import S_ENDING, Piece, WordReader, spelled

if TYPE_CHECKING:
    from oasis.language.pronunciation.guesser import Guesser

DICTIONARY_FILE = "cmudict.bin"
GUESSER_FILE = "letter_to_sound.npz"

_MOST_CACHED = 50_000  # guesses; a server must not grow without end
_MOST_WAYS = 32

_VOWELS = frozenset({"AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW"})
_SIBILANTS = frozenset({"CH", "JH", "S", "SH", "Z", "ZH"})
_VOICELESS = frozenset({"F", "HH", "K", "P", "T", "TH"})
_VOICED = frozenset({"B", "D", "DH", "G", "L", "M", "N", "NG", "R", "V", "W", "Y"})


class English(Base):
    name = "english"
    language = "en"
    phones = _VOWELS | _SIBILANTS | _VOICELESS | _VOICED

    def __init__(self) -> None:
        self._guesses: dict[str, Variants] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return English, ()

    def adopt_phone(self, written: str) -> str:
        return written.upper().rstrip("012") or written

    def pronounce_all(self, tokens: Sequence[str], own: Entries) -> dict[str, Variants]:
        found = {token: _look_up(token.lower()) if _is_ordinary(token) else () for token in tokens}
        others = [token for token in tokens if not found[token]]
        if others:
            found |= self._verbalise(others, own)
        return found

    def is_guessed(self, token: str, own: Entries) -> bool:
        return any(piece.guessed for piece in read_token(token, WordReader(own.get, _look_up)))

    def read_respellings(self, texts: Sequence[str], own: Entries) -> dict[str, Variants]:
        """A user's entries do not count, so that a respelling means the same in every lexicon."""
        from oasis.language.pronunciation.respelling import parts_of

        parts = {text: parts_of(text) for text in texts}
        found = {part: _plainly_read(part) for each in parts.values() for part in each}
        guesses = self._verbalise([part for part in found if not found[part]], Entries({}))
        found |= {part: _as_word(part, variants) or variants for part, variants in guesses.items()}
        return {text: in_sequence([found[part] for part in each if found[part]]) for text, each in parts.items()}

    def read_ipa(self, ipa: str) -> Variants:
        from oasis.language.pronunciation.ipa import ENGLISH_IPA

        return ENGLISH_IPA.english_phones(ipa)

    def written_for_people(self, token: str, variants: Variants, own: Entries) -> str:
        texts = {phones: respelled(phones) for phones in variants}
        read = self.read_respellings(list(texts.values()), own)
        return " | ".join(text if read[text] == (phones,) else " ".join(phones) for phones, text in texts.items())

    def _verbalise(self, tokens: list[str], own: Entries) -> dict[str, Variants]:
        reader = WordReader(own.get, _look_up)
        pieces = {token: read_token(token, reader) for token in tokens}
        words = {word for parts in pieces.values() for part in parts for word in " ".join(part.phrases).split()}
        words.discard(S_ENDING)
        pronunciations = {word: own.get(word) or _look_up(word) or self._guesses.get(word, ()) for word in words}
        guesses = _guess([word for word, variants in pronunciations.items() if not variants])
        if len(self._guesses) > _MOST_CACHED:
            self._guesses.clear()
        self._guesses |= guesses
        pronunciations |= guesses
        return {
            token: in_sequence([_say_piece(part, pronunciations) for part in parts]) for token, parts in pieces.items()
        }


def respelled(phones: Pronunciation) -> str:
    """As in "shih-vawn". Each syllable takes a spelling that reads back as its phones alone, if there is one."""
    from oasis.language.pronunciation.respelling import spellings_of, syllables_in

    def spelling(syllable: Pronunciation) -> str:
        spellings = list(spellings_of(syllable))
        return next((each for each in spellings if _plainly_read(each) == (syllable,)), spellings[0])

    return "-".join(map(spelling, syllables_in(phones)))


def _plainly_read(part: str) -> Variants:
    """A part of a respelling, as a word of the dictionary or else by the key."""
    from oasis.language.pronunciation.respelling import is_plainly_key, read_syllable

    listed, by_key = _look_up(part), read_syllable(part)
    if by_key and is_plainly_key(part):
        return (by_key,)
    return _as_word(part, listed) or ((by_key,) if by_key else listed)


def _as_word(part: str, variants: Variants) -> Variants:
    """In a respelling, "ip" and "va" are no acronyms."""
    as_letters = in_sequence([_look_up(letter) for letter in spelled(part).split()]) if len(part) > 1 else ()
    return tuple(phones for phones in variants if phones not in as_letters)


def _is_ordinary(token: str) -> bool:
    """Most tokens are plain words, for which the dictionary is the whole answer."""
    return token.isalpha() and token[1:].islower() and token not in MEASURES and not expansions(token)


def _say_piece(piece: Piece, pronunciations: Mapping[str, Variants]) -> Variants:
    return either([_say_phrase(phrase.split(), pronunciations) for phrase in piece.phrases])


def _say_phrase(words: list[str], pronunciations: Mapping[str, Variants]) -> Variants:
    if not words:
        return ((),)
    if words[-1] == S_ENDING:
        return tuple(map(_with_s_ending, _say_phrase(words[:-1], pronunciations)))
    return in_sequence([pronunciations[word] for word in words])


def _with_s_ending(phones: Pronunciation) -> Pronunciation:
    if phones[-1] in _SIBILANTS:
        return *phones, "IH", "Z"
    if phones[-1] in _VOICELESS:
        return *phones, "S"
    return *phones, "Z"


def _guess(words: list[str]) -> dict[str, Variants]:
    """A guess without a vowel cannot be said, so such a word is spelled instead."""
    guesses = _guesser().guess_all(words) if words else {}
    found = {}
    for word, variants in guesses.items():
        with_vowel = tuple(phones for phones in variants if not _VOWELS.isdisjoint(phones))
        found[word] = with_vowel or in_sequence([_look_up(letter) for letter in spelled(word).split()])
    return found


def ways_to_say(token: str) -> list[str]:
    """In words, as "forty" and "four zero" for "40". There are none for what English cannot say."""
    try:
        pieces = [Piece((token,))] if _is_ordinary(token) else read_token(token, WordReader(lambda _: (), _look_up))
    except LexiconError:
        return []
    ways = islice(product(*(piece.phrases for piece in pieces)), _MOST_WAYS)
    return [" ".join(filter(None, way)).replace(f" {S_ENDING}", "s") for way in ways]


def is_english(word: str) -> bool:
    return bool(_look_up(word.lower()))


def _look_up(word: str) -> Variants:
    return _dictionary().get(word, ())


@cache
def _dictionary() -> PackedDictionary:
    return PackedDictionary(bundled("models") / "english" / DICTIONARY_FILE)


@cache
def _guesser() -> "Guesser":
    from oasis.language.pronunciation.guesser import GraphoneTrie, Guesser  # most grammars never need it

    return Guesser(GraphoneTrie.load(bundled("models") / "english" / GUESSER_FILE))
