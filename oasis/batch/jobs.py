"""Distributes items over worker processes, each of which loads its recogniser or aligner once."""

import functools
import logging
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from oasis._support.progress import progress
from oasis.corpus import Clip
from oasis.errors import AudioError, UsageError
from oasis.recognizer import Recognizer
from oasis.results import Result

_Tool = TypeVar("_Tool")
_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_make_lock = threading.Lock()


def in_order(
    make: Callable[[], _Tool],
    work: Callable[[_Tool, _Item], _Outcome],
    items: Sequence[_Item],
    what: str,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[_Outcome]:
    """`work(make(), item)` for each item. `make` runs once in each process, so it must be hashable and picklable.

    jobs: processes; 0 for one on each core. scheduler: the address of a Dask cluster, to be used instead.
    """
    if scheduler is not None and jobs != 1:
        raise UsageError("give --jobs or --scheduler, not both; a cluster uses all its workers")
    tool = make()  # a set-up error is raised here, before any worker starts
    in_worker = functools.partial(_in_worker, uuid.uuid4().hex, make, work)
    if scheduler is not None:
        from oasis.batch.cluster import on_cluster

        outcomes = on_cluster(scheduler, in_worker, items)
    elif jobs == 1 or len(items) < 2:
        outcomes = (work(tool, item) for item in items)
    else:
        outcomes = _in_processes(jobs, in_worker, items)
    return progress(outcomes, what, len(items))


def recognize_clip(recognizer: Recognizer, clip: Clip, **raw: Any) -> Result:
    """A recording that cannot be read gives an error result, so that the batch goes on. raw: its rate and encoding."""
    try:
        result = recognizer.recognize(
            clip.audio, offset=clip.offset, duration=clip.duration, channel=clip.channel, **raw
        )
    except AudioError as error:
        return Result(status="error", audio=str(clip.audio), error=str(error))
    return replace(result, error=f"{clip.audio}: {result.error}") if result.error else result


def _in_processes(jobs: int, work: Callable[[_Item], _Outcome], items: Sequence[_Item]) -> Iterator[_Outcome]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, cpu_count, delayed

    try:
        n_processes = min(jobs or cpu_count(), len(items))
        yield from Parallel(n_processes, return_as="generator")(map(delayed(work), items))
    except BrokenExecutor as cause:
        raise UsageError("a worker process died, perhaps for lack of memory; try fewer --jobs") from cause


def _in_worker(
    run_id: str, make: Callable[[], _Tool], work: Callable[[_Tool, _Item], _Outcome], item: _Item
) -> _Outcome:
    with _make_lock:
        tool = _cached_tool(run_id, make)
    return work(tool, item)


@functools.lru_cache(maxsize=4)
def _cached_tool(run_id: str, make: Callable[[], Any]) -> Any:
    """`run_id` is in the cache key because a worker outlives a run, and the grammar may be edited before the next."""
    logging.disable(logging.WARNING)  # the main process has given the set-up's warnings already
    try:
        return make()
    finally:
        logging.disable(logging.NOTSET)
