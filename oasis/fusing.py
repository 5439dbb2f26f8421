"""The public name of `oasis.model.fusing.fused`."""

from oasis.model.fusing import fused

__all__ = ["fused"]
