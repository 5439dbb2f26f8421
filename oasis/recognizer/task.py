"""A model and a language, made ready to search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from oasis.language.grammar import Grammar
from oasis.language.meaning import Meaning
from oasis.language.phone_loop import PhoneLoop
from oasis.model import Model
from oasis.search import Beam, Decoder, Product, Search

_FREE_BEAM = 40.0  # matters only where units have several states


@dataclass(frozen=True)
class Phones:
    """Stands in for a grammar: any string of the model's units. Without the n-gram, all are equally likely."""

    ngram: bool = True


@dataclass(frozen=True)
class Task:
    model: Model
    decoder: Decoder
    search: Search
    interpret: Callable[[Sequence[str]], Meaning]
    guessed: dict[str, tuple[str, ...]]
    free_loop: Decoder  # the rival of every grammar

    @classmethod
    def of(cls, model: Model, language: Grammar | Phones, free_loop: Decoder | None = None) -> "Task":
        free_loop = free_loop or model.decoder(PhoneLoop(model.units))
        if isinstance(language, Phones):
            decoder = model.decoder(PhoneLoop(model.units, model.phone_ngram if language.ngram else None))
            return cls(model, decoder, model.phone_search, lambda labels: Meaning(" ".join(labels)), {}, free_loop)
        spoken = language.spoken(model.lexicon, model.units)
        return cls(model, model.decoder(spoken), model.search, spoken.interpret, spoken.guessed, free_loop)

    @property
    def penalty(self) -> float:
        """What a phone pays when a solution is compared with the free loop's."""
        return getattr(self.model.search.g2, "insertion_penalty", 0.0)

    @property
    def free_search(self) -> Search:
        """The free loop pays no probabilities, so no grammar can beat it."""
        stopping = tuple(rule for rule in self.search.stopping if type(rule).__module__.startswith("oasis."))
        return Search(Product(0.0, self.penalty), pruning=(Beam(_FREE_BEAM),), stopping=stopping)

    @property
    def search_without_beam(self) -> Search:
        return replace(self.search, pruning=tuple(rule for rule in self.search.pruning if not isinstance(rule, Beam)))
