"""Normalises a word's spelling for look-up: case, Unicode forms and the punctuation around it."""

import unicodedata

from oasis.language.pronunciation.variants import distinct

_LOOK_ALIKES = str.maketrans("’‘´`‐‑‒–−", "''''-----", "\u00ad\u200b\ufe0e\ufe0f™®©")
_SPOKEN_PUNCTUATION = "#%&@§"
_SILENT_SYMBOLS = "<>|~^"


def normalised(token: str) -> str:
    """Write apostrophes, hyphens and accents in one way, and drop marks that nobody says."""
    return unicodedata.normalize("NFC", token.translate(_LOOK_ALIKES))


def fold(word: str) -> str:
    # Folding İ leaves a second dot above the i.
    return unicodedata.normalize("NFC", word.casefold().replace("i\u0307", "i"))


def is_silent(character: str) -> bool:
    """Punctuation, spaces and invisible characters."""
    category = unicodedata.category(character)
    if category[0] in "PZ" or category in ("Cc", "Cf"):
        return character not in _SPOKEN_PUNCTUATION
    return character in _SILENT_SYMBOLS


def stripped_forms(token: str) -> tuple[str, ...]:
    """The token with less and less punctuation around it, so that `("Mr.",` finds `mr.` before `mr`."""
    if token.isalnum():
        return (token,)
    silent = "".join(filter(is_silent, token))
    inner = token.strip(silent.replace(".", "").replace("'", ""))
    forms = [token, inner, inner.rstrip("."), token.strip(silent)]
    if token.lstrip(silent)[:1].isdigit():  # -5 and .5 are not 5
        forms[1:] = [token.lstrip(silent.replace(".", "").replace("-", "")).rstrip(silent)]
    return distinct(filter(None, forms))
