"""Where the bundled data lies, and how a file is replaced in one step."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from oasis.errors import UsageError


def bundled(folder: str) -> Path:
    """Find `models` or `grammars`: inside an installed package, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def cache_folder() -> Path:
    if chosen := os.environ.get("OASIS_CACHE"):
        return Path(chosen)
    import platformdirs

    return Path(platformdirs.user_cache_dir("oasis", appauthor=False))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is whole. For caches: `outputs` writes results."""
    with reporting_failure(path), scratch_beside(path) as scratch:
        yield scratch
        scratch.replace(path)


@contextmanager
def scratch_beside(path: Path, prefix: str = ".") -> Iterator[Path]:
    """A free name in the same folder, which is created. What is left under that name is removed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{prefix}{os.getpid()}.{os.urandom(4).hex()}{path.suffix}")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def reporting_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(f"{path}: cannot write: {error.strerror or error}") from error


def stamp_of(path: Path | None) -> str:
    """It changes when the file does, and is empty if there is none."""
    with suppress(OSError, ValueError):
        if path and (status := path.stat()):
            return f"{status.st_mtime_ns} {status.st_size}"
    return ""
