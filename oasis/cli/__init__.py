"""The `oasis` command. Each module is one thin command, and imports what it needs only when it runs."""

import gc
import os
import sys

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_INTERRUPTED = 130


def main() -> None:
    gc.set_threshold(200_000)  # starting makes many objects and no garbage
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")  # the matrices are small, so --jobs uses the cores better than threads do
    try:
        from oasis.cli.application import run  # here, since Ctrl-C may come while it loads

        status = run()
    except BaseException as error:
        if not _is_interruption(error):
            raise
        status = _INTERRUPTED
    gc.freeze()  # spares the collection at exit
    sys.exit(status)


def _is_interruption(error: BaseException | None) -> bool:
    """An import that Ctrl-C breaks off may raise another error in its place."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
