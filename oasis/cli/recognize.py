import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from oasis._support.terminal import tell
from oasis.cli.options import (
    Encoding,
    Inputs,
    Jobs,
    Json,
    LanguageOptions,
    ModelOptions,
    Rate,
    RecognizerMaker,
    Scheduler,
    Transcribe,
)
from oasis.cli.output import end_batch, print_result
from oasis.cli.signatures import Option
from oasis.errors import UsageError

_STDIN = Path("-")
_LONG = 12.0  # seconds


def recognize(
    inputs: Inputs,
    language: LanguageOptions,
    model: ModelOptions,
    nbest: Annotated[int | None, Option(metavar="N", help="List the N best readings.")] = None,
    transcribe: Transcribe = False,
    rate: Rate = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Recognise recordings, one utterance in each. - is standard input."""
    from oasis.batch import in_order, recognize_clip
    from oasis.corpus import clips_in

    failed, long = [], []
    with _standard_input(inputs) as copy:
        clips = clips_in([copy if copy and path == _STDIN else path for path in inputs])
        make = RecognizerMaker(language, model, nbest, transcribe=transcribe)
        work = partial(recognize_clip, rate=rate, encoding=encoding)
        for result in in_order(make, work, clips, "Recognising", jobs, scheduler):
            if copy and result.audio == str(copy):
                result = replace(result, audio="-", error=result.error and result.error.replace(str(copy), "-"))
            print_result(result, as_json)
            if result.status == "error":
                failed.append(str(result.audio))
            elif not result and result._span and result._span[1] - result._span[0] > _LONG:
                long.append(str(result.audio))
    if long:
        named = long[0] + (f" and {len(long) - 1} more" if long[1:] else "")
        hint = "refused as one utterance. For a long recording with several commands, use oasis listen"
        tell(f"{named}: {hint}")
    end_batch(len(clips), failed)


@contextmanager
def _standard_input(inputs: list[Path]) -> Iterator[Path | None]:
    """As a file, which decoders can seek in."""
    if _STDIN not in inputs or _STDIN.exists():
        yield None
        return
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("- reads a recording from standard input, but nothing is piped in")
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory(prefix="oasis-") as folder:
        with (copy := Path(folder, "input.raw")).open("wb") as file:  # its content decides the format
            shutil.copyfileobj(sys.stdin.buffer, file)
        yield copy
