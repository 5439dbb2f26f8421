"""The curve of speed against error."""

import io
from collections.abc import Sequence

from oasis.evaluation.comparison.figures import Figures

_BLUE = "#1f5fa8"


def speed_against_error(figures: Sequence[Figures], measure: str) -> bytes:
    """An SVG picture. Points bear their row numbers, so no user's text gets into it."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    figure = Figure(figsize=(9.5, 3.8), layout="constrained")
    errors = [each.error.value for each in figures]
    below = [max(each.error.value - each.error.low, 0) for each in figures]
    above = [max(each.error.high - each.error.value, 0) for each in figures]
    # Each panel's x values, and a sign: 1 if a larger x costs more, -1 if it costs less.
    panels = {
        "Speed: seconds of audio for each second of CPU": ([each.speed for each in figures], -1),
        "Hypotheses examined for each second of audio": ([max(each.hypotheses, 1) for each in figures], 1),
    }
    for axes, (label, (xs, cost_sign)) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        pareto_front: list[tuple[float, float]] = []
        for x, error in sorted(zip(xs, errors, strict=True), key=lambda pair: (cost_sign * pair[0], pair[1])):
            if not pareto_front or error < pareto_front[-1][1]:
                pareto_front.append((x, error))
        limits = min(xs) / 1.7, max(xs) * 1.7
        costliest = limits[1] if cost_sign > 0 else limits[0]
        pareto_front.append((costliest, pareto_front[-1][1]))  # extend the line to the edge
        axes.step(*zip(*pareto_front, strict=True), where="post", color=_BLUE, linewidth=1.2)
        axes.errorbar(xs, errors, [below, above], fmt="o", color=_BLUE, ecolor="#9db7d5", capsize=3)
        for number, point in enumerate(zip(xs, errors, strict=True), 1):
            axes.annotate(str(number), point, xytext=(6, 4), textcoords="offset points")
        axes.set(xscale="log", xlabel=label, xlim=limits)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if max(xs) < 30 * min(xs) else (1,)))
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.7g}"), minor_formatter=NullFormatter())
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set(ylabel=f"{measure} %", ylim=(0, None))
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", metadata={"Date": None})
    return picture.getvalue()
