"""Draws one recognition, from the sound to the words, over one time axis."""

import io
import sys
import warnings
from pathlib import Path
from textwrap import fill, shorten

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from oasis._support.outputs import write_file
from oasis.errors import UsageError
from oasis.evaluation.explanation import Explanation, Route, explain
from oasis.evaluation.labels import BoxedLabel, boxed, fit_labels
from oasis.evaluation.lattice_lanes import LatticeWord, lanes_of
from oasis.features.loudness import runs
from oasis.features.spectra import MEL_HOP, mel_filters, mel_power
from oasis.features.streaming import RATE
from oasis.recognizer import Recognizer
from oasis.recognizer.rescoring import READINGS, Rescoring
from oasis.recognizer.word_spans import words_in

LONGEST = 20.0  # seconds

_STYLE = {"font.size": 9, "axes.titlesize": 9, "axes.titlelocation": "left", "axes.titlepad": 3}
_STYLE |= {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "oasis"}  # words stay text
_CHOSEN, _RUNNER_UP, _FREE = "#d55e00", "#0072b2", "#777777"
_MOST_UNITS = 24


def save_picture(
    recognizer: Recognizer, samples: np.ndarray, path: Path, name: str, origin: float = 0.0
) -> Explanation:
    """samples: float32 at `RATE`. name: for the title. origin: the time of the first sample."""
    kind = path.suffix.lower()[1:]
    if kind not in ("png", "svg"):
        raise UsageError(f"{path}: a picture is saved as .png or .svg")
    explanation, picture = explain(recognizer, samples), io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _Picture(recognizer, explanation, origin).drawn(samples, name)
        figure.savefig(picture, format=kind, dpi=100, metadata={"Date": None} if kind == "svg" else None)
    write_file(path, picture.getvalue())
    return explanation


class _Picture:
    def __init__(self, recognizer: Recognizer, explanation: Explanation, origin: float) -> None:
        self._model, self._threshold, self._explanation = recognizer.model, recognizer.threshold, explanation
        self._scores, self._origin, self._labels = explanation.scores, origin, list[BoxedLabel]()
        clock, frames = explanation.clock._replace(latest=sys.maxsize), range(self._scores.end + 1)
        self._times = origin + np.array([clock.time_at(clock.position_of(frame)) for frame in frames]) / RATE
        named = {"best": explanation.best, "runner-up": explanation.runner_up, "no grammar": explanation.free}
        self._routes = {name: route for name, route in named.items() if route}

    def drawn(self, samples: np.ndarray, name: str) -> Figure:
        leader, scores = next(iter(self._routes.values()), None), self._scores.by_source
        units = self._units_shown()
        sources = [1.1 if each.shape[1] == 1 else 0.3 + 0.115 * len(units) for each in scores.values()]
        lanes = lanes_of(self._explanation.lattice) if self._explanation.lattice else []
        heights = [1.2, *sources, 0.3 + 0.4 * len(self._routes), *[0.3 * len(lanes)] * bool(lanes), 1.3, 0.8]
        rescoring = self._explanation.rescoring
        heights += [0.2 * min(len(rescoring.first_pass), READINGS) + 0.2] if rescoring else []
        figure = Figure(
            (max(11, 3 * len(samples) / RATE), sum(heights) + 0.25 * len(heights) + 0.6), layout="constrained"
        )
        rows = list(figure.subplots(len(heights), height_ratios=heights))
        if rescoring:
            self._sentences(rows.pop(), rescoring)
        for axes in rows[:-1]:
            axes.sharex(rows[-1])
            axes.tick_params(labelbottom=False)
        if lanes:
            self._lattice(rows.pop(-3), lanes)
        bands, *panels, paths, lead, alive = rows
        figure.suptitle(f"{name}\n{fill(self._verdict(), round(10 * figure.get_figwidth()))}", fontsize=11)
        self._bands(bands, samples)
        for panel, source in zip(panels, scores, strict=True):
            if scores[source].shape[1] == 1:
                self._span_scores(panel, source, leader)
            elif leader:
                self._unit_scores(panel, source, leader, units)
        self._paths(paths)
        self._lead(lead)
        alive.stairs(self._explanation.alive, self._times[: len(self._explanation.alive) + 1], fill=True, color=_FREE)
        alive.set(title="Hypotheses alive after pruning", xlabel="seconds", xlim=self._times[[0, -1]])
        fit_labels(figure, self._labels)
        return figure

    def _verdict(self) -> str:
        result = self._explanation.result
        heard = f"“{result.text}”" if result else f"no match: {result.reason}"
        return f"{heard}, confidence {result.confidence:.2f} (threshold {self._threshold:.2f})"

    def _units_shown(self) -> list[int]:
        """Those on the paths, in order of their first use."""
        used = [segment.unit for route in self._routes.values() for segment in route.solution.segments]
        needed = {segment.unit for route in list(self._routes.values())[:1] for segment in route.solution.segments}
        return list(dict.fromkeys(used))[: max(_MOST_UNITS, len(needed))]

    def _bands(self, axes: Axes, samples: np.ndarray) -> None:
        decibels = 10 * np.log10(mel_power().push(samples, last=True).T)
        extent = (self._times[0], self._times[0] + decibels.shape[1] * MEL_HOP / RATE, 0, len(decibels))
        image = axes.imshow(decibels - decibels.max(), "Greys", vmin=-60, aspect="auto", origin="lower", extent=extent)
        centres = mel_filters().argmax(axis=0) * RATE / 2 / (len(mel_filters()) - 1)
        ticks = [0.5, 1, 2, 4]
        axes.set_yticks(
            np.interp(ticks, centres / 1000, np.arange(len(centres)) + 0.5), [f"{tick:g}" for tick in ticks]
        )
        background = runs(self._explanation.is_background)
        for first, stop in background:
            axes.axvspan(*self._times[[first, stop]], color=_RUNNER_UP, alpha=0.15, linewidth=0)
        skipped = np.flatnonzero(np.diff(self._times) > 1.5 * self._model.front_end.step)
        for frame in skipped:
            axes.axvspan(*self._times[[frame, frame + 1]], fill=False, hatch="//", color=_FREE, linewidth=0)
        notes = ["tinted: the background"] * bool(background) + ["hatched: too steady to score"] * bool(len(skipped))
        axes.set(title=f"Mel bands ({'; '.join(notes)})" if notes else "Mel bands", ylabel="kHz")
        _colour_bar(axes, image, "dB")

    def _unit_scores(self, axes: Axes, source: str, route: Route, units: list[int]) -> None:
        scores, topology = self._scores.by_source[source][route.rows], self._model.topology
        owners = np.array([topology.unit_of(k) if topology else k for k in range(scores.shape[1])])
        with np.errstate(invalid="ignore"):  # a span on which every unit is ruled out
            behind = np.array([scores[:, owners == unit].max(axis=1) for unit in units]) - scores.max(axis=1)
        lowest = min(np.median(behind[np.isfinite(behind)]), -1)
        edges = self._times[np.append(0, self._scores.spans[route.rows, 1])]
        image = axes.pcolormesh(
            edges, np.arange(len(units) + 1), behind, cmap="Blues", vmin=lowest, vmax=0, rasterized=True
        )
        for segment in route.solution.segments:
            start, end = self._times[[segment.start, segment.end]]
            axes.add_patch(Rectangle((start, units.index(segment.unit)), end - start, 1, fill=False, color=_CHOSEN))
        axes.set_yticks(np.arange(len(units)) + 0.5, [self._model.units[unit] for unit in units], fontsize=7)
        axes.set(title=f"{self._heading(source)}: each unit on the chosen segments (boxed)", ylim=(len(units), 0))
        _colour_bar(axes, image, "under the best")

    def _span_scores(self, axes: Axes, source: str, route: Route | None) -> None:
        """Each span lies at its middle and its length. Spans that were not scored stay white."""
        spans, scores, step = self._scores.spans, self._scores.by_source[source][:, 0], self._model.front_end.step
        lengths = spans[:, 1] - spans[:, 0]
        grid = np.full((lengths.max(), 2 * self._scores.end + 1), np.nan)
        grid[lengths - 1, spans.sum(axis=1)] = grid[lengths - 1, spans.sum(axis=1) - 1] = scores
        halves = np.interp(np.arange(grid.shape[1] + 1) / 2, np.arange(len(self._times)), self._times)
        heights = 1000 * step * (np.arange(len(grid) + 1) + 0.5)
        image = axes.pcolormesh(halves, heights, grid, cmap="Blues", rasterized=True)
        if route:
            chosen = self._times[
                np.array([each[1:3] for each in route.solution.segments if each.unit], int).reshape(-1, 2)
            ]
            axes.plot(chosen.mean(axis=1), 1000 * np.diff(chosen)[:, 0], "o", color=_CHOSEN, markersize=4, mec="white")
        axes.set(
            title=f"{self._heading(source)}: every span, at its middle (dots: chosen)",
            ylabel="length, ms",
            ylim=heights[[0, -1]],
        )
        _colour_bar(axes, image, "log score")

    def _heading(self, source: str) -> str:
        return f"Source “{source}”, exponent {self._model.fusion.exponents[source]:.3g}"

    def _paths(self, axes: Axes) -> None:
        def box(start: int, end: int, top: float, text: str, colour: str, is_word: bool) -> None:
            left, right = self._times[[start, end]]
            shape = Rectangle((left, top), right - left, 0.42, fc=(colour, 0.25 if is_word else 0.08), ec=colour)
            self._labels.append(boxed(axes, shape, [text], 9 if is_word else 6.5))

        for row, (name, route) in enumerate(self._routes.items()):
            colour = {"best": _CHOSEN, "runner-up": _RUNNER_UP}.get(name, _FREE)
            for word in words_in(route.solution) if route is not self._explanation.free else ():
                box(word.start, word.end, row + 0.06, word.label, colour, True)
            for segment in route.solution.segments:
                if segment.unit:
                    box(segment.start, segment.end, row + 0.48, self._model.units[segment.unit], colour, False)
        axes.set_yticks(np.arange(len(self._routes)) + 0.6, list(self._routes))
        axes.set(title="Words and segments", ylim=(max(len(self._routes), 1), 0))

    def _lattice(self, axes: Axes, lanes: list[list[LatticeWord]]) -> None:
        for row, lane in enumerate(lanes):
            for word, start, end, posterior in lane:
                fill = _RUNNER_UP, 0.04 + 0.4 * posterior
                shape = Rectangle((self._origin + start, row + 0.08), end - start, 0.84, fc=fill, ec=_RUNNER_UP, lw=0.6)
                share = f"{posterior:.2f}" if posterior >= 0.005 else f"{posterior:.0e}".replace("e-0", "e-")
                self._labels.append(boxed(axes, shape, [f"{word} {share}", word], 8))
        axes.set(
            title="The lattice: its likeliest words, with their shares among the grammar's sentences",
            ylim=(len(lanes), 0),
            yticks=[],
        )

    def _sentences(self, axes: Axes, rescoring: Rescoring) -> None:
        """A table, with each column's scores counted from its best."""
        columns = {"search": dict(rescoring.first_pass)}
        for name, scores in rescoring.by_source.items():
            exponent = rescoring.exponents[name]
            columns[f"{name} × {exponent:.3g}"] = {labels: exponent * score for labels, score in scores.items()}
        totals = {labels: sum(column[labels] for column in columns.values()) for labels in rescoring.first_pass}
        ranked, columns = sorted(totals, key=lambda labels: -totals[labels])[:READINGS], columns | {"together": totals}
        for place, (name, column) in enumerate(columns.items()):
            x, top = 1 - 0.14 * (len(columns) - 1 - place), max(column.values())
            axes.text(x, 0, name, ha="right", va="center", size=9, weight="bold")
            for row, labels in enumerate(ranked, 1):
                cell = f"{column[labels] - top:z.1f}" if column[labels] > -np.inf else "ruled out"
                axes.text(x, row, cell, ha="right", va="center", size=9)
        for row, labels in enumerate(ranked, 1):
            colour = _CHOSEN if row == 1 and totals[labels] > -np.inf else "black"
            axes.text(0, row, shorten(rescoring.readings[labels].text, 90), va="center", size=9, color=colour)
        axes.set(title="Sentence sources: each reading's score under the best", ylim=(len(ranked) + 0.5, -0.5))
        axes.set_axis_off()

    def _lead(self, axes: Axes) -> None:
        """A refused result lost to the free loop, so that is the comparison which explains it."""
        best, runner_up, free = self._explanation.best, self._explanation.runner_up, self._explanation.free
        rival = runner_up if self._explanation.result and runner_up else free
        if best is None or rival is None:
            axes.set(title="No sentence of the grammar fits this recording", yticks=[])
            return
        leads = {name: best.totals[name] - rival.totals[name] for name in best.totals if name in rival.totals}
        for name, lead in leads.items():
            axes.plot(self._times, lead, linewidth=1.2, label=f"{name} {lead[-1]:+z.1f}")
        total = np.sum(list(leads.values()), axis=0)
        axes.plot(self._times, total, color="black", linewidth=2, label=f"together {total[-1]:+z.1f}")
        axes.legend(fontsize=8, frameon=False, ncols=6, loc="upper left", borderaxespad=0.1)
        lowest, highest = axes.get_ylim()
        axes.set_ylim(lowest, highest + 0.25 * (highest - lowest))  # room for the legend
        against = "the runner-up" if rival is runner_up else "the path with no grammar"
        axes.set(title=f"The best path's lead over {against}, source by source", ylabel="log score")


def _colour_bar(axes: Axes, image: ScalarMappable, label: str) -> None:
    axes.figure.colorbar(image, cax=axes.inset_axes((1.01, 0, 0.012, 1))).set_label(label, size=8)
