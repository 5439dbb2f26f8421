"""Pronounces the words of other languages in English phones, by way of the program espeak-ng."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from functools import cache

from oasis.errors import LexiconError
from oasis.language.pronunciation.bases import Base, words_in
from oasis.language.pronunciation.english import English
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.ipa import english_phones
from oasis.language.pronunciation.number_words import primary, read_as_ordinal, read_out
from oasis.language.pronunciation.variants import Variants, either, in_sequence

_LONGEST_WORD = 100  # characters; espeak-ng breaks a much longer one over several lines
_SWITCH = re.compile(r"\([\w-]+\)")  # marks a loan word that is said in another language
_NUMBER = re.compile(r"((?<![\w.,])-?[0-9]+(?:[.,][0-9]{1,2})?(?![\w.,]*\w))")
# In place of a symbol that IPA has, some voices give espeak-ng's own ASCII.
_ASCII = str.maketrans({"S": "ʃ", "Z": "ʒ", "N": "ŋ", "X": "χ", "A": "a"})


class Espeak(Base):
    name = "espeak"
    language: str
    phones = English.phones

    def adopt_phone(self, written: str) -> str:
        return English().adopt_phone(written)

    def __init__(self, language: str) -> None:
        """language: a code such as "de" or "pt-BR"."""
        voice = _voices().get(language.lower().replace("_", "-")) or _voices().get(primary(language))
        if voice is None:
            raise LexiconError(f"espeak-ng has no language {language!r}; `espeak-ng --voices` lists those that it has")
        self.language, self._voice, self._known = language, voice, dict[str, Variants]()

    def pronounce_all(self, tokens: Sequence[str], own: Entries) -> dict[str, Variants]:
        parts = {token: self._parts(token, own) for token in tokens}
        said = (word for each in parts.values() for ways in each for way in ways for word in way)
        new = list({word: None for word in said if word not in self._known})
        self._known.update(zip(new, map(english_phones, self._ipa(new)), strict=True))

        def sound(way: list[str], token: str) -> Variants:
            if not all(variants := [own.get(word) or self._known[word] for word in way]):
                raise LexiconError(f'espeak-ng cannot pronounce "{token}"')
            return in_sequence(variants)

        return {
            token: in_sequence([either(sound(way, token) for way in ways) for ways in each])
            for token, each in parts.items()
        }

    def _parts(self, token: str, own: Entries) -> list[list[list[str]]]:
        """For each part of a token, the ways to say it, as words. A sign or a fraction is left to espeak-ng."""
        if token.endswith(".") and (ordinals := read_as_ordinal(token[:-1], self.language)):  # "1. Stock"
            return [[words_in(way) for way in (*read_out(token[:-1], self.language), *ordinals)]]
        parts = []
        for at, piece in enumerate(_NUMBER.split(token)):
            if at % 2 == 0:
                parts += [[[word], list(word)] if _may_be_spelled(word, own) else [[word]] for word in words_in(piece)]
            elif not own.get(piece) and (ways := read_out(piece, self.language)):
                parts.append([words_in(way) for way in ways])
            else:
                parts.append([[way] for way in dict.fromkeys([piece.replace(".", ","), piece])])
        return parts

    def _ipa(self, words: Sequence[str]) -> list[str]:
        """Words go in on standard input, without punctuation, so none is an option or markup."""
        if not words:
            return []
        text = "".join(f"{word if len(word) <= _LONGEST_WORD else ''}\n" for word in words)
        lines = _run("-q", "--ipa", "-b", "1", "-v", self._voice, text=text).splitlines()
        if len(lines) == len(words):
            return [_SWITCH.sub("", line).translate(_ASCII) for line in lines]
        if len(words) == 1:
            return [_SWITCH.sub("", "".join(lines)).translate(_ASCII)]
        half = len(words) // 2
        return self._ipa(words[:half]) + self._ipa(words[half:])


def _may_be_spelled(word: str, own: Entries) -> bool:
    """espeak-ng says "LED" as a word."""
    return word.isupper() and word.isalpha() and 2 <= len(word) <= 4 and not own.get(word)


@cache
def _voices() -> dict[str, str]:
    """The file of the voice for each language code. A voice lists further codes as "(fr 5)", the best lowest."""
    ranked = []
    for line in _run("--voices").splitlines()[1:]:
        _, code, _, _, file, *_ = line.split()
        ranked.append((0, code.lower(), file))
        ranked += [(int(rank), other, file) for other, rank in re.findall(r"\(([\w-]+) (\d+)\)", line)]
    return {code: file for _, code, file in sorted(ranked, reverse=True)}


def _run(*arguments: str, text: str = "") -> str:
    program = shutil.which("espeak-ng")
    if program is None:
        raise LexiconError("words of other languages need the program espeak-ng: install it")
    done = subprocess.run([program, *arguments], input=text, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise LexiconError(f"espeak-ng failed: {done.stderr.strip().partition(chr(10))[0] or done.returncode}")
    return done.stdout
