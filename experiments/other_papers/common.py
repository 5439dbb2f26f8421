"""The data of the experiments, and decoding one set many times."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from experiments.oasis_paper.common import ENGLISH
from oasis import Grammar, Model
from oasis.corpus import Clip, read_corpus
from oasis.evaluation.error_rates import Rate, edit_distance, words_of
from oasis.features.streaming import RATE
from oasis.language.pronunciation import Lexicon
from oasis.search import Decoder, Search, Table
from oasis.training.data.records import AlignedClip, TrainingData
from oasis.training.preparation import prepare
from oasis.training.recipes import recipe_for
from oasis.training.workspace import Workspace


class KeptClip(Clip):
    """Decodes its file once."""

    @classmethod
    def of(cls, clip: Clip) -> "KeptClip":
        return cls(*(getattr(clip, field.name) for field in fields(clip)))

    @cache  # noqa: B019
    def samples(self, rate: int) -> np.ndarray:
        return super().samples(rate)


@dataclass(frozen=True)
class Setup:
    speech: Path
    work: Path
    scale: float
    groups: Sequence[str]
    hosts: Sequence[str]
    tasks: Sequence[str]
    systems: Sequence[str]

    @cached_property
    def english(self) -> TrainingData:
        return self.aligned([self.clips(f"train/{name}") for name in ENGLISH], Lexicon.english())

    def corpus(self, *names: str) -> TrainingData:
        """Some of the English corpora."""
        return only(self.english, lambda utterance: ENGLISH[utterance.corpus] in names)

    def aligned(self, corpora: Sequence[Sequence[Clip]], lexicon: Lexicon) -> TrainingData:
        return prepare(corpora, lexicon, Workspace(self.work), seed=0, jobs=1)

    def clips(self, name: str) -> list[Clip]:
        return [KeptClip.of(clip) for clip in read_corpus(self.speech / f"{name}.jsonl")]

    def grammar(self, name: str) -> Grammar:
        return Grammar.load(self.speech / "tasks" / f"{name}.xml")


def only(data: TrainingData, is_kept: Callable[[AlignedClip], bool]) -> TrainingData:
    return replace(data, training=list(filter(is_kept, data.training)), held_out=list(filter(is_kept, data.held_out)))


def trained(system: str, data: TrainingData, **settings: Any) -> Model:
    """Without tuning and calibration."""
    recipe = recipe_for(system)
    return recipe.train(data, recipe.Settings(**settings))


def tables(model: Model, clips: Sequence[Clip]) -> Iterator[Table]:
    return (model.table(clip.samples(RATE)) for clip in clips)


def word_errors(decoder: Decoder, search: Search, table: Table, clip: Clip) -> Rate:
    found, said = decoder.decode(table, search), words_of(clip.text or "")
    return Rate(edit_distance(said, words_of(" ".join(found[0].labels)) if found else ()), len(said))


def accuracy(rates: Sequence[Rate]) -> str:
    """From errors."""
    return f"{100 - (sum(rates, Rate()).percent or 0):.1f}"


def folds_of(speakers: Sequence[str], count: int = 5) -> np.ndarray:
    """Each example's fold. The speakers are dealt out in the order of their names."""
    return np.unique(speakers, return_inverse=True)[1] % count


def pooled(speakers: np.ndarray, is_wrong: np.ndarray) -> list[Rate]:
    """Each speaker's errors."""
    return [Rate(int(is_wrong[speakers == name].sum()), int((speakers == name).sum())) for name in np.unique(speakers)]
