"""What turns a model's results into decisions: its confidence models, its vocabulary and its threshold."""

from collections.abc import Mapping
from dataclasses import dataclass

from oasis.model.vocabulary import Vocabulary
from oasis.search import Aggregation
from oasis.sources.classifiers.confidence import ConfidenceModel

THRESHOLD = 0.5  # a match is likelier right than wrong

NOT_CALIBRATED = (
    "the confidence is not calibrated for {}, so the threshold may refuse too much or too little. "
    "`oasis tune` calibrates it again, and --threshold 0 turns rejection off"
)


@dataclass(frozen=True)
class Calibration:
    """A confidence model that is missing is the shared one."""

    confidence: ConfidenceModel | None = None
    wake: ConfidenceModel | None = None
    threshold: float = THRESHOLD
    vocabulary: Vocabulary | None = None  # the words of the training texts, which compete with the grammar's
    # What `confidence` was fitted for. A model that is given it without these fills in its own.
    exponents: Mapping[str, float] | None = None
    g2: Aggregation | None = None
