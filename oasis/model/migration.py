"""Brings the description of a model that an earlier release stored up to today's format, in memory."""

from typing import Any

from oasis.model.calibration import THRESHOLD

_OLD_THRESHOLD, _OF_ENCODERS = 0.25, 0.15  # the defaults of formats 1 and 2


def migrated(description: dict[str, Any]) -> dict[str, Any]:
    if description["format"] >= 3 or "calibration" not in description:
        return description
    # Their classifiers read features that are no longer measured, so the shared confidence model takes over.
    old = description["calibration"]["with"]
    default = _OF_ENCODERS if description["system"] in ("segmental-encoder", "hmm-encoder") else _OLD_THRESHOLD
    threshold, vocabulary = old.get("threshold", default), old.get("vocabulary")
    new = {
        "threshold": THRESHOLD if threshold == default else threshold,
        "vocabulary": vocabulary and {**vocabulary, "part": "Vocabulary"},
    }
    return {**description, "calibration": {"part": "Calibration", "with": new}}
