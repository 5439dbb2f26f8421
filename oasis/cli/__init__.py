"""The `oasis` command. Each module is one thin command, and imports what it needs only when it runs."""

import importlib
import logging
import os
import sys
from typing import Annotated

import typer

from oasis import __version__
from oasis.errors import OasisError

_COMMANDS = (
    "recognize",
    "listen",
    "align",
    "grammar",
    "evaluate",
    "tune",
    "train",
    "fuse",
    "compare",
    "check",
    "show",
    "serve",
)
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")  # the matrices are small, so --jobs uses the cores better than threads do
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("oasis")
    logger.addHandler(_StderrHandler())
    logger.setLevel(logging.INFO)
    try:
        _application(sys.argv[1:2])(prog_name="oasis")
    except OasisError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


def _application(first_argument: list[str]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_oasis)
    named = [name for name in _COMMANDS if name in first_argument]
    for name in named or _COMMANDS:  # importing only the named command keeps start-up fast
        module = importlib.import_module(f"{__name__}.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(getattr(module, name))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"oasis {__version__}")
        raise typer.Exit


def _oasis(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Offline command and number recognition."""


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)  # sys.stderr is looked up each time: a progress bar replaces it
