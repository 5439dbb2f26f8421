"""All that is fixed before the audio arrives: a model and a language made ready to search, and what to return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from oasis.language.grammar import Grammar
from oasis.language.meaning import Meaning
from oasis.language.phone_loop import PhoneLoop
from oasis.model import Model
from oasis.search import Beam, Decoder, LanguageModel, Product, Search

_FREE_BEAM = 40.0  # matters only where units have several states


@dataclass(frozen=True)
class Phones:
    """Stands in for a grammar: any string of the model's units. Without the n-gram, all are equally likely."""

    ngram: bool = True


@dataclass(frozen=True)
class Task:
    """`replace` may swap in a model with other exponents or search settings, as tuning does."""

    model: Model
    is_phones: bool
    decoder: Decoder
    interpret: Callable[[Sequence[str]], Meaning]
    guessed: dict[str, tuple[str, ...]]  # the pronunciations that no lexicon had
    free_loop: Decoder  # any string of units: what the confidence measures a solution against
    threshold: float = 0.0  # the least confidence of a match
    nbest: int | None = None  # how many alternatives a result lists
    retries: bool = False  # search again without the beam if it leaves no sentence
    best_only: bool = False  # skip the runner-up and the free loop, which only the confidence needs

    @classmethod
    def of(cls, model: Model, language: Grammar | Phones, free_loop: Decoder | None = None) -> "Task":
        """free_loop: that of an earlier task of the same model, whose states are expanded already."""
        spoken: LanguageModel
        if isinstance(language, Phones):
            spoken = PhoneLoop(model.units, model.phone_ngram if language.ngram else None)
            interpret, guessed = _phones_as_text, {}
        else:
            spoken = language.spoken(model.lexicon, model.units)
            interpret, guessed = spoken.interpret, spoken.guessed
        free_loop = free_loop or model.decoder(PhoneLoop(model.units))
        return cls(model, isinstance(language, Phones), model.decoder(spoken), interpret, guessed, free_loop)

    @property
    def search(self) -> Search:
        return self.model.phone_search if self.is_phones else self.model.search

    @property
    def search_without_beam(self) -> Search:
        return replace(self.search, pruning=tuple(rule for rule in self.search.pruning if not isinstance(rule, Beam)))

    @property
    def penalty(self) -> float:
        """What a phone pays when a solution is compared with the free loop's."""
        return getattr(self.model.search.g2, "insertion_penalty", 0.0)

    @property
    def free_search(self) -> Search:
        """The free loop pays no language probabilities, so no grammar can beat it."""
        # A plug-in's rule would force the plain decoder on this search too.
        stopping = tuple(rule for rule in self.search.stopping if type(rule).__module__.startswith("oasis."))
        return Search(Product(0.0, self.penalty), pruning=(Beam(_FREE_BEAM),), stopping=stopping)


def _phones_as_text(labels: Sequence[str]) -> Meaning:
    return Meaning(" ".join(labels))
