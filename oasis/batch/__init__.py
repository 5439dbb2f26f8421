"""Batch processing on one core, on several or on a cluster. Results come in the order of the inputs."""

from oasis.batch.jobs import in_order, recognize_clip

__all__ = ["in_order", "recognize_clip"]
