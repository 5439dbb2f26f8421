"""Tells which of three notations an entry is in, and reads it: phones, IPA or a respelling."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from oasis.errors import LexiconError
from oasis.language.pronunciation.bases import Base
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.variants import Variants, distinct, either

# "word = text", a row with columns, or words and phones with only spaces between them.
Style = Literal["equation", "table", "list"]

_LONGEST = 500  # characters of a respelling or of IPA
_ENCLOSED = re.compile(r"/(.+)/|\[(.+)\]")
_ONLY_IN_IPA = re.compile("[ɐ-ʯˈˌː]")
_NOT_IN_ENGLISH = re.compile("[æðθŋ]")


class Entry(NamedTuple):
    place: str
    word: str
    text: str
    style: Style


def ipa_in(text: str, base: Base) -> str | None:
    """IPA stands between slashes or brackets, or gives itself away by a symbol."""
    if enclosed := _ENCLOSED.fullmatch(text):
        return enclosed[1] or enclosed[2]
    is_ipa = base.phones and (_ONLY_IN_IPA.search(text) or (base.language == "en" and _NOT_IN_ENGLISH.search(text)))
    return text if is_ipa else None


class Notations:
    def __init__(self, base: Base, own: Entries, units: Collection[str] | None = None) -> None:
        """own: the entries so far. units: the only phones that may be used."""
        self._base, self._own, self._allowed = base, own, base.phones
        if units is not None:
            self._allowed = frozenset(units) if base.phones is None else base.phones.intersection(units)

    def read_all(self, entries: Sequence[Entry]) -> dict[str, Variants]:
        among_ipa = any(_is_spaced_out(entry) and ipa_in(entry.text, self._base) for entry in entries)
        listed = [[(way, self._notation_of(way, among_ipa)) for way in _ways_in(entry)] for entry in entries]
        with suppress(LexiconError):  # quicker in bulk; a fault is found again below, with its place
            texts = [way.text[:_LONGEST] for ways in listed for way, notation in ways if notation == "respelling"]
            self._base.read_respellings(texts, self._own)
        found: dict[str, Variants] = {}
        for entry, ways in zip(entries, listed, strict=True):
            try:
                read = [self._phones(way) if kind == "phones" else self._sounded(way, kind) for way, kind in ways]
            except LexiconError as error:
                raise LexiconError(f"{entry.place}: {error}") from None
            found[entry.word] = distinct([*found.get(entry.word, ()), *either(read), *(each[0] for each in read)])
        return found

    def _notation_of(self, entry: Entry, among_ipa: bool) -> str:
        """Text that is mostly phones is taken for phones, so that a mistyped one is named and not read as a word."""
        parts, english = entry.text.split(), self._base.phones
        if english is None:
            is_ours = self._allowed.issuperset(parts) if self._allowed else self._base.name == Base.name
            if entry.style != "equation" or is_ours:
                return "phones"
            return "ipa" if ipa_in(entry.text, self._base) else "respelling"
        known = [self._base.adopt_phone(part) in english for part in parts]
        if entry.style != "equation" and all(known):
            return "phones"
        if ipa_in(entry.text, self._base):
            return "ipa"
        if among_ipa and _is_spaced_out(entry):
            return "ipa"  # such as "m i"
        # "T V" are letters, and "ay ow" are syllables.
        is_mostly = 2 * sum(known) > len(known) and 1 < max(map(len, parts)) <= 3
        return (
            "phones"
            if entry.style == "list" or (is_mostly and (entry.text.isupper() or len(parts) > 2))
            else "respelling"
        )

    def _phones(self, entry: Entry) -> Variants:
        for phone in entry.text.split():
            if self._allowed is not None and self._base.adopt_phone(phone) not in self._allowed:
                hint = '. A respelling follows "=", as in "Siobhan = shiv awn"' if entry.style == "list" else ""
                known = " ".join(sorted(self._allowed))
                raise LexiconError(f'unknown phone "{phone}" in "{entry.word}"; the phones are {known}{hint}')
        return (tuple(map(self._base.adopt_phone, entry.text.split())),)

    def _sounded(self, entry: Entry, notation: str) -> Variants:
        text = entry.text
        if len(text) > _LONGEST:
            raise LexiconError(f'the pronunciation of "{entry.word}" has over {_LONGEST} characters')
        if notation == "ipa":
            variants = self._base.read_ipa(ipa_in(text, self._base) or text)
        else:
            try:
                variants = self._base.read_respellings([text], self._own)[text]
            except LexiconError:
                how = f"in the language {self._base.language!r}" if self._base.language else "with this model's words"
                raise LexiconError(f'"{text}", the respelling of "{entry.word}", cannot be read {how}') from None
        if not variants:
            raise LexiconError(f'"{entry.word}" has no phones, respelling or IPA')
        if self._allowed is None:
            return variants
        if not (usable := tuple(filter(self._allowed.issuperset, variants))):
            lacking = " ".join(phone for phone in variants[0] if phone not in self._allowed)
            raise LexiconError(f'"{entry.word}" cannot be said as "{text}": the model has no unit {lacking}')
        return usable


def _is_spaced_out(entry: Entry) -> bool:
    """As MFA writes IPA, a sound at a time."""
    return entry.style != "equation" and entry.text.islower() and max(map(len, entry.text.split())) <= 2


def _ways_in(entry: Entry) -> list[Entry]:
    if entry.style != "equation":
        return [entry]
    if not (texts := [text for part in re.split("[|,;]", entry.text) if (text := part.strip(' "“”'))]):
        raise LexiconError(f'{entry.place}: "{entry.word}" has no phones, respelling or IPA')
    return [entry._replace(text=text) for text in texts]
