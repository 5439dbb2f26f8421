"""What the experiments share: the data, the two models, and how a table is written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from oasis import Model
from oasis.corpus import Clip, read_corpus
from oasis.evaluation.comparison.tables import described
from oasis.evaluation.error_rates import Rate
from oasis.evaluation.statistics import by_speaker, difference, estimate, paired_p_value
from oasis.language.pronunciation import Lexicon
from oasis.training.data.recordings import telephone_band
from oasis.training.data.records import TrainingData
from oasis.training.preparation import prepare
from oasis.training.workspace import Workspace

ENGLISH = "accented", "an4", "commands", "noise", "read"


@dataclass(frozen=True)
class Setup:
    speech: Path
    work: Path
    scale: float
    segmental_name: str
    hmm_name: str

    @cached_property
    def english(self) -> TrainingData:
        """With model-labelled boundaries, from the flat start."""
        corpora = [read_corpus(self.speech / "train" / f"{name}.jsonl") for name in ENGLISH]
        return prepare(corpora, Lexicon.english(), Workspace(self.work), seed=0, jobs=1)

    @cached_property
    def segmental(self) -> Model:
        return Model.load(self.segmental_name)

    @cached_property
    def hmm(self) -> Model:
        return Model.load(self.hmm_name)

    def with_extra_words(self, model: Model) -> Model:
        return replace(model, lexicon=model.lexicon.extended(self.speech / "tasks" / "extra.dict"))

    def dev(self, name: str) -> list[Clip]:
        return read_corpus(self.speech / "dev" / f"{name}.jsonl")


class TelephoneClip(Clip):
    @classmethod
    def of(cls, clip: Clip) -> "TelephoneClip":
        return cls(*(getattr(clip, field.name) for field in fields(clip)))

    def samples(self, rate: int) -> np.ndarray:
        return telephone_band(super().samples(rate))


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def with_interval(clips: Sequence[Clip], rates: Sequence[Rate]) -> str:
    return described(estimate(by_speaker(clips, rates)))


def paired(clips: Sequence[Clip], first: Sequence[Rate], second: Sequence[Rate]) -> list[str]:
    """Both errors, the second less the first, that as a share of the first, and p."""
    both = by_speaker(clips, first), by_speaker(clips, second)
    gap, errors = difference(*both), [estimate(each) for each in both]
    relative = f"{100 * gap.value / errors[0].value:+.0f}%" if errors[0].value else ""
    return [*map(described, errors), described(gap, "+"), relative, f"{paired_p_value(*both):.2g}"]
