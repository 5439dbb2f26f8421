"""Many recordings, in order, on one core, on all, or on a cluster."""

from oasis.batch.jobs import in_order, recognize_clip

__all__ = ["in_order", "recognize_clip"]
