"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

_log = logging.getLogger(__name__)
_Item = TypeVar("_Item")
_SECONDS_BETWEEN_LINES = 30


def progress(items: Iterable[_Item], what: str, total: int, done: int = 0) -> Iterator[_Item]:
    """Pass `items` through. Shows nothing unless OASIS logs at the INFO level, as its commands do."""
    if not _log.isEnabledFor(logging.INFO) or total < 2:
        yield from items
    elif sys.stderr.isatty():
        yield from _with_bar(items, what, total, done)
    else:
        shown = time.monotonic()
        for count, item in enumerate(items, done + 1):
            yield item
            if time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
                shown = time.monotonic()
                _log.info("%s: %d of %d", what, count, total)


def _with_bar(items: Iterable[_Item], what: str, total: int, done: int) -> Iterator[_Item]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(what, total=total, completed=done)
        for item in items:
            yield item
            bar.advance(task)
