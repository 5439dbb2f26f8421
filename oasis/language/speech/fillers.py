"""Fillers: words that may stand around any grammar's sentences, and hesitations inside them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from itertools import chain, combinations, islice, product
from math import inf
from typing import Any, NamedTuple

from oasis.errors import GrammarError, LexiconError, UsageError
from oasis.language.pronunciation import Lexicon
from oasis.language.pronunciation.number_words import primary
from oasis.language.pronunciation.variants import Variants
from oasis.language.speech.spoken import SILENCE, SpokenGrammar
from oasis.search.language import Extension, ListedLanguageModel, State
from oasis.search.records import Filler, Solution, best_different

ENGLISH = ("um", "uh", "er", "hmm", "okay", "alright", "hey", "please", "thanks", "thank you")
_BY_LANGUAGE = {
    "en": ENGLISH,
    "de": ("äh", "ähm", "okay", "bitte", "danke"),
    "es": ("eh", "vale", "oye", "por favor", "gracias"),
    "fr": ("euh", "ok", "s'il te plaît", "s'il vous plaît", "merci"),
    "it": ("eh", "ehm", "ok", "per favore", "grazie"),
    "nl": ("eh", "ehm", "oké", "alsjeblieft", "bedankt", "dank je"),
    "pl": ("proszę", "dziękuję"),
    "pt": ("por favor", "obrigado", "obrigada"),
    "ru": ("пожалуйста", "спасибо"),
}
HESITATIONS = frozenset("um umm uhm uh er erm hm hmm mm ah eh ehm äh ähm euh".split())
# Log probabilities. They are low, since a real filler beats a pause by far more, and other sounds must not.
_OF_A_WORD, _OF_A_HESITATION = -8.0, -9.0
_OF_A_RARE_HESITATION = -18.0
_MOST_FILLERS = 200
_MOST_WAYS = 32  # to say one filler
_MOST_RESTORED = 4  # fillers of one sentence that are tried as the grammar's own words
_END = "end"  # the state after a filler that follows the sentence

_Step = tuple[int, Filler | None]  # a unit, and the word that it completes


class _Node:
    """A prefix tree of the fillers' pronunciations."""

    def __init__(self) -> None:
        self.children: dict[_Step, _Node] = {}
        self.ends: dict[_Step, None] = {}

    def add(self, steps: Sequence[_Step]) -> None:
        node = self
        for step in steps[:-1]:
            node = node.children.setdefault(step, _Node())
        node.ends[steps[-1]] = None

    def leaving(self, exit: State, log_probability: float) -> list[Extension]:
        onward = [(step, _InFiller(child, exit)) for step, child in self.children.items()]
        onward += [(step, exit) for step in self.ends]  # type: ignore[misc]
        return [Extension(unit, log_probability, state, label) for (unit, label), state in onward]


class _InFiller(NamedTuple):
    node: _Node
    exit: State


def usual_fillers(lexicon: Lexicon) -> tuple[str, ...]:
    return _BY_LANGUAGE.get(primary(lexicon.language or ""), ())


def checked_fillers(fillers: Iterable[str]) -> tuple[str, ...]:
    listed = list(fillers) if isinstance(fillers, Iterable) and not isinstance(fillers, str) else [None]
    if not all(isinstance(filler, str) for filler in listed):
        raise UsageError(f'fillers are a list of words, such as ["um", "please"] or [], not {fillers!r}')
    if len(listed) > _MOST_FILLERS:
        raise UsageError(f"there may be {_MOST_FILLERS} fillers at most, not {len(listed)}")
    return tuple(dict.fromkeys(" ".join(filler.split()) for filler in listed if filler and filler.strip()))


class WithFillers(ListedLanguageModel):
    def __init__(
        self,
        grammar: SpokenGrammar,
        fillers: Sequence[str] | None,
        lexicon: Lexicon,
        units: Sequence[str],
        anywhere: Sequence[str] = (),
        rare_hesitations: bool = False,
    ) -> None:
        """
        fillers: None for those of the lexicon's language, as far as the units can say them.
        rare_hesitations: for a model that cannot tell them well from short words, such as "um" from "some".
        """
        self._of_a_hesitation = _OF_A_RARE_HESITATION if rare_hesitations else _OF_A_HESITATION
        self._grammar, self._words, self._hesitations = grammar, _Node(), _Node()
        numbers = {unit: number for number, unit in enumerate(units) if number}
        wanted = [*(usual_fillers(lexicon) if fillers is None else fillers), *anywhere[:_MOST_FILLERS]]
        with suppress(LexiconError):  # quicker in bulk
            lexicon.pronounce_all(" ".join(wanted).split())
        for filler in dict.fromkeys(wanted):
            is_hesitation = filler.casefold() in HESITATIONS
            try:
                usable = _ways(filler, lexicon, is_hesitation, numbers)
            except LexiconError:
                if fillers is None:
                    continue
                raise
            for steps in usable:
                (self._hesitations if is_hesitation or filler in anywhere else self._words).add(steps)

    def around(self, grammar: SpokenGrammar) -> "WithFillers":
        other = copy(self)
        other._grammar = grammar
        return other

    def start(self) -> State:
        return self._grammar.start()

    def final(self, state: Any) -> float:
        return 0.0 if state is _END else self._grammar.final(state)

    def listed(self, state: Any) -> Sequence[Extension]:
        if isinstance(state, _InFiller):
            return state.node.leaving(state.exit, 0.0)
        own = [Extension(SILENCE, 0.0, _END, penalised=False)] if state is _END else self._grammar.listed(state)
        if state is not _END and not self._grammar.is_between_words(state):
            return own
        added = self._hesitations.leaving(state, self._of_a_hesitation)
        if state is self.start():
            added += self._words.leaving(state, _OF_A_WORD)
        elif (final := self.final(state)) > -inf:
            added += self._words.leaving(_END, final + _OF_A_WORD)
        return [*own, *added]

    def with_own_words(self, solutions: Sequence[Solution]) -> list[Solution]:
        """The grammar's own words win over a filler that is spelled or sounds the same, whatever the two scored."""
        if not any(map(count_fillers, solutions)):
            return list(solutions)
        restored, kept = list(map(self._restored, solutions)), []
        for solution in restored:
            alike = [other for other in restored if _sound_of(other) == _sound_of(solution)]
            fewest = min(alike, key=count_fillers)
            kept.append(
                Solution(solution.score, fewest.segments)
                if count_fillers(fewest) < count_fillers(solution)
                else solution
            )
        return best_different(kept, "all")

    def _restored(self, solution: Solution) -> Solution:
        """With as many of its fillers as words as the grammar has room for."""
        own = {
            index: spelling
            for index, segment in enumerate(solution.segments)
            if isinstance(segment.label, Filler) and (spelling := self._grammar.spelling_of(segment.label))
        }
        tried = list(own)[:_MOST_RESTORED]
        for chosen in (chosen for count in range(len(tried), 0, -1) for chosen in combinations(tried, count)):
            segments = [
                segment._replace(label=own[index]) if index in chosen else segment
                for index, segment in enumerate(solution.segments)
            ]
            restored = Solution(solution.score, tuple(segments))
            try:
                self._grammar.interpret(restored.labels)
            except GrammarError:
                continue
            return restored
        return solution


def _sound_of(solution: Solution) -> list[int]:
    return [segment.unit for segment in solution.segments if segment.unit]


def count_fillers(solution: Solution) -> int:
    return sum(isinstance(segment.label, Filler) for segment in solution.segments)


def _ways(filler: str, lexicon: Lexicon, is_hesitation: bool, numbers: dict[str, int]) -> list[list[_Step]]:
    words = [(word, _pronounced(word, lexicon, is_hesitation)) for word in filler.split()]
    ways = [[_steps(word, phones, numbers) for phones in variants] for word, variants in words]
    if usable := list(islice((list(chain(*each)) for each in product(*ways) if each and all(each)), _MOST_WAYS)):
        return usable
    raise LexiconError(f"no pronunciation for the filler {filler!r} in the model's units")


def _pronounced(word: str, lexicon: Lexicon, is_hesitation: bool) -> Variants:
    """A hesitation may be drawn out beyond the longest segment, so its first or last sound may come twice."""
    try:
        variants = lexicon.pronounce(word)
    except LexiconError as error:
        raise LexiconError(f"the filler {word!r}: {error}") from error
    drawn_out = [each for phones in variants for each in ((phones[0], *phones), (*phones, phones[-1]))]
    return (*variants, *drawn_out) if is_hesitation else variants


def _steps(word: str, phones: Sequence[str], numbers: dict[str, int]) -> list[_Step]:
    """There are none if the model lacks a phone."""
    if not numbers.keys() >= set(phones):
        return []
    return [*((numbers[phone], None) for phone in phones[:-1]), (numbers[phones[-1]], Filler(word))]
