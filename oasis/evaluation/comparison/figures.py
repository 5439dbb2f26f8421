"""The results of a comparison, and the statistics over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from oasis.corpus import Clip
from oasis.evaluation.error_rates import ErrorRates, Rate
from oasis.evaluation.statistics import Estimate, by_speaker, difference, estimate, paired_p_value
from oasis.results import Result

_MIN_SPEAKERS = 6  # with fewer, no difference can reach p < 0.05


class Run(NamedTuple):
    """One system on one clip."""

    result: Result
    cpu_seconds: float = 0.0
    hypotheses: int = 0


@dataclass(frozen=True)
class Figures:
    """The figures of one system. Rates are in percent."""

    system: str
    errors: Rate
    error: Estimate
    difference: Estimate | None  # from the first system
    p_value: float | None
    false_accepts: Rate
    speed: float  # seconds of audio for each second of processor time
    hypotheses: float  # examined, for each second of audio


@dataclass(frozen=True)
class Comparison:
    clips: Sequence[Clip]  # those that could be read
    seconds: float  # of audio in them
    runs: Mapping[str, Sequence[Run]]  # for each system, one for each clip
    phones: bool
    warnings: Sequence[str] = ()
    unreadable: Sequence[Result] = ()

    @property
    def measure(self) -> str:
        if self.phones:
            return "Phone error"
        kinds = {"slot" if clip.slots is not None else "word" for clip in self.clips if clip.text or clip.slots}
        return f"{kinds.pop().title()} error" if len(kinds) == 1 else "Error"

    @cached_property
    def rates(self) -> dict[str, list[ErrorRates]]:
        """For each system, the error rates of each clip."""
        return {
            name: [
                ErrorRates.of([(clip, run.result)], phones=self.phones)
                for clip, run in zip(self.clips, runs, strict=True)
            ]
            for name, runs in self.runs.items()
        }

    @cached_property
    def figures(self) -> list[Figures]:
        figures: list[Figures] = []
        first = next(iter(self._by_speaker.values()))
        for name, speakers in self._by_speaker.items():
            is_first = not figures
            gap = None if is_first else difference(first, speakers)
            p_value = None if is_first else paired_p_value(first, speakers)
            accepts = sum((rates.false_accepts for rates in self.rates[name]), Rate())
            speed = self.seconds / max(sum(run.cpu_seconds for run in self.runs[name]), 1e-6)
            work = sum(run.hypotheses for run in self.runs[name]) / max(self.seconds, 1e-6)
            figures.append(Figures(name, sum(speakers, Rate()), estimate(speakers), gap, p_value, accepts, speed, work))
        return figures

    @property
    def notes(self) -> list[str]:
        """How to read the figures."""
        groups = len(next(iter(self._by_speaker.values())))
        names = {clip.speaker for clip in self.clips}
        samples = (
            f"{groups} speakers" if len(names) > 1 else f"{groups} clips, since they are not of several named speakers"
        )
        notes = [
            f"{len(self.clips)} clips, {self.seconds:.0f} s. The 95% intervals and the paired test are over {samples}."
        ]
        if len(self.runs) > 1:
            notes.append("Difference and p are against the first row, with no correction for several comparisons.")
            if groups < _MIN_SPEAKERS:
                notes.append(f"With so few, p cannot fall below {2 / 2**groups:.2g}.")
        return [*notes, "Speed is seconds of audio for each second of CPU. Hypotheses are for each second of audio."]

    @cached_property
    def _by_speaker(self) -> dict[str, list[Rate]]:
        return {name: by_speaker(self.clips, [each.error for each in rates]) for name, rates in self.rates.items()}
