"""From corpora to a finished model: check, align, follow the recipe, tune, calibrate."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from oasis.corpus import Clip, read_corpus
from oasis.errors import UsageError
from oasis.evaluation.speakers import digests_of
from oasis.features.encoder import Encoder
from oasis.language.phone_loop import PhoneNgram
from oasis.language.pronunciation import Lexicon
from oasis.model import Model
from oasis.model.variants import with_sources
from oasis.training.align import given_boundaries
from oasis.training.card import card_for
from oasis.training.data.records import TrainingData
from oasis.training.data.toneless import is_toneless
from oasis.training.encoder.architecture import has_segmental_heads
from oasis.training.learning_sources import fit_with_system
from oasis.training.preparation import prepare
from oasis.training.recipes import recipe_for
from oasis.training.recipes.files import changed_settings
from oasis.training.tuning.calibration import calibrated
from oasis.training.tuning.exponents import tuned_on_held_out
from oasis.training.workspace import Workspace

_TUNING_TRIES = 60


def train(
    corpora: Sequence[str | os.PathLike[str]],
    system: str,
    *,
    lexicon: Lexicon | None = None,
    settings: Any = None,
    sources: Sequence[Any] = (),
    seed: int = 0,
    jobs: int = 1,
    work: str | os.PathLike[str] | None = None,
    command: str | None = None,
    on_unreadable: Callable[[Clip], None] | None = None,
) -> Model:
    """
    corpora: manifests or folders, in any layout that `oasis.corpus.read_corpus` knows.
    lexicon: by default the phones that the corpus brings, else the starting model's lexicon, else English.
    settings: a mapping with the keys of a recipe file.
    sources: more knowledge sources. Those with a method `fit` are fitted, and all are tuned with the system.
    work: a folder for what is finished so far. A run that was interrupted resumes from it.
    command: for the model card.
    on_unreadable: told of each clip whose audio cannot be read. Training goes on without it.
    """
    recipe = recipe_for(system)
    if settings is None or isinstance(settings, Mapping):
        settings = changed_settings(recipe.Settings(), settings or {})
    start = _starting_model(getattr(settings, "start", None))
    if getattr(settings, "keep_first_pass", False) and (start is None or not has_segmental_heads(start)):
        raise UsageError("keep_first_pass needs a model to start from, of the system segmental-encoder")
    clips = [
        [chunk for clip in read_corpus(corpus) for chunk in given_boundaries.in_chunks(clip)] for corpus in corpora
    ]
    everything = [clip for corpus in clips for clip in corpus]
    if lexicon is None and given_boundaries.brings_own_phones(everything):
        lexicon = given_boundaries.lexicon_of(everything)
        clips = [list(map(given_boundaries.with_placed_words, corpus)) for corpus in clips]
    lexicon = lexicon or (Lexicon.english() if start is None else start.lexicon)
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(jobs, "blas"))
        folder = work or stack.enter_context(tempfile.TemporaryDirectory(prefix="oasis-", ignore_cleanup_errors=True))
        data = prepare(clips, lexicon, Workspace(Path(folder)), seed, jobs, start)
        for clip, fault in zip(data.clips, data.spectra.faults, strict=True):
            if fault and on_unreadable is not None:
                on_unreadable(clip)
        has_heads = start is not None and start.units == data.units and has_segmental_heads(start)
        adapts = has_heads and settings.adapt and not sources
        if start is not None and settings.keep_first_pass:
            model = _kept(start, data, sources)
        elif start is not None and adapts:
            model = _adapted(start, recipe.train(data, settings), data)
        else:
            model = recipe.train(data, settings)
            model = finished(with_sources(model, sources, partial(fit_with_system, data=data)), data)
        model = replace(model, second_pass=None)
        if getattr(settings, "second_pass", None) is not None:
            from oasis.training.second_pass.recipe import with_second_pass

            model = with_second_pass(model, start, data, settings, adapts)
        if start is not None and start.speakers is not None:
            model = replace(model, speakers=np.union1d(start.speakers, _speakers_of(data)))
        names = [Path(corpus).name for corpus in corpora]
        return replace(model, card=card_for(model, data, names, command, start, getattr(settings, "teacher", None)))


def finished(model: Model, data: TrainingData) -> Model:
    """What every system gets: the corpus's facts, tuned exponents and calibrated confidences."""
    return calibrated(tuned_on_held_out(with_corpus_facts(model, data), data, _TUNING_TRIES), data)


def with_corpus_facts(model: Model, data: TrainingData) -> Model:
    """A phone n-gram, the speakers, and whether any unit is a tone."""
    ngram = PhoneNgram.estimate((utterance.alignment.units for utterance in data.training), len(data.units))
    return replace(
        model, phone_ngram=model.phone_ngram or ngram, speakers=_speakers_of(data), toneless=is_toneless(data)
    )


def _starting_model(name: str | None) -> Model | None:
    model = None if name is None else Model.load(name)
    if model is not None and not isinstance(model.front_end, Encoder):
        raise UsageError(f"{name}: this model has no encoder to start from")
    return model


def _kept(start: Model, data: TrainingData, sources: Sequence[Any]) -> Model:
    if start.units != data.units or sources:
        raise UsageError("the first pass can be kept only with its own units, and with no new source")
    return replace(start, lexicon=data.lexicon, speakers=_speakers_of(data))


def _adapted(start: Model, trained: Model, data: TrainingData) -> Model:
    """A few recordings of one voice are too few to tune and calibrate on, so those parts stay the starting model's."""
    fusion = replace(start.fusion, sources={**start.fusion.sources, **trained.fusion.sources})
    return replace(start, front_end=trained.front_end, fusion=fusion, lexicon=data.lexicon, speakers=_speakers_of(data))


def _speakers_of(data: TrainingData) -> np.ndarray:
    return digests_of(data.clips[utterance.clip].speaker for utterance in (*data.training, *data.held_out))
