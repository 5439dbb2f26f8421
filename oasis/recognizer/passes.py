"""A pass: one search of the grammar, the sentence sources' say in it, and the probability of what it found."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from oasis.recognizer.confidence.candidates import Candidate
from oasis.recognizer.confidence.competitors import ConfusionNetwork
from oasis.recognizer.confidence.evidence import evidence_for
from oasis.recognizer.confidence.posteriors import Posteriors
from oasis.recognizer.free_text import FreeText, with_least_free_text
from oasis.recognizer.observation import Observation, cut
from oasis.recognizer.rescoring import Rescoring
from oasis.recognizer.task import Task
from oasis.search import Search, Segment, Solution
from oasis.search.aggregation import weights_of
from oasis.search.decoder import Decoding
from oasis.sources.classifiers.confidence import ConfidenceModel, Evidence, lead_factor
from oasis.sources.sentences import Judge, SentenceFusion, guarded

_MOST_HOMOPHONES = 16


class Outcome(NamedTuple):
    """All that the confidence model is given."""

    candidates: list[Candidate]  # best first
    evidence: Evidence
    scale: float  # of the scores


@dataclass
class Pass:
    task: Task
    observation: Observation
    solutions: list[Solution]  # best first, in the units or states that were scored
    decoding: Decoding
    confidence_model: ConfidenceModel
    rescoring: Rescoring | None = None
    free_text: FreeText | None = None
    networks: dict[tuple[Segment, ...], ConfusionNetwork] = field(default_factory=dict)  # its rescoring shares them
    _outcome: Outcome | None = field(default=None, init=False)

    @classmethod
    def of(
        cls,
        task: Task,
        observation: Observation,
        confidence_model: ConfidenceModel,
        search: Search,
        wanted: int,
        begun: Decoding | None = None,
    ) -> "Pass":
        """begun: a search that has had the table already."""
        table, decoding = observation.table, begun or task.decoder.begin(search, wanted)
        if begun is None:
            decoding.step(table)
        solutions = decoding.end()
        if not solutions and task.retries and observation.is_whole:
            search = task.search_without_beam
            solutions = task.decoder.decode(table, search, wanted)
        while len(solutions) == wanted < _MOST_HOMOPHONES and _sound_the_same(task, solutions) and observation.is_whole:
            solutions = task.decoder.decode(table, search, wanted := 2 * wanted)
        solutions = with_least_free_text(task, solutions) if task.has_wildcard else solutions
        solutions = task.fillers.with_own_words(solutions) if task.fillers else solutions
        if task.outside and observation.is_whole and not task.best_only:
            solutions = task.outside.joined(solutions, table, search, wanted)
        return cls(task, observation, solutions, decoding, confidence_model)

    @property
    def best(self) -> Sequence[str]:
        return self.solutions[0].labels if self.solutions else ()

    def written(self, judge: tuple[str, Judge], samples: np.ndarray, wanted: int) -> "Pass | None":
        """The search again, with the judge's words in the wildcards. None if it could not write any."""
        with guarded(judge[0]):
            heard = cut(samples, *self.observation.window(self.task), self.task)
            free_text = FreeText.of(self.task, judge[1], heard, self.solutions)
        if free_text is None:
            return None
        task = free_text.task(self.task)
        again = Pass.of(task, self.observation, self.confidence_model, task.wide_search, wanted)
        return replace(again, solutions=list(filter(free_text.has_words_for, again.solutions)), free_text=free_text)

    def rescored(self, fusion: SentenceFusion, samples: np.ndarray) -> "Pass | None":
        """None if no source could score the sentences."""
        if not any(solution.labels for solution in self.solutions):
            return None
        task, (first, stop) = self.task, self.observation.window(self.task)
        origin = first * task.model.front_end.step
        rescoring = Rescoring.of(task, fusion, self.solutions, cut(samples, first, stop, task), origin)
        if not rescoring.by_source:
            return None
        model = rescoring.judge[1].confidence_model if rescoring.judge else self.confidence_model
        return replace(self, solutions=rescoring.solutions, confidence_model=model, rescoring=rescoring)

    def outcome(self) -> Outcome | None:
        """There is none if the best solution has no words."""
        if self._outcome is None and self.best:
            task, rescoring = self.task, self.rescoring
            candidates = [Candidate.of(task, solution) for solution in self.solutions if solution.labels]
            network = self.network_around(candidates[0].solution)
            evidence = evidence_for(task, candidates, self.observation, network)
            if rescoring and (judged := rescoring.transcripts()):
                from oasis.recognizer.confidence.transcript import with_transcripts  # a clear clip starts without it

                evidence = with_transcripts(evidence, task.model, candidates[0], *judged, network)
            self._outcome = Outcome(candidates, evidence, network.scale)
        return self._outcome

    def network_around(self, solution: Solution) -> ConfusionNetwork:
        if solution.segments not in self.networks:
            self.networks[solution.segments] = ConfusionNetwork(self.task, solution, self.observation.table)
        return self.networks[solution.segments]

    def posteriors(self, log_odds: np.ndarray | None = None) -> Posteriors | None:
        """log_odds: of the competitors, if not those that its confidence model gives."""
        if (outcome := self.outcome()) is None:
            return None
        model, exponent = self.confidence_model, weights_of(self.task.search.g2).language_exponent
        log_odds = model.log_odds(outcome.evidence) if log_odds is None else log_odds
        sharpness = model.sharpness * lead_factor(outcome.evidence, model.sentence_features)
        return Posteriors(outcome.candidates, log_odds, sharpness, outcome.scale, exponent)

    def confidence(self) -> float:
        posteriors = self.posteriors()
        return posteriors.of_match() if posteriors else 0.0


def _sound_the_same(task: Task, solutions: Sequence[Solution]) -> bool:
    """Then the sentence that competes with them all is not among them."""
    return len(set(map(task.phones_of, solutions))) == 1 < len(solutions)
