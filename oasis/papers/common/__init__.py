"""What several papers share: short-time front ends, aligned frames, and how a model is put together."""
