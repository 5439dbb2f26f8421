"""The training loop of both passes, with checkpoints."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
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
from oasis.training.encoder.network import DEVICE

_log = logging.getLogger(__name__)

ROUNDS_IN_AN_HOUR = 5.2  # a round is one pool of examples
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

Losses = Callable[[Bucket, ExampleSampler, np.ndarray | None, np.random.Generator], dict[str, torch.Tensor]]


class Course(NamedTuple):
    """What a network learns, and how."""

    name: str  # of its checkpoints
    start: int  # a digest of the weights that it began with, or 0
    network: Any
    accelerated: Sequence[torch.nn.Module]  # those that run on `DEVICE`
    losses: Losses  # given a phone bigram, they include those of sequence training
    optimisers: Callable[[Executor], Sequence[torch.optim.Optimizer]]  # at their highest learning rates
    batch_frames: int
    update_steps: int
    mmi_from: float  # share of the training after which sequence training joins in


def usual_hours(data: TrainingData) -> float:
    corpus_hours = sum(utterance.alignment.bounds[-1] for utterance in data.training) / 360_000
    return min(_PASSES * corpus_hours, _MOST_HOURS)


def fit(course: Course, data: TrainingData, hours: float, sampler: Callable[[], ExampleSampler]) -> None:
    """Train on `hours` of augmented examples. The sampler is made only if any are left to draw."""
    # Apple's backend does not take calls from several threads.
    with _on_the_device(course.accelerated), _threads(1 if DEVICE.type == "mps" else data.jobs) as threads:
        trainer = _Trainer(course, threads)
        checkpoint, done = data.workspace.given(course.start).path(course.name, ".pt"), 0
        if checkpoint.exists():
            done, states = torch.load(checkpoint, "cpu", weights_only=True)
            for part, state in zip(trainer.parts, states, strict=True):
                part.load_state_dict(state)
            _log.info("Resuming after %.1f of %.1f hours", done / ROUNDS_IN_AN_HOUR, hours)

        bigram, rounds, saved = _bigram(data), max(1, round(hours * ROUNDS_IN_AN_HOUR)), time.monotonic()
        if done >= rounds:
            return
        examples, totals = sampler(), Counter[str]()
        for round_ in progress(range(done, rounds), "Training", rounds, done):
            share = round_ / rounds
            warm_up, decay = (round_ + 1) / min(10, rounds / 10 + 1), (1 - share) / (1 - _DECAY_FROM)
            # The stages of a long training share a seed, to hold out the same speakers, but not their examples.
            rng, pace = np.random.default_rng((data.seed, round_, course.start)), min(warm_up, 1, decay)
            totals.update(trainer.train_round(examples, pace, bigram if share >= course.mmi_from else None, rng))
            if time.monotonic() - saved > _SECONDS_BETWEEN_CHECKPOINTS or round_ + 1 == rounds:
                with replacing(checkpoint) as scratch:
                    torch.save((round_ + 1, [part.state_dict() for part in trainer.parts]), scratch)
                steps = totals.pop("steps")
                _log.info("Loss for each step: %s", ", ".join(f"{k} {loss / steps:.3f}" for k, loss in totals.items()))
                totals, saved = Counter(), time.monotonic()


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
        self.parts: list[Any] = [course.network, *self._optimisers]  # all that a checkpoint holds

    def train_round(
        self, examples: ExampleSampler, pace: float, bigram: np.ndarray | None, rng: np.random.Generator
    ) -> Counter[str]:
        """Returns each loss's sum, and the number of steps. Neither depends on the number of threads."""
        for group, peak in zip(self._groups(), self._peaks, strict=True):
            group["lr"] = pace * peak
        pool = buckets(examples, self._course.batch_frames, rng)
        totals = Counter(steps=sum(bucket.steps for bucket in pool))
        n_updates = min(len(pool), max(1, round(totals["steps"] / self._course.update_steps)))
        for update in np.array_split(np.arange(len(pool)), n_updates):
            largest_first = sorted((pool[index] for index in update), key=lambda bucket: -bucket.steps)
            for found, gradients in self._threads.map(partial(self._gradients, examples, bigram), largest_first):
                totals.update(found)
                for weight, gradient in zip(self._weights, gradients, strict=True):
                    if gradient is not None:
                        weight.grad = gradient.clone() if weight.grad is None else weight.grad.add_(gradient)
            if torch.nn.utils.clip_grad_norm_(self._weights, 2.0).isfinite():
                for optimiser in self._optimisers:
                    optimiser.step()
            self._course.network.zero_grad()
        return totals

    def _groups(self) -> list[dict[str, Any]]:
        return [group for optimiser in self._optimisers for group in optimiser.param_groups]

    def _gradients(
        self, examples: ExampleSampler, bigram: np.ndarray | None, bucket: Bucket
    ) -> tuple[dict[str, Any], Sequence[torch.Tensor | None]]:
        found = self._course.losses(bucket, examples, bigram, np.random.default_rng(bucket.seed))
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
    return bigram
