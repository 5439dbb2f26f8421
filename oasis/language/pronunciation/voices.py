"""The program espeak-ng: which voice reads a language, what that voice can read, and its sounds as proper IPA."""

import re
import shutil
import subprocess
import unicodedata
from collections.abc import Sequence
from functools import cache

from oasis.errors import LexiconError
from oasis.language.pronunciation.number_words import primary

UNREADABLE = {"he": "it leaves out the vowels of Hebrew", "th": "it misreads Thai, letter by letter"}

_LONGEST_WORD = 400  # characters; espeak-ng breaks a much longer one over several lines
_SWITCH = re.compile(r"\([\w-]+\)")  # marks a loan word that is said in another language
# Beside Latin letters. A voice names the letters of any other script one by one.
_SCRIPTS = {
    "ARABIC": "ar fa ps sd ug ur",
    "ARMENIAN": "hy hyw",
    "BENGALI": "as bn bpy",
    "CHEROKEE": "chr",
    "CJK": "hak yue",
    "CYRILLIC": "ba be bg bs cv hr kk ky mk mn nog ru sr tt uk uz",
    "DEVANAGARI": "hi kok mr ne",
    "ETHIOPIC": "am ti",
    "GEORGIAN": "ka",
    "GREEK": "el grc",
    "GUJARATI": "gu",
    "GURMUKHI": "pa",
    "HANGUL": "ko",
    "HEBREW": "he",
    "HIRAGANA": "ja",
    "KANNADA": "kn",
    "KATAKANA": "ja",
    "MALAYALAM": "ml",
    "MYANMAR": "my shn",
    "ORIYA": "or",
    "SINHALA": "si",
    "TAMIL": "ta",
    "TELUGU": "te",
    "THAI": "th",
}
_ARABIC_CONSONANT = r"(?:dʒ|[^\Waiueoəɪːˈˌˤ])[ˤ̪]?"
# Where a phoneme has no IPA, espeak-ng prints its own name for it. Each row: voices, a pattern, and what it stands for.
_CORRECTIONS = (
    ("cmn hak my shn th vi yue", "ɜ(?!ː)", ""),  # the third tone
    ("cmn ko", "(?<=[ptksɕʃ.])h", "ʰ"),
    ("cmn", r"s\.", "ʂ"),
    ("cmn", r"i[.̪]", "ɨ"),
    ("cmn", "o-", "ɤ"),
    ("cmn", "ər", "ɚ"),
    ("cmn yue", "nɡ", "ŋ"),
    ("yue", "z", "dz"),  # this voice prints Jyutping
    ("yue", "c", "ts"),
    ("yue", "oe|eo", "œ"),
    ("yue", "yu", "y"),
    ("da om", r"\?", "ʔ"),
    ("de", r"\?\?", "ʊɐ"),  # as version 1.52 prints it
    ("ja", "ä", "a"),
    ("ja", "\N{COMBINING DOWN TACK BELOW}", ""),
    ("ja", "(?<=o)ˈ?ɯᵝ", ""),  # a long o
    ("ja", "ɯᵝ", "ʊ"),
    ("ja", "u\N{COMBINING TILDE}|ũ", "n"),
    # Of a word that it does not know, it leaves out the short vowels. Arabic has no such clusters.
    ("ar", f"^({_ARABIC_CONSONANT})(?={_ARABIC_CONSONANT})(?!ʒ)", r"\1a"),
    ("ar", f"((?>{_ARABIC_CONSONANT}){{2}})(?={_ARABIC_CONSONANT})", r"\1a"),
)
# Digits are tones, and the marks tell a variant of the phoneme before them.
_ASCII = str.maketrans("SZNXAΦ", "ʃʒŋχaɸ", '0123456789-#"^+`[')


class Voice:
    def __init__(self, language: str) -> None:
        """language: a code such as "de", "pt-BR" or "zh-Hans"."""
        whole, self.code = language.lower().replace("_", "-"), primary(language)
        if self.code in ("zh", "cmn"):  # the plain Mandarin voice reads its own pinyin as English
            is_cantonese = not {"hk", "mo", "yue"}.isdisjoint(whole.split("-"))
            self.code, whole = ("yue", "yue") if is_cantonese else ("cmn", "cmn-latn-pinyin")
        file = _files().get(whole) or _files().get(self.code)
        if file is None:
            raise LexiconError(f"espeak-ng has no language {language!r}; `espeak-ng --voices` lists those that it has")
        self._file = file
        self._scripts = {"LATIN", *(script for script, codes in _SCRIPTS.items() if self.code in codes.split())}
        self._corrections = [each[1:] for each in _CORRECTIONS if self.code in each[0].split()]

    def transcribe(self, words: Sequence[str]) -> list[str]:
        """The IPA of each, or nothing where the voice would spell it out, or pass over a number's sign or point."""
        readable = [word if len(word) <= _LONGEST_WORD and _scripts_in(word) <= self._scripts else "" for word in words]
        lines = self._lines([word.replace("ʼ", "'") for word in readable])
        unmarked = {word: forms for word in readable if (forms := _without_a_mark(word))}
        said = iter(map(_bare, self._lines([form for forms in unmarked.values() for form in forms])))
        misread = {word: {next(said) for _ in forms} for word, forms in unmarked.items()}
        return [
            "" if _bare(line) in misread.get(word, ()) else self._corrected(line, word)
            for line, word in zip(lines, readable, strict=True)
        ]

    def _corrected(self, line: str, word: str) -> str:
        is_foreign = "(en)" in line and "LATIN" not in _scripts_in(word)
        is_unknown_character = self.code == "yue" and "lˈe1tə" in line  # "letter", and its number
        if is_foreign or is_unknown_character:
            return ""
        ipa = _SWITCH.sub("", line).strip()
        for pattern, replacement in self._corrections:
            ipa = re.sub(pattern, replacement, ipa)
        return ipa.translate(_ASCII).replace(" ", ".")

    def _lines(self, words: Sequence[str]) -> list[str]:
        """Words go in on standard input, without punctuation, so none is an option or markup."""
        if not words:
            return []
        lines = _run("-q", "--ipa", "-b", "1", "-v", self._file, text="\n".join([*words, ""])).splitlines()
        if len(lines) == len(words):
            return lines
        if len(words) == 1:
            return ["".join(lines)]
        half = len(words) // 2
        return self._lines(words[:half]) + self._lines(words[half:])


def _without_a_mark(word: str) -> list[str]:
    marks = re.finditer(r"[-.,](?=\d)", word)
    return [word[: mark.start()] + gap + word[mark.end() :] for mark in marks for gap in ("", " ")]


def _bare(line: str) -> str:
    return re.sub("[ˈˌ ]", "", line)


def _scripts_in(word: str) -> set[str]:
    letters = (each for each in unicodedata.normalize("NFKC", word) if unicodedata.category(each) in ("Ll", "Lo", "Lu"))
    return {unicodedata.name(letter, "?").split()[0] for letter in letters}


@cache
def _files() -> dict[str, str]:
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
