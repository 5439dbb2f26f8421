"""Lets words that the grammar lacks compete for the place of each word that was recognised.

A rival stands between the same phones as the word, and their boundaries may move. A word's lead is by how much it
beats the best rival of a kind: a near miss, any word of the model's vocabulary, or no word at all.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oasis.language.pronunciation.near_misses import PAUSE, near_misses
from oasis.language.rules import ANYTHING
from oasis.language.speech.spoken import SpokenGrammar
from oasis.model import Model
from oasis.model.vocabulary import RivalWords
from oasis.recognizer.word_spans import WordSpan, words_in
from oasis.search import Search, Segment, Solution, Table
from oasis.search.compiled.settings import longest_of_units
from oasis.search.compiled.word_contest import ByStart, Place, Scoring
from oasis.search.records import Filler
from oasis.search.topology import LeftToRight

WIDEST_LEAD = 8.0  # a rival further behind is as good as none
_REACH = 0.7  # seconds before and after a word in which its rivals may lie
_CONTEXT = 2  # phones on each side
_OF_A_FILLER = -5.0  # the log odds of a filler and a word, against one word that sounds like both
_NO_WORD = RivalWords.of({(): 0.0})


class Leads(NamedTuple):
    near_miss: float = WIDEST_LEAD
    vocabulary: float = WIDEST_LEAD
    deletion: float = WIDEST_LEAD


class _Contest(NamedTuple):
    own: RivalWords  # the word's pronunciations
    near_misses: RivalWords


class Rivals:
    """Threads may share it: at worst, two of them prepare the same word."""

    def __init__(self, model: Model, grammar: SpokenGrammar) -> None:
        self._model, self._grammar = model, grammar
        self._numbers = {PAUSE: 0} | {unit: number for number, unit in enumerate(model.units) if number}
        self._contests: dict[tuple[str, bool, tuple[int, ...], float], _Contest] = {}

    @classmethod
    def of(cls, model: Model, grammar: SpokenGrammar) -> "Rivals | None":
        """None where a unit's states depend on its neighbours, as a triphone's do."""
        return cls(model, grammar) if model.topology is None or type(model.topology) is LeftToRight else None

    def leads(self, solution: Solution, table: Table, free_search: Search, may_be_negated: bool = True) -> list[Leads]:
        """One for each word of a solution in the model's units. may_be_negated: by a sound before its first word."""
        model, segments = self._model, solution.segments
        bonus, reach = -float(getattr(free_search.g2, "insertion_penalty", 0)), round(_REACH / model.front_end.step)
        scoring = Scoring(longest_of_units(free_search, table), table.g1.shape[1] // len(model.units), bonus)
        by_start, leads = ByStart(table, scoring), list[Leads]()
        spans = words_in(solution, fillers=True)
        for before, word in zip([None, *spans], spans, strict=False):
            if word.label == ANYTHING.text:
                leads.append(Leads())
            elif not isinstance(word.label, Filler):
                said = tuple(segment.unit for segment in segments[word.first : word.stop])
                own, near = self._contest(word.label, may_be_negated and not leads, said, bonus)
                place = _place(segments, word, word, by_start, reach)
                found = Leads(*_leads(place, own, near, model.calibration.vocabulary, _NO_WORD))
                if before is not None and isinstance(before.label, Filler):  # "uh, lock" may be "unlock"
                    filler = [segment.unit for segment in segments[before.first : before.stop]]
                    place, both = (
                        _place(segments, before, word, by_start, reach),
                        {(*filler, 0, *said): _OF_A_FILLER},
                    )
                    found = found._replace(near_miss=min(found.near_miss, *_leads(place, RivalWords.of(both), near)))
                leads.append(found)
        return leads

    def _contest(self, word: str, is_first: bool, said: tuple[int, ...], bonus: float) -> _Contest:
        """A shorter near miss gets the bonus that it lacks, or a phone of 20 ms would make "ninety" "nineteen"."""
        if (key := (word, is_first, said, bonus)) not in self._contests:
            lexicon, numbers = self._model.lexicon, self._numbers
            near = near_misses(word, is_first, lexicon) if lexicon.is_english else {}
            numbered = {
                tuple(numbers[p] for p in phones): odds + max(bonus, 0) * max(len(said) - len(phones), 0)
                for phones, odds in near.items()
                if numbers.keys() >= set(phones)
            }
            own = dict.fromkeys([said, *self._grammar.pronunciations_of(word)], 0.0)
            self._contests[key] = _Contest(RivalWords.of(own), RivalWords.of(numbered))
        return self._contests[key]


def _place(segments: Sequence[Segment], first: WordSpan, last: WordSpan, table: ByStart, reach: int) -> Place:
    """Where phones are near, it begins and ends at their boundaries. Else it does so inside a pause."""
    start, end = max(first.start - reach, 0), min(last.end + reach, table.end)
    before = [each for each in segments[max(first.first - 2 * _CONTEXT, 0) : first.first] if each.unit]
    after = [each for each in segments[last.stop : last.stop + 2 * _CONTEXT] if each.unit]
    before = [each for each in before[-_CONTEXT:] if each.end > start]
    after = [each for each in after[:_CONTEXT] if each.start < end]
    start, end = before[0].start if before else start, after[-1].end if after else end
    return Place(table, start, end, [each.unit for each in before], [each.unit for each in after])


def _leads(place: Place, own: RivalWords, *rivals: RivalWords | None) -> list[float]:
    score = place.best(own)
    least = score - WIDEST_LEAD
    found = [least if each is None or score == -np.inf else place.best(each, least, own) for each in rivals]
    return [score - rival if rival > least else WIDEST_LEAD for rival in found]
