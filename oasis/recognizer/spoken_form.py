"""A solution in the words that were said, which are not always those that the grammar writes."""

from collections.abc import Sequence
from functools import lru_cache

from oasis.language.pronunciation.english import ways_to_say
from oasis.language.pronunciation.number_words import in_words, read_out
from oasis.language.pronunciation.text import english_phones
from oasis.language.rules import is_wildcard, written_words
from oasis.language.speech.fillers import HESITATIONS
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import WordSpan, words_in
from oasis.search import Solution
from oasis.search.records import Filler

_MOST_DISTANCE = 0.25  # the share of its phones by which a user's pronunciation may differ from the spelling's


def spoken_form(task: Task, solution: Solution) -> tuple[str, ...] | None:
    """For each word and filler of a solution in the model's units."""
    said = [spoken_word(task, solution, word) for word in words_in(solution, fillers=True)]
    return None if None in said else tuple(map(str, said))


def spoken_word(task: Task, solution: Solution, word: WordSpan) -> str | None:
    if isinstance(word.label, Filler) and word.label.casefold() in HESITATIONS:  # it may be drawn out
        return str(word.label)
    if is_wildcard(word.label) or task.grammar is None:
        return " ".join(written_words(word.label)) or None
    lexicon, forms = task.model.lexicon, tuple(dict.fromkeys([*task.grammar.spoken_forms(word.label), word.label]))
    phones = tuple(task.model.units[unit] for unit in word.units_in(solution))
    if lexicon.is_english:
        return _nearest(forms, phones)
    tokens, language = forms[0].split(), lexicon.language or ""
    if len(ways := read_out(forms[0], language)) > 1:  # "1" may be "uno", "un" or "una"
        from rapidfuzz.distance import Levenshtein

        said = task.grammar.pronounce(" ".join(ways).split())
        sounds = {way: [unit for token in way.split() for units in said[token][:1] for unit in units] for way in ways}
        return min(ways, key=lambda way: Levenshtein.distance(sounds[way], word.units_in(solution)))
    return None if any(map(lexicon.belies_spelling, tokens)) else in_words(tokens, language)


@lru_cache(maxsize=20_000)
def _nearest(forms: Sequence[str], phones: Sequence[str]) -> str | None:
    """Of the ways to say these forms in English, the one that sounds most like the phones."""
    distances: dict[str, float] = {}
    for form in forms:
        ways = [""]
        for token in form.split():
            ways = [f"{head} {tail}".strip() for head in ways[:32] for tail in ways_to_say(token)]
        distances |= {way: _distance(way, phones) for way in ways}
    best = min(distances, key=distances.__getitem__, default=None)
    return best if best is not None and distances[best] <= _MOST_DISTANCE else None


def _distance(words: str, phones: Sequence[str]) -> float:
    from rapidfuzz.distance import Levenshtein  # a clear clip starts without it

    return min((Levenshtein.normalized_distance(variant, phones) for variant in english_phones(words)), default=1.0)
