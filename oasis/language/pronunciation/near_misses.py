"""English words that sound much like a given one and mean something else. Taking one for the other does harm."""

from oasis.language.pronunciation.english import is_in_dictionary
from oasis.language.pronunciation.lexicon import Lexicon
from oasis.language.pronunciation.numbers import SMALL, TENS
from oasis.language.pronunciation.variants import Pronunciation, Variants

PAUSE = ""  # in a pronunciation: the speaker may pause here

# Speakers swallow these, so the sound may hold no trace of them.
WEAK_WORDS = frozenset(
    "a an and are as at be by can could for from had has have i i'd in is it it's me my of or please some than that "
    "the them to us was were will with would you your".split()
)

_NEGATING = ("un", "dis", "non")
_PREFIXES = (*_NEGATING, "de", "in", "en", "im", "ex", "re", "mis")
_ONES, _TEENS = SMALL[1:10], SMALL[10:]
_NUMBERS = (*_ONES, *_TEENS, *TENS)
_SHORTEST_STEM = 3  # letters
_OF_A_NEGATION = -3.0


def near_misses(word: str, is_first: bool, lexicon: Lexicon) -> dict[Pronunciation, float]:
    """Each with its log odds against the word, before any sound is heard. is_first: in its sentence."""
    word = word.casefold()
    if word in WEAK_WORDS or not word.isalpha() or lexicon.is_guessed(word):
        return {}
    own, found = lexicon.pronounce(word), {}
    if is_first:  # any noise before a command fits these a little, so they need more proof
        found = {(*dont, PAUSE, *phones): _OF_A_NEGATION for dont in lexicon.pronounce("don't") for phones in own}
    if is_first and word not in _NUMBERS and len(word) > _SHORTEST_STEM:  # "un" joins verbs beyond any dictionary
        found |= {("AH", "N", *phones): _OF_A_NEGATION for phones in own}
    phrases = _numbers_near(word) if word in _NUMBERS else _with_other_prefix(word, lexicon)
    found |= {phones: 0.0 for phrase in phrases for phones in _said(phrase, lexicon)}
    return {phones: odds for phones, odds in found.items() if phones not in own}


def _numbers_near(word: str) -> list[str]:
    """Those that a range may leave out: -teen and -ty for each other, and longer numbers that begin alike."""
    phrases = [number for number in (*_TEENS, *TENS) if number[:2] == word[:2]]
    if word in TENS:
        phrases += [f"{word} {one}" for one in _ONES]
    return [*phrases, f"{word} hundred", f"{word} thousand"]


def _with_other_prefix(word: str, lexicon: Lexicon) -> list[str]:
    stems = [word, *(word.removeprefix(prefix) for prefix in _PREFIXES if word.startswith(prefix))]
    # Speakers swallow an unstressed prefix, so the bare stem competes only where the prefix negates.
    prefixes = ("", *_PREFIXES) if word.startswith(_NEGATING) else _PREFIXES
    spelled = [prefix + stem for stem in stems if len(stem) >= _SHORTEST_STEM for prefix in prefixes]
    return [each for each in spelled if is_in_dictionary(each) or lexicon.has_entry(each)]


def _said(phrase: str, lexicon: Lexicon) -> Variants:
    first, _, second = phrase.partition(" ")
    if not second:
        return lexicon.pronounce(first)
    return tuple((*head, PAUSE, *tail) for head in lexicon.pronounce(first) for tail in lexicon.pronounce(second))
