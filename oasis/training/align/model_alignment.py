"""Boundaries from a model that exists already, in place of a flat start."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oasis.language.transcript import Transcript
from oasis.model import Model
from oasis.recognizer.word_spans import words_in
from oasis.search import Solution
from oasis.search.topology import in_units
from oasis.training.data.records import Alignment
from oasis.training.data.transcripts import Pronunciations


def best_path(model: Model, samples: np.ndarray, pronunciations: Sequence[Pronunciations]) -> Solution | None:
    """Through the units or states that the model scores. None if the words do not fit, or need a unit it lacks."""
    index = {unit: at for at, unit in enumerate(model.units)}
    words = [
        tuple(tuple(index[unit] for unit in way) for way in ways if index.keys() >= set(way)) for ways in pronunciations
    ]
    decoder, table = model.decoder(Transcript(words)), model.table(samples)
    found = decoder.decode(table, model.search) or decoder.decode(table, replace(model.search, pruning=()))
    return found[0] if found else None


def as_alignment(path: Solution, model: Model, n_frames: int) -> Alignment | None:
    """n_frames: of 10 ms."""
    path = in_units(path, model.topology)
    units, words = np.array([segment.unit for segment in path.segments]), np.full(len(path.segments), -1)
    for index, word in enumerate(words_in(path)):
        words[word.first : word.stop] = index
    starts = np.rint(np.array([segment.start for segment in path.segments]) * model.front_end.step * 100).astype(int)
    bounds = np.append(starts, max(n_frames, starts[-1] + (units[-1] > 0)))
    if units[-1] == 0 and bounds[-1] == bounds[-2]:
        units, words, bounds = units[:-1], words[:-1], bounds[:-1]
    return Alignment(units, bounds, words) if bounds[-1] <= n_frames else None
