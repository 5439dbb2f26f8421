"""All that is fixed before the audio arrives: a model and a language made ready to search, and what to return."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from oasis.features.encoder import Encoder
from oasis.language.grammar import Grammar
from oasis.language.meaning import Meaning
from oasis.language.phone_loop import PhoneLoop
from oasis.language.speech.fillers import WithFillers, usual_fillers
from oasis.language.speech.spoken import SpokenGrammar
from oasis.language.speech.wildcards import Filling
from oasis.model import Model
from oasis.recognizer.outside import OutsideSearch
from oasis.search import Beam, Decoder, Product, Search, Solution
from oasis.search.topology import in_units

_FREE_BEAM = 40.0
_BEST_ALONE = 0.001  # without an HMM's states the free loop has only one, so only its best hypothesis matters
_WIDE_BEAM = 30.0


@dataclass(frozen=True)
class Phones:
    """Stands in for a grammar: any string of the model's units. Without the n-gram, all are equally likely."""

    ngram: bool = True


@dataclass(frozen=True)
class Task:
    """`replace` may swap in a model with other exponents or search settings, as tuning does."""

    model: Model
    grammar: SpokenGrammar | None  # None for `Phones`
    fillers: WithFillers | None
    decoder: Decoder
    free_loop: Decoder  # any string of units: what the confidence measures a solution against
    threshold: float = 0.0  # the least confidence of a match
    nbest: int | None = None  # how many alternatives a result lists
    retries: bool = False  # search again without the beam if it leaves no sentence
    hears_everything: bool = False  # no voice is background
    transcriber: "Task | None" = None  # of free text alone, for what a refusal has `heard`
    best_only: bool = False  # for tuning: the first pass alone, and no confidence
    outside: OutsideSearch | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        language: Grammar | Phones,
        free_loop: Decoder | None = None,
        fillers: Sequence[str] | None = None,
    ) -> "Task":
        """
        free_loop: that of an earlier task of the same model, whose states are expanded already.
        fillers: by default those of the lexicon's language.
        """
        free_loop = free_loop or model.decoder(PhoneLoop(model.units))
        if isinstance(language, Phones):
            loop = PhoneLoop(model.units, model.phone_ngram if language.ngram else None)
            return cls(model, None, None, model.decoder(loop), free_loop, hears_everything=True)
        spoken = language.spoken(model.lexicon, model.units)
        # A first pass needs a bare list of words.
        by_default = fillers is None and bool(usual_fillers(model.lexicon)) and model.preselection is None
        skipped, filled = language.skip_words if fillers is None else (), None
        if fillers or by_default or skipped:
            has_encoder = isinstance(model.front_end, Encoder)
            filled = WithFillers(spoken, fillers, model.lexicon, model.units, skipped, rare_hesitations=not has_encoder)
        return cls(model, free_loop=free_loop, **_searches(model, spoken, filled))

    def filled_with(self, filling: Filling) -> "Task":
        """With something else than any phones in the grammar's wildcards."""
        assert self.grammar is not None
        grammar = self.grammar.filled_with(filling)
        return replace(self, **_searches(self.model, grammar, self.fillers and self.fillers.around(grammar)))

    @property
    def has_wildcard(self) -> bool:
        return bool(self.grammar and self.grammar.wildcards)

    @property
    def is_phones(self) -> bool:
        return self.grammar is None

    def interpret(self, labels: Sequence[str]) -> Meaning:
        return Meaning(" ".join(labels)) if self.grammar is None else self.grammar.interpret(labels)

    def is_outside(self, solution: Solution) -> bool:
        """Whether it only competes with the grammar's sentences."""
        return bool(self.grammar and solution.labels) and self.interpret(solution.labels).rule is None

    @property
    def remembered(self) -> int:
        """How many extensions its searches hold."""
        return self.decoder.remembered + (self.outside.remembered if self.outside else 0)

    def phones_of(self, solution: Solution) -> tuple[int, ...]:
        return tuple(each.unit for each in in_units(solution, self.model.topology).segments if each.unit)

    @property
    def search(self) -> Search:
        return self.model.phone_search if self.is_phones else self.model.search

    @property
    def wide_search(self) -> Search:
        """For sentence sources, which may prefer a reading that lies far behind."""
        rules = [Beam(max(rule.width, _WIDE_BEAM)) if type(rule) is Beam else rule for rule in self.search.pruning]
        return replace(self.search, pruning=tuple(rules))

    @property
    def search_without_beam(self) -> Search:
        return replace(self.search, pruning=tuple(rule for rule in self.search.pruning if not isinstance(rule, Beam)))

    @property
    def penalty(self) -> float:
        """What a phone pays when a solution is compared with the free loop's."""
        return getattr(self.model.search.g2, "insertion_penalty", 0.0)

    @cached_property
    def free_search(self) -> Search:
        """The free loop pays no language probabilities, so no grammar can beat it."""
        # A plug-in's rule would force the plain decoder on this search too.
        stopping = tuple(rule for rule in self.search.stopping if type(rule).__module__.startswith("oasis."))
        beam = Beam(_BEST_ALONE if self.model.topology is None else _FREE_BEAM)
        return Search(Product(0.0, self.penalty), pruning=(beam,), stopping=stopping)


def _searches(model: Model, grammar: SpokenGrammar, fillers: WithFillers | None) -> dict[str, Any]:
    return {
        "grammar": grammar,
        "fillers": fillers,
        "decoder": model.decoder(fillers or grammar),
        "outside": OutsideSearch(model, grammar, fillers) if model.preselection is None else None,
    }
