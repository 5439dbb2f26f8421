"""How Chinese characters are read in Mandarin and in Japanese, where espeak-ng misreads them or cannot read them."""

from functools import cache
from importlib.util import find_spec
from itertools import islice, product
from typing import Any

from oasis.errors import LexiconError

_EXTRAS = {"cmn": ("chinese", "pypinyin"), "ja": ("japanese", "sudachipy", "sudachidict_small")}
_MOST_READINGS = 4
_PERCENT = {"ja": "パーセント", "ko": "퍼센트"}  # espeak-ng would say it in English
_PROPER_NOUN = "固有名詞"
_PARTICLES = {"は": "ワ", "へ": "エ"}
# The dictionary takes some numerals for names.
_NUMERALS = dict(
    zip(
        "〇一二三四五六七八九十百千万点",
        "ゼロ イチ ニ サン ヨン ゴ ロク ナナ ハチ キュウ ジュウ ヒャク セン マン テン".split(),
        strict=True,
    )
)


def require_extra(code: str) -> None:
    extra, *modules = _EXTRAS.get(code, ("",))
    if not all(map(find_spec, modules)):
        raise LexiconError(f'espeak-ng cannot read {extra.title()} by itself: install OASIS with its "{extra}" extra')


def readings_of(word: str, code: str) -> list[str]:
    """In pinyin or kana, likeliest first, if any is known. In any other language a word is its own reading."""
    word = word.replace("%", _PERCENT.get(code, "%"))
    if code not in _EXTRAS or word.isascii():
        return [word]
    require_extra(code)
    return _in_pinyin(word) if code == "cmn" else _in_kana(word)


def _in_pinyin(word: str) -> list[str]:
    """Tones make no difference to English phones, but espeak-ng knows a syllable by its tone's digit."""
    from pypinyin import Style, pinyin

    characters = pinyin(word, style=Style.NORMAL, heteronym=True)
    if not all(each[0].isascii() for each in characters):
        return []
    ways = product(*(each[:2] for each in characters))
    return [" ".join(f"{syllable}1" for syllable in way) for way in islice(ways, _MOST_READINGS)]


def _in_kana(word: str) -> list[str]:
    """A template cuts a sentence into pieces, and a piece by itself may have any of the dictionary's readings."""
    if set(word) <= _NUMERALS.keys():
        return ["".join(map(_NUMERALS.__getitem__, word))]
    dictionary = _sudachi()
    likeliest = "".join(
        _PARTICLES.get(each.surface()) or each.reading_form() or each.surface()
        for each in dictionary.tokenizer().tokenize(word)
    )
    entries = [] if word in _PARTICLES else dictionary.lookup(word)
    others = [each.reading_form() for each in entries if _PROPER_NOUN not in each.part_of_speech()]
    return list(dict.fromkeys([likeliest, *others]))[:_MOST_READINGS]


@cache
def _sudachi() -> Any:
    from sudachipy import Dictionary

    return Dictionary(dict="small")
