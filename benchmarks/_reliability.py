"""Whether confidences mean what they say."""

import numpy as np

BINS = 10


def reliability(pairs: list[tuple[float, bool]]) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """For each bin that is used: mean confidence, share right and count. Then the expected calibration error."""
    confidence, right = np.array(pairs, float).T
    bins = np.minimum(confidence * BINS, BINS - 1).astype(int)
    counts, claimed, earned = (np.bincount(bins, weights, BINS) for weights in (None, confidence, right))
    used = counts > 0
    return (
        claimed[used] / counts[used],
        earned[used] / counts[used],
        counts[used],
        abs(claimed - earned).sum() / len(bins),
    )


def plot(groups: dict[str, list[tuple[float, bool]]], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    for axes, (name, pairs) in zip(figure.subplots(1, 2), groups.items(), strict=True):
        claimed, earned, counts, error = reliability(pairs)
        axes.plot([0, 1], [0, 1], color="0.7")
        axes.plot(claimed, earned, "o-")
        for x, y, count in zip(claimed, earned, counts, strict=True):
            axes.annotate(count, (x, y), xytext=(4, -11), textcoords="offset points", fontsize=8)
        axes.set(
            title=f"{name}: calibration error {error:.3f}", xlabel="Confidence (with counts)", ylabel="Share right"
        )
        axes.set_xlim(-0.03, 1.12)  # room for the last count
    figure.savefig(path, dpi=90)
