"""Text as Whisper's tokens."""

from typing import Any
from unicodedata import category

from oasis.language.pronunciation.number_words import primary

Tokens = tuple[int, ...]

_OWN_CODES = {"nb": "no", "jv": "jw", "cmn": "zh", "fil": "tl"}  # where Whisper has another


def code_of(language: str | None) -> str:
    return _OWN_CODES.get(code := primary(language or ""), code)


def tokens_of(tokenizer: Any, text: str) -> list[int]:
    """A grammar's word that is spelled like one of Whisper's control tokens is still text."""
    return tokenizer.encode(f" {text}".replace("<|", "< |"), add_special_tokens=False).ids


def spelled(tokenizer: Any, text: str) -> tuple[Tokens, Tokens]:
    """The tokens, and for each its twin in the other case, or else itself.

    The first word has a capital. Another has one if that makes fewer tokens, as it does for a name.
    """
    tokens, twins = list[int](), list[int]()
    for word in text.split():
        ways = [tokens_of(tokenizer, each) for each in (word, word[0].upper() + word[1:], word.lower())]
        chosen = min(ways, key=len) if tokens and word.lower().partition("'")[0] != "i" else ways[1]
        other = next(
            (way for way in ways if way != chosen and len(way) == len(chosen) and way[1:] == chosen[1:]), chosen
        )
        tokens += chosen
        twins += other
    return tuple(tokens), tuple(twins)


def as_spoken(text: str) -> str:
    """How the second pass's own decoder writes: in lower case, and with no marks but a word's apostrophe."""
    kept = (mark if category(mark)[0] in "LMN" or mark == "'" else " " for mark in text.lower().replace("’", "'"))
    return " ".join(filter(None, (word.strip("'") for word in "".join(kept).split())))


def letters_of(text: str) -> str:
    """With the digits, but no case, spaces or marks."""
    return "".join(character for character in text.casefold() if character.isalnum())
