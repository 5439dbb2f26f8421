"""One HTML page that needs no other file, no network and no script. Jinja escapes all that goes into it."""

import base64
import io
import json
import os
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from oasis._support.files import write_text
from oasis.corpus import Clip
from oasis.errors import AudioError
from oasis.evaluation.comparison.chart import speed_against_error
from oasis.evaluation.comparison.figures import Comparison
from oasis.evaluation.comparison.tables import cells_of
from oasis.evaluation.error_rates import ErrorRates, Pair, align
from oasis.features.streaming import RATE
from oasis.results import Result

_MOST_TOKENS = 48  # in a confusion matrix
_WORST_CLIPS = 12
_LONGEST_AUDIO = 20  # seconds of a clip that are embedded


class Confusions(NamedTuple):
    tokens: list[str | None]  # None stands for an insertion or a deletion
    counts: Counter[tuple[str | None, str | None]]  # by what was said and what was heard
    most_wrong: int
    left_out: int


def write_html(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    from jinja2 import Environment, StrictUndefined

    pages = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    page = pages.from_string(files(__package__).joinpath("report.html").read_text("utf-8")).render(
        comparison=comparison,
        cells=cells_of(comparison),
        chart=_data_address("image/svg+xml", speed_against_error(comparison.figures, comparison.measure)),
        matrices={name: found for name, rates in comparison.rates.items() if (found := confusions(rates)).counts},
        worst=[_described(comparison, at) for at in _worst(comparison)],
    )
    write_text(Path(path), page.encode(errors="backslashreplace").decode())  # a file's name need not be Unicode


def confusions(rates: Sequence[ErrorRates]) -> Confusions:
    """Where there are too many tokens to show, those in the most errors are kept."""
    counts = Counter[tuple[str | None, str | None]](pair for each in rates for pair in _pairs(each))
    wrong: Counter[str] = Counter()
    for (said, heard), count in counts.items():
        wrong.update({token: count * (said != heard) for token in (said, heard) if token is not None})
    shown = sorted(token for token, _ in wrong.most_common(_MOST_TOKENS))
    most_wrong = max((count for (said, heard), count in counts.items() if said != heard), default=1)
    return Confusions([*shown, None], counts, most_wrong, len(wrong) - len(shown))


def _pairs(rates: ErrorRates) -> list[Pair]:
    return [pair for said, heard in rates.transcripts for pair in align(said, heard)]


def _worst(comparison: Comparison) -> list[int]:
    """By the errors of all systems together."""
    by_clip = zip(*comparison.rates.values(), strict=True)
    errors = Counter(
        {at: sum(each.error.count + each.false_accepts.count for each in rates) for at, rates in enumerate(by_clip)}
    )
    return [at for at, count in errors.most_common(_WORST_CLIPS) if count]


def _described(comparison: Comparison, at: int) -> dict[str, Any]:
    clip = comparison.clips[at]
    readings = [
        {
            "system": name,
            "errors": rates[at].error.count + rates[at].false_accepts.count,
            "pairs": _pairs(rates[at]),
            "text": _reading(clip, comparison.runs[name][at].result),
        }
        for name, rates in comparison.rates.items()
    ]
    said = " ".join(clip.phones or ()) if comparison.phones else f"{clip.text or ''} {_slots(clip.slots)}"
    return {"clip": clip, "said": said.strip(), "audio": _audio(clip), "readings": readings}


def _reading(clip: Clip, result: Result) -> str:
    return f"{result.text} {_slots(result.slots if clip.slots else None)}".strip()


def _slots(slots: dict[str, Any] | None) -> str:
    return json.dumps(slots, ensure_ascii=False, sort_keys=True) if slots else ""


def _audio(clip: Clip) -> str | None:
    """As the recognisers heard it, in WAV, which every browser plays."""
    import soundfile

    try:
        samples = clip.samples(RATE)[: _LONGEST_AUDIO * RATE]
    except AudioError:
        return None
    sound = io.BytesIO()
    soundfile.write(sound, samples.clip(-1, 1), RATE, "PCM_16", format="WAV")
    return _data_address("audio/wav", sound.getvalue())


def _data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
