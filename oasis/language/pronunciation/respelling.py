"""A key between English phones and syllables that anybody can read, much like a newspaper's: "shih-vawn"."""

import re
from collections.abc import Iterator
from itertools import pairwise, product

from oasis.language.pronunciation.variants import Pronunciation

# The spellings of a vowel at the end of a syllable, and before a consonant. The plainest come first.
_VOWELS = {
    "AA": ("ah", "ah o aah"),
    "AE": ("aa aaa", "a aa aaa"),
    "AH": ("uh", "u uh uhh"),
    "AO": ("aw awh", "aw awh"),
    "AW": ("ow aow", "ow ou aow"),
    "AY": ("igh yy", "igh yy"),
    "EH": ("eh", "e eh ehh"),
    "ER": ("er ur urr", "ur er urr"),
    "EY": ("ay ayy", "ay ai ayy"),
    "IH": ("ih", "i ih ihh"),
    "IY": ("ee eee", "ee eee"),
    "OW": ("oh", "oh oa ohh"),
    "OY": ("oy oyy", "oy oi oyy"),
    "UH": ("uu uuh", "uu uuh"),
    "UW": ("oo ooh", "oo ooh"),
}
_BEFORE_R = {"AA": "ar", "AO": "or", "EH": "air", "IH": "eer"}
_CONSONANTS = {phone: phone.lower() for phone in "B CH D DH F G K L M N NG P R S SH T TH V W Y Z ZH".split()}
_CONSONANTS |= {"HH": "h", "JH": "j"}
_ONSETS = re.compile(
    r"(S )?[PTK] R|(S )?[PK] L|[BDGF] R|[BGFS] L|(TH|SH) R|(S )?[TK] W|[SG] W|S [PTKMN]|[PBKFVM] Y|HH Y"
)

_READ_VOWELS: dict[str, Pronunciation]
_READ_VOWELS = {each: (vowel,) for vowel, both in _VOWELS.items() for each in " ".join(both).split()}
_READ_VOWELS |= {spelling: (vowel, "R") for vowel, spelling in _BEFORE_R.items()}
_FINAL_VOWELS = {*_BEFORE_R.values(), *(each for final, _ in _VOWELS.values() for each in final.split())}
_READ: dict[str, Pronunciation] = {spelling: (phone,) for phone, spelling in _CONSONANTS.items()}
_READ |= {"ss": ("S",), "ck": ("K",), "gh": ("G",), "kh": ("HH",), "nk": ("NG", "K")}
_CONSONANT = re.compile("|".join(sorted(_READ, key=len, reverse=True)))
_SYLLABLE = re.compile(
    "((?:{0})*?)({1})((?:(?![hwy]|gh)(?:{0}))*)".format(
        _CONSONANT.pattern, "|".join(sorted(_READ_VOWELS, key=len, reverse=True))
    )
)
_LONGEST_SYLLABLE = 14  # letters
_SILENT_E = re.compile(r"(?:i(?=[bdfklmnptvz]e$)|(?<=[^aeiou])y(?=e$))(.?)e$")  # "kite" and "kye"


def parts_of(respelling: str) -> list[str]:
    """Capitals only show the stress."""
    return re.findall(r"[^\s·‐‑–-]+", respelling.lower())


def read_syllable(spelling: str) -> Pronunciation:
    """No phones if it is not one syllable in the key's spellings."""
    if len(spelling) > _LONGEST_SYLLABLE or not (found := _SYLLABLE.fullmatch(_SILENT_E.sub(r"igh\1", spelling))):
        return ()
    onset, vowel, coda = found.groups()
    if not coda and vowel not in _FINAL_VOWELS:  # "ko" is not "kah"
        return ()
    return _read_consonants(onset) + _READ_VOWELS[vowel] + _read_consonants(coda)


def is_plainly_key(syllable: str) -> bool:
    """The dictionary has "shih" too, but as a name that nobody would respell with."""
    return syllable in _FINAL_VOWELS or bool(re.search("[aeiou]h$", syllable))


def syllables_in(phones: Pronunciation) -> list[Pronunciation]:
    vowels = [at for at, phone in enumerate(phones) if phone in _VOWELS]
    cuts = [_cut_between(phones, *pair) for pair in pairwise(vowels)]
    return [phones[start:stop] for start, stop in pairwise([0, *cuts, len(phones)])]


def spellings_of(syllable: Pronunciation) -> Iterator[str]:
    """The plainest first. Some are words that are said otherwise, as "put" is not P AH T."""
    at = next((at for at, phone in enumerate(syllable) if phone in _VOWELS), None)
    if at is None:
        yield _written_coda(syllable)
        return
    vowel, coda = syllable[at], syllable[at + 1 :]
    onset = "".join(_CONSONANTS[phone] for phone in syllable[:at])
    onsets = ["gh", "g"] if onset == "g" and vowel == "IY" else [onset]
    if vowel == "AY" and not coda:
        yield f"{onset or 'e'}ye"
    if vowel == "AY" and len(coda) == 1:
        yield f"{onset}i{_CONSONANTS[coda[0]]}e"
    if vowel in _BEFORE_R and coda[:1] == ("R",):
        yield onset + _BEFORE_R[vowel] + _written_coda(coda[1:])
    for start, middle in product(onsets, _VOWELS[vowel][bool(coda)].split()):
        yield start + middle + _written_coda(coda)


def _cut_between(phones: Pronunciation, first: int, second: int) -> int:
    """The second syllable takes what a word can begin with, but leaves "ar" and the short "ap" and "ep" whole."""
    start = first + 1
    if start < second and (phones[first] in _BEFORE_R if phones[start] == "R" else phones[first] in ("AE", "EH")):
        start += phones[start] not in ("HH", "W", "Y")
    onsets = (at for at in range(start, second - 1) if _ONSETS.fullmatch(" ".join(phones[at:second])))
    return next(onsets, second if phones[second - 1] == "NG" else max(start, second - 1))


def _read_consonants(spelling: str) -> Pronunciation:
    return sum((_READ[each] for each in _CONSONANT.findall(spelling)), ())


def _written_coda(coda: Pronunciation) -> str:
    """A lone "s" would be read as Z."""
    written = "".join("kh" if phone == "HH" else _CONSONANTS[phone] for phone in coda)
    return "ss" if written == "s" else written.replace("ngk", "nk")
