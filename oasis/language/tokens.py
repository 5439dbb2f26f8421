"""Text normalisation for comparing typed words with a grammar's."""

import re
import unicodedata

# Unicode calls these punctuation, but people say them.
_SAID_ALOUD = "#*&%@"
_INITIALS = re.compile(r"([^\W\d]\.)+[^\W\d]")
_HYPHEN = re.compile(r"(?<=[^\s(\[\"'“‘«=:,])[-‐‑]|[-‐‑](?![$€£]?[.,]?\d)")  # and not a minus sign
_MINUS = str.maketrans(dict.fromkeys("–‐‑", "-"))
_SIGN_OR_POINT = re.compile(r"(?<![-.,])(?:-[.,]?|[.,])$")
# Thai, kana, Chinese characters and Hangul, in which a writer's spaces need not be where the grammar's are.
_UNSPACED = "[\u0e01-\u0e5b\u3041-\u30ff\u3400-\u9fff\uac00-\ud7a3]"


def normalised_words(text: str) -> list[str]:
    """The words of a text without case, hyphens and the punctuation around them.

    In a script without spaces, each character counts as a word.
    """
    if text.isascii() and text.isalnum():
        return [text.lower()]
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    text = _HYPHEN.sub(" ", text)
    tokens = (text if text.isascii() else re.sub(_UNSPACED, r" \g<0> ", text)).split()
    return [word.replace(".", "") if _INITIALS.fullmatch(word) else word for word in map(trimmed, tokens) if word]


def joined(words: list[str]) -> str:
    """Normalised words as text."""
    return re.sub(f"(?<={_UNSPACED}) (?={_UNSPACED})", "", " ".join(words))


def is_unspaced(character: str) -> bool:
    """Whether it is of a script that is written without spaces between words. Korean has them."""
    return bool(re.fullmatch(_UNSPACED, character)) and not "\uac00" <= character <= "\ud7a3"


def trimmed(token: str, said: str = _SAID_ALOUD) -> str:
    """Without the punctuation around it. A number keeps its sign and its decimal point. said: the marks that stay."""
    token = token.replace("−", "-")
    marks = "".join([mark for mark in token if unicodedata.category(mark)[0] == "P" and mark not in said])
    rest = token.lstrip(marks)
    before = token[: len(token) - len(rest)].translate(_MINUS)
    kept = _SIGN_OR_POINT.search(before[-3:]) if re.match(r"[$€£]?\d", rest) else None
    return (kept[0] if kept else "") + rest.rstrip(marks)


def without_symbols(text: str) -> str:
    """With a space for each emoji, arrow, note and the like."""
    if text.isascii():
        return text
    return "".join(" " if _is_symbol(character) else character for character in text)


def _is_symbol(character: str) -> bool:
    category = unicodedata.category(character)
    is_said = character.isascii() or character in "°×÷±−€£¥¢"
    return (category[0] == "S" or category in ("Co", "Cn", "Me") or character in "\u200d\ufe0e\ufe0f") and not is_said
