import logging
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Annotated

from click.exceptions import Exit

from oasis._support.terminal import say
from oasis.cli.options import (
    Encoding,
    Json,
    LanguageOptions,
    ModelOptions,
    Rate,
    RecognizerMaker,
    Transcribe,
    WakeOptions,
)
from oasis.cli.output import print_json, print_result
from oasis.cli.signatures import Argument, Option
from oasis.errors import AudioError, UsageError

if TYPE_CHECKING:
    from oasis.recognizer.live.listener import Chunk
    from oasis.results import Result

_log = logging.getLogger(__name__)


def listen(
    language: LanguageOptions,
    model: ModelOptions,
    waking: WakeOptions,
    audio: Annotated[str | None, Argument(metavar="[AUDIO|-]", help="A file, or - for standard input.")] = None,
    end_silence: Annotated[float, Option(metavar="SECONDS", help="The pause that ends an utterance.")] = 0.8,
    incomplete_silence: Annotated[float, Option(metavar="SECONDS", help="The same, in an unfinished sentence.")] = 2.0,
    no_input: Annotated[float | None, Option(metavar="SECONDS", help="Refuse if nobody begins so soon.")] = None,
    speech_start: Annotated[bool, Option("--speech-start", help="Also print when somebody begins.")] = False,
    partials: Annotated[bool, Option("--partials", help="Also print the words so far.")] = False,
    rate: Rate = None,
    encoding: Encoding = None,
    channels: Annotated[int, Option(metavar="N", min=1, max=64, help="Of raw samples on standard input.")] = 1,
    device: Annotated[str | None, Option(metavar="NUMBER|NAME", help="The microphone to use.")] = None,
    list_devices: Annotated[bool, Option("--list-devices", help="List the microphones.")] = False,
    nbest: Annotated[int | None, Option(metavar="N", help="List the N best readings.")] = None,
    transcribe: Transcribe = False,
    as_json: Json = False,
) -> None:
    """Recognise utterance after utterance from the microphone, a file or standard input. Ctrl-C ends it."""
    if list_devices:
        return _print_devices(as_json)
    if audio is not None and device is not None:
        raise UsageError("give a --device or audio to listen to, not both")
    if (audio is None and (rate is not None or encoding)) or (audio != "-" and channels != 1):
        raise UsageError(
            "--rate, --encoding and --channels describe raw samples; give - to read them from standard input"
        )
    recognizer = RecognizerMaker(language, model, nbest, waking=waking, transcribe=transcribe)()
    with ExitStack() as stack:
        chunks, rate = _open_input(audio, rate, encoding, device, stack)
        results = recognizer.stream(
            _until_interrupted(chunks),
            rate,
            channels=channels,
            encoding=encoding if audio == "-" else None,
            end_silence=end_silence,
            incomplete_silence=incomplete_silence,
            no_input=no_input,
            speech_start=speech_start,
            partials=partials,
        )
        if audio is None:
            _log.info("Listening. Ctrl-C ends it.")
        try:
            for result in results:
                _print(result, audio, as_json)
        except AudioError as error:
            from oasis.results import Result

            print_result(Result(status="error", audio=audio, error=str(error)), as_json)
            raise Exit(1) from error


def _open_input(
    audio: str | None, rate: int | None, encoding: Encoding, device: str | None, stack: ExitStack
) -> tuple[Iterable["Chunk"], int]:
    from oasis.audio import blocks, raw
    from oasis.audio.microphone import Microphone
    from oasis.features.streaming import RATE

    if audio is None:
        microphone = stack.enter_context(Microphone(device))
        return microphone, microphone.rate
    if audio != "-":
        return blocks(audio, RATE, source_rate=rate, declip=True, encoding=encoding), RATE
    rate = layout.rate if (layout := raw.layout_of(None, rate, encoding)) else None
    signature = sys.stdin.buffer.read(4) if rate is None else b""
    if rate is None and signature not in (b"RIFF", b"RF64", b"BW64"):
        raise UsageError("standard input has no WAV header, so give the --rate or --encoding of its raw samples")
    chunks = chain([signature], iter(sys.stdin.buffer.read1, b""))  # type: ignore[union-attr]
    return chunks, RATE if rate is None else rate


def _until_interrupted(chunks: Iterable["Chunk"]) -> Iterator["Chunk"]:
    """Treat Ctrl-C as the end of the input, so that an open utterance still gives its result.

    It interrupts only the wait for a chunk. While a chunk is being decoded, it is deferred.
    """
    pressed: list[int] = []
    try:
        for chunk in chunks:
            previous_handler = signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
            try:
                yield chunk
            finally:
                signal.signal(signal.SIGINT, previous_handler)
            if pressed:
                return
    except KeyboardInterrupt:
        return


def _print(result: "Result", audio: str | None, as_json: bool) -> None:
    if as_json:
        return print_result(replace(result, audio=audio), as_json)
    span = (result.words[0].start, result.words[-1].end) if result.words else result._span
    times = "" if audio in (None, "-") else f"{_clock(span[0])} - {_clock(span[1])}  " if span else " " * 21
    if result.status == "partial":
        say(f"{times}{result.text} ...")
    elif result.status == "speech-start":
        say(f"{times}(speech start)")
    elif result.status == "wake":
        say(f"{times}(wake)  {result.text}  [{result.confidence:.2f}]")
    else:
        print_result(result, as_json, times)


def _clock(seconds: float) -> str:
    minutes, hundredths = divmod(round(100 * seconds), 6000)
    return f"{minutes:02}:{hundredths / 100:05.2f}"


def _print_devices(as_json: bool) -> None:
    from oasis.audio.microphone import devices

    if not (found := devices()):
        _log.warning("no microphone was found")
    for device in found:
        if as_json:
            print_json(vars(device))
        else:
            default = ", the default" if device.is_default else ""
            say(f"{device.index:3}  {device.name}  ({device.rate} Hz{default})")
