"""The training loop of both passes, with checkpoints."""

import logging
import sys
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from oasis._support.files import replacing
from oasis._support.progress import progress
from oasis.training.data.examples import ExampleSampler
from oasis.training.data.records import TrainingData
from oasis.training.encoder.batches import Bucket, buckets
from oasis.training.encoder.device import DEVICE, on_device
from oasis.training.encoder.rounds import Batches, Lesson, Rounds, made_ahead

_log = logging.getLogger(__name__)

LONG_TRAINING = 150  # hours; beyond it, rounds and updates are larger
_POOLS_IN_AN_HOUR, _POOLS_IN_A_LONG_ROUND = 5.2, 6
_PASSES, _MOST_HOURS = 14, 210
_DECAY_FROM = 0.4  # share of the training
_SECONDS_BETWEEN_CHECKPOINTS = 60
# Each loss's weight before sequence training joins in, and after.
_WEIGHTS = {
    "frames": (1.0, 0.5),
    "states": (1.0, 0.5),
    "neighbours": (0.15, 0.05),
    "phone": (1.5, 0.75),
    "anti-phone": (1.0, 0.5),
    "teacher": (3.0, 1.5),
    "mmi": (0.0, 2.5),
    "states-mmi": (0.0, 2.5),
    "text": (8.0, 8.0),
    "anchor": (10.0, 10.0),
    "background": (1.0, 1.0),
    "voice": (0.5, 0.5),
}


class Course(NamedTuple):
    """What a network learns, and how."""

    name: str  # of its checkpoints
    start: int  # a digest of the weights that it began with, or 0
    networks: Sequence[torch.nn.Module]  # the one that learns, and any that its losses consult
    batches: Callable[[ExampleSampler], Batches]
    losses: Callable[[Any, torch.Tensor | None], dict[str, torch.Tensor]]  # with a phone bigram, sequence training too
    optimisers: Callable[[Executor], Sequence[torch.optim.Optimizer]]  # at their highest learning rates
    batch_frames: int  # on the processor; a GPU takes a whole update at once
    update_steps: int
    mmi_from: float  # share of the training after which sequence training joins in


def usual_hours(data: TrainingData) -> float:
    corpus_hours = sum(utterance.alignment.bounds[-1] for utterance in data.training) / 360_000
    return min(_PASSES * corpus_hours, _MOST_HOURS)


def fit(course: Course, data: TrainingData, hours: float, sampler: Callable[[], ExampleSampler]) -> None:
    """Train on `hours` of augmented examples. The sampler is made only if any are left to draw."""
    n_pools = _POOLS_IN_A_LONG_ROUND if hours > LONG_TRAINING else 1
    count = max(1, round(hours * _POOLS_IN_AN_HOUR / n_pools))
    with _on_the_device(course.networks), _threads(data.jobs if DEVICE.type == "cpu" else 1) as threads:
        trainer = _Trainer(course, threads)
        checkpoint, done = data.workspace.given(course.start, n_pools).path(course.name, ".pt"), 0
        if checkpoint.exists():
            done, states = torch.load(checkpoint, "cpu", weights_only=True)
            for part, state in zip(trainer.parts, states, strict=True):
                part.load_state_dict(state)
            _log.info("Resuming after %.1f of %.1f hours", done * n_pools / _POOLS_IN_AN_HOUR, hours)
        if done >= count:
            return
        bigram, totals, saved = on_device(_bigram(data)), Counter[str](), time.monotonic()
        with closing(_rounds(course, data, sampler(), n_pools, range(done, count))) as rounds:
            for number, lessons in enumerate(progress(rounds, "Training", count, done), done):
                share = number / count
                pace = min((number + 1) / min(10, count / 10 + 1), 1, (1 - share) / (1 - _DECAY_FROM))
                totals.update(trainer.train_round(lessons, pace, bigram if share >= course.mmi_from else None))
                if time.monotonic() - saved > _SECONDS_BETWEEN_CHECKPOINTS or number + 1 == count:
                    with replacing(checkpoint) as scratch:
                        torch.save((number + 1, [part.state_dict() for part in trainer.parts]), scratch)
                    steps = totals.pop("steps")
                    _log.info("Loss for each step: %s", ", ".join(f"{k} {v / steps:.3f}" for k, v in totals.items()))
                    totals, saved = Counter(), time.monotonic()


def _rounds(
    course: Course, data: TrainingData, examples: ExampleSampler, n_pools: int, numbers: range
) -> Generator[list[Lesson], None, None]:
    batch_frames = course.batch_frames if DEVICE.type == "cpu" else 2 * course.update_steps

    def drawn(number: int) -> list[Bucket]:
        # The stages of a long training share a seed, to hold out the same speakers, but not their examples.
        return buckets(examples, n_pools, batch_frames, np.random.default_rng((data.seed, number, course.start)))

    rounds = Rounds(drawn, course.batches(examples))
    if DEVICE.type != "cpu" and data.jobs > 1 and sys.platform == "linux":  # elsewhere forking is not safe
        yield from made_ahead(rounds, numbers, data.jobs - 1)
    else:
        yield from map(rounds.lessons, numbers)


@contextmanager
def _on_the_device(modules: Sequence[torch.nn.Module]) -> Iterator[None]:
    if DEVICE.type != "cpu":
        _log.info("Training on %s", DEVICE)
    together = torch.nn.ModuleList(modules).to(DEVICE)
    yield
    together.cpu()


@contextmanager
def _threads(count: int) -> Iterator[Executor]:
    """Each takes whole batches. The matrices are too small for several threads to share one product well."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1), ThreadPoolExecutor(count, "", torch.set_flush_denormal, (True,)) as threads:
            yield threads
    finally:
        torch.set_num_threads(before)


class _Trainer:
    def __init__(self, course: Course, threads: Executor):
        self._course, self._threads, self._optimisers = course, threads, course.optimisers(threads)
        self._peaks = [group["lr"] for group in self._groups()]
        self._weights = [weight for group in self._groups() for weight in group["params"]]
        self.parts: list[Any] = [course.networks[0], *self._optimisers]  # all that a checkpoint holds

    def train_round(self, lessons: Sequence[Lesson], pace: float, bigram: torch.Tensor | None) -> Counter[str]:
        """Returns each loss's sum, and the number of steps. Neither depends on the number of threads."""
        for group, peak in zip(self._groups(), self._peaks, strict=True):
            group["lr"] = pace * peak
        totals = Counter(steps=sum(lesson.steps for lesson in lessons))
        n_updates = min(len(lessons), max(1, round(totals["steps"] / self._course.update_steps)))
        for update in np.array_split(np.arange(len(lessons)), n_updates):
            largest_first = sorted((lessons[index] for index in update), key=lambda lesson: -lesson.steps)
            for found, gradients in self._threads.map(partial(self._gradients, bigram), largest_first):
                totals.update(found)
                for weight, gradient in zip(self._weights, gradients, strict=True):
                    if gradient is not None:
                        weight.grad = gradient.clone() if weight.grad is None else weight.grad.add_(gradient)
            if torch.nn.utils.clip_grad_norm_(self._weights, 2.0).isfinite():
                for optimiser in self._optimisers:
                    optimiser.step()
            self._course.networks[0].zero_grad()
        return totals

    def _groups(self) -> list[dict[str, Any]]:
        return [group for optimiser in self._optimisers for group in optimiser.param_groups]

    def _gradients(
        self, bigram: torch.Tensor | None, lesson: Lesson
    ) -> tuple[dict[str, Any], Sequence[torch.Tensor | None]]:
        found = self._course.losses(on_device(lesson.batch() if callable(lesson.batch) else lesson.batch), bigram)
        total = torch.stack([_WEIGHTS[name][bigram is not None] * loss for name, loss in found.items()]).sum()
        gradients = torch.autograd.grad(total / self._course.update_steps, self._weights, allow_unused=True)
        return {name: loss.item() for name, loss in found.items()}, gradients


def _bigram(data: TrainingData) -> np.ndarray:
    counts = np.ones((len(data.units), len(data.units)))
    for utterance in data.training:
        units = utterance.alignment.units
        np.add.at(counts, (units[:-1], units[1:]), 1)
    counts[:, 0] += 0.1 * counts.sum(axis=1)  # words are set alone, so pauses are commoner than in the corpus
    bigram = counts / counts.sum(axis=1, keepdims=True)
    bigram[0, 0] = 1
    return bigram.astype(np.float32)
