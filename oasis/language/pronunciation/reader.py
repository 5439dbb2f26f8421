"""Users' lexicon files: "word = respelling", CMUdict, Kaldi and MFA styles, and tables saved by spreadsheets."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from oasis._support.text import read_text
from oasis.errors import LexiconError
from oasis.language.pronunciation.bases import Base
from oasis.language.pronunciation.notations import Entry, Style

_WORD_HEADINGS = {"word", "words", "spelling", "term", "token", "name", "grapheme", "orthography"}
_PHONE_HEADINGS = {
    *("pronunciation", "pronunciations", "pron", "phones", "phonemes", "transcription", "arpabet"),
    *("ipa", "respelling", "sounds like"),
}
_COMMENT = re.compile(r"^\s*(#|;;;|```).*|\s(#(?!\d+([,;\t]|\s+=))|;;;).*")  # "room #5" in a table is a word
_VARIANT_NUMBER = re.compile(r"(?<=\S)\s*\(\d+\)$")
_DECIMAL = re.compile(r"\d*[.,]\d+(e[-+]?\d+)?|\de-\d+", re.IGNORECASE)
_EQUATION = re.compile(r"(\S+)\s+=\s(.*)")
# Among phones of one's own, these marks may be phones.
_LOOSE_EQUATIONS = (
    re.compile(r"(\S.*?)(?:\s=|=\s)(.*)"),
    re.compile(r"([^=]*\w)=(?!(?![A-Z]{1,2}\d?\s)\S*([\s,;]+[A-Z]{1,2}\d?)+$)(.+)"),  # but not "x=y EH K S W AY"
    re.compile(r"([^\t,;/\[]*\w) +([/\[].*[/\]])"),
)


class _Row(NamedTuple):
    line: int
    cells: list[str]  # the word, then the rest
    style: Style


def from_file(file: str | PathLike[str], base: Base) -> list[Entry]:
    """The likeliest come first."""
    rows = _under_headings(list(_rows(path := Path(file), base)))
    if not rows:
        raise LexiconError(f'{path}:1: no entries; write one on each line, such as "Siobhan = shiv awn"')
    weighted = any(map(_shows_probability, rows))
    parsed = [_parse(row, weighted, f"{path}:{row.line}") for row in rows]
    return [entry for _, entry in sorted(parsed, key=lambda pair: -pair[0])]


def from_mapping(entries: Mapping[str, str]) -> list[Entry]:
    for word, text in entries.items():
        if not isinstance(word, str) or not isinstance(text, str):
            raise LexiconError(f'lexicon: {word!r} needs text, as in {{"Siobhan": "shiv awn"}}, not {text!r}')
    return [Entry("lexicon", word, text, "equation") for word, text in entries.items()]


def _rows(path: Path, base: Base) -> Iterator[_Row]:
    lines = [_COMMENT.sub("", line).rstrip() for line in read_text(path, LexiconError).split("\n")]
    equations = [_equation(line, _LOOSE_EQUATIONS if base.phones else [_EQUATION]) for line in lines]
    delimiter = _delimiter(
        [line for line, cells in zip(lines, equations, strict=True) if line and not cells], path.suffix
    )
    for number, (line, cells) in enumerate(zip(lines, equations, strict=True), start=1):
        if re.fullmatch(r'"?sep=.?"?', line):  # Excel's hint
            continue
        if cells:
            yield _Row(number, cells, "equation")
        elif not delimiter and "\t" not in line.strip():
            yield from [_Row(number, line.split(maxsplit=1), "list")] if line else []
        elif any(cells := _cells(line, delimiter or "\t")):
            yield _Row(number, cells, "table")


def _equation(line: str, patterns: Sequence[re.Pattern[str]]) -> list[str]:
    for pattern in patterns:
        if found := pattern.fullmatch(" ".join(line.split())):
            return [re.sub(r'^"(.+)"$', r"\1", found[1].strip()), found.groups()[-1].strip()]
    return []


def _delimiter(lines: list[str], suffix: str) -> str | None:
    """The comma or semicolon that most lines have. One between digits, as in "1,000", does not count."""
    counts = {mark: sum(bool(re.match(rf"[^\t]*?(?<!\d(?=.\d)){mark}", line)) for line in lines) for mark in ";,"}
    mark = max(counts, key=counts.__getitem__)
    threshold = 0 if suffix.lower() == ".csv" else len(lines) / 2
    return mark if counts[mark] > threshold else None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True), [])
    except csv.Error:  # a quotation mark that belongs to a word or to a SAMPA phone
        cells = line.split(delimiter)
    return [" ".join(cell.split()) for cell in cells]


def _under_headings(rows: list[_Row]) -> list[_Row]:
    """If there is a header row near the top, keep only the rows below it, and their word and phone columns."""
    for index, row in enumerate(rows[:5]):
        headings = [cell.lower() for cell in row.cells]
        columns = [
            next((column for column, heading in enumerate(headings) if heading in names), -1)
            for names in (_WORD_HEADINGS, _PHONE_HEADINGS)
        ]
        if min(columns) >= 0:
            below = [(row, row.cells + [""] * len(headings)) for row in rows[index + 1 :]]
            return [row._replace(cells=[cells[column] for column in columns]) for row, cells in below]
    return rows


def _shows_probability(row: _Row) -> bool:
    """A bare 1 may be a phone, unless it has a column to itself."""
    rest = [cell for cell in row.cells[1:] if cell]
    if not rest or row.style == "equation":
        return False
    return bool(_DECIMAL.fullmatch(rest[0].split()[0])) or (rest[0] == "1" and " " in rest[-1])


def _parse(row: _Row, weighted: bool, place: str) -> tuple[float, Entry]:
    word, *rest = row.cells
    weighted = weighted and row.style != "equation"
    if not word:
        raise LexiconError(f"{place}: the first column has no word")
    phones = " ".join(rest).split()
    numbers: list[float] = []  # MFA follows the probability with three figures about silence
    while weighted and phones and (_DECIMAL.fullmatch(phones[0]) or (len(numbers) != 1 and phones[0] in ("0", "1"))):
        numbers.append(float(phones.pop(0).replace(",", ".")))
    if not phones:
        raise LexiconError(f'{place}: "{word}" has no phones, respelling or IPA')
    phone_cells = [cell for cell in rest if cell and not (weighted and re.fullmatch(r"[\d.,eE+-]*\d", cell))]
    if len(phone_cells) > 1 and any(" " in cell for cell in phone_cells):
        raise LexiconError(f'{place}: too many columns; head the two that matter "word" and "phones"')
    # A column of notes, or a heading that is not known, must not pass for a respelling.
    is_doubtful = row.style == "table" and (len(phone_cells) > 1 or (row.line == 1 and word.lower() in _WORD_HEADINGS))
    entry = Entry(place, _VARIANT_NUMBER.sub("", word), " ".join(phones), "list" if is_doubtful else row.style)
    return numbers[0] if numbers else 1.0, entry
