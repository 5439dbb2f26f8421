"""Boundaries from a model that exists already, in place of a flat start."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oasis.language.transcript import Transcript
from oasis.model import Model
from oasis.recognizer.word_spans import words_in
from oasis.search import Solution
from oasis.search.topology import in_units
from oasis.training.data.records import UnitAlignment
from oasis.training.data.transcripts import Pronunciations


def best_path(model: Model, samples: np.ndarray, pronunciations: Sequence[Pronunciations]) -> Solution | None:
    """Through the units or states that the model scores. None if the words do not fit, or need a unit it lacks."""
    index = {unit: at for at, unit in enumerate(model.units)}
    words = []
    for variants in pronunciations:
        usable = [variant for variant in variants if set(variant) <= index.keys()]
        words.append(tuple(tuple(index[unit] for unit in variant) for variant in usable))
    decoder, table = model.decoder(Transcript(words)), model.table(samples)
    found = decoder.decode(table, model.search) or decoder.decode(table, replace(model.search, pruning=()))
    return found[0] if found else None


def as_alignment(path: Solution, model: Model, n_frames: int) -> UnitAlignment | None:
    """n_frames: of 10 ms."""
    path = in_units(path, model.topology)
    units, words = np.array([segment.unit for segment in path.segments]), np.full(len(path.segments), -1)
    for index, word in enumerate(words_in(path)):
        words[word.first : word.stop] = index
    starts = np.rint(np.array([segment.start for segment in path.segments]) * model.front_end.step * 100).astype(int)
    least_end = starts[-1] + 1 if units[-1] else starts[-1]  # only a pause may be left with no frames
    bounds = np.append(starts, max(n_frames, least_end))
    if units[-1] == 0 and bounds[-1] == bounds[-2]:
        units, words, bounds = units[:-1], words[:-1], bounds[:-1]
    return UnitAlignment(units, bounds, words) if bounds[-1] <= n_frames else None
