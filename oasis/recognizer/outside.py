"""No forced value: where a sentence has a value within bounds, the sentences just outside them compete with it.

They have a search of their own. So partial results, endpoints and lattices know only the grammar, and an utterance
without such a value costs nothing more.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from math import inf

from oasis.errors import LexiconError
from oasis.language.speech.fillers import WithFillers
from oasis.language.speech.outside import OutsideWord
from oasis.language.speech.spoken import SpokenGrammar
from oasis.model import Model
from oasis.recognizer.word_spans import words_in
from oasis.search import Decoder, Search, Solution, Table
from oasis.search.records import sentence_label
from oasis.search.topology import in_units

_MOST = 3  # that compete; each costs a sentence source as much as one of the grammar's


class OutsideSearch:
    def __init__(self, model: Model, grammar: SpokenGrammar, fillers: WithFillers | None) -> None:
        self._model, self._grammar, self._fillers = model, grammar, fillers
        self._made: list[tuple[SpokenGrammar, Decoder]] | None = None  # on first use

    @property
    def remembered(self) -> int:
        return sum(decoder.remembered for _, decoder in self._made or ())

    def joined(self, solutions: Sequence[Solution], table: Table, search: Search, wanted: int) -> list[Solution]:
        """The grammar's best sentences and their competitors, best first."""
        own, found = {each.labels for each in solutions if each.labels}, list(solutions)
        for wider, decoder in self._searches() if any(map(self._grammar.has_bounds, own)) else ():
            others = (each for each in decoder.decode(table, search, wanted) if each.labels not in own)
            found += islice((_marked(each) for each in others if not self._is_in_grammar(each, wider)), _MOST)
        return sorted(found, key=lambda each: -each.score)

    def _searches(self) -> list[tuple[SpokenGrammar, Decoder]]:
        if self._made is None:
            made = []
            with suppress(LexiconError):  # a lexicon of listed words need hold only the grammar's
                wider = self._grammar.with_outside()
                made.append((wider, self._model.decoder(self._fillers.around(wider) if self._fillers else wider)))
            self._made = made
        return self._made

    def _is_in_grammar(self, solution: Solution, wider: SpokenGrammar) -> bool:
        """Whether some sentence of the grammar sounds like these words, in whichever rule and spelling."""
        grammar, solution = self._grammar, in_units(solution, self._model.topology)
        states = {grammar.start()}
        for word in words_in(solution):
            heard = word.units_in(solution)
            before, states = states, set()
            for units in {heard, *wider.pronunciations_of(word.label)}:
                reached = before
                for unit in units:
                    reached = {each.state for state in reached for each in grammar.listed(state) if each.unit == unit}
                states |= reached
        return any(grammar.final(state) > -inf for state in states)


def _marked(solution: Solution) -> Solution:
    segments = (
        each._replace(label=OutsideWord(each.label)) if sentence_label(each.label) else each
        for each in solution.segments
    )
    return Solution(solution.score, tuple(segments))
