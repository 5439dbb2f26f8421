"""What the heads should say of a batch's examples, on the grid of 20 ms."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from oasis.training.classifiers.anti_phones import anti_phones
from oasis.training.data.examples import AugmentedExample

STEP = 0.02  # seconds
LONGEST = 24  # steps

Array = Any  # NumPy's where the examples are made, and PyTorch's in the losses


class Labels(NamedTuple):
    units: Array  # (n_examples, most_segments), filled up with -1
    bounds: Array  # (n_examples, most_segments + 1), in steps, filled up with the last
    step_units: Array  # (n_examples, n_steps)
    progress: Array  # the same shape: how far through its segment the middle of each step lies, from 0 to 1
    neighbours: Array  # (n_examples, n_steps, 2): the units before and after a step's phone
    spans: Array  # (n_spans, 2), with the examples laid end to end: true segments, and then anti-phones
    span_units: Array  # of the true ones

    @property
    def steps(self) -> int:
        return self.step_units.shape[1]


def labels_of(examples: Sequence[AugmentedExample], rng: np.random.Generator) -> Labels:
    """The examples must be equally long."""
    rows = list(map(_on_the_grid, examples))
    most, n_steps = max(len(units) for units, _ in rows), int(rows[0][1][-1])
    units, bounds = np.full((len(rows), most), -1), np.full((len(rows), most + 1), n_steps)
    for row, (own_units, own_bounds) in enumerate(rows):
        units[row, : len(own_units)], bounds[row, : len(own_bounds)] = own_units, own_bounds
    durations = np.diff(bounds)

    def by_step(values: np.ndarray) -> np.ndarray:
        return np.repeat(values, durations.ravel()).reshape(len(rows), n_steps)

    progress = (np.arange(n_steps) + 0.5 - by_step(bounds[:, :-1])) / by_step(durations)
    padded = np.pad(units.clip(0), ((0, 0), (1, 1)))
    neighbours = np.stack([by_step(each * (units > 0)) for each in (padded[:, :-2], padded[:, 2:])], axis=2)
    return Labels(units, bounds, by_step(units), progress.astype(np.float32), neighbours, *_spans(rows, n_steps, rng))


def _on_the_grid(example: AugmentedExample) -> tuple[np.ndarray, np.ndarray]:
    steps = np.round(example.bounds / 2).astype(np.int64)
    lasting = np.diff(steps) > 0
    return example.units[lasting], np.append(steps[:-1][lasting], steps[-1])


def _spans(
    rows: Sequence[tuple[np.ndarray, np.ndarray]], n_steps: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each silent step is a segment, as in the search. From a sample of them, pauses would get too low odds."""
    true, labels, false = [], [], []
    for row, (units, bounds) in enumerate(rows):
        spans, is_silent = np.stack([bounds[:-1], bounds[1:]], axis=1), np.repeat(units == 0, np.diff(bounds))
        fits = (units > 0) & (np.diff(bounds) <= LONGEST)
        pauses = np.flatnonzero(is_silent)[:, None] + np.arange(2)
        true.append(np.vstack([spans[fits], pauses]) + row * n_steps)
        labels += [units[fits], np.zeros(len(pauses), int)]
        others = anti_phones(spans[units > 0], n_steps, LONGEST, STEP, n_steps * 3 // 4, rng)
        is_pause = (others[:, 1] - others[:, 0] == 1) & is_silent[others[:, 0]]
        false.append(others[~is_pause] + row * n_steps)
    return np.vstack([*true, *false]), np.concatenate(labels)
