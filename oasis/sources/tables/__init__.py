"""Chooses the spans of a recording and asks every source for its scores, a block of frames at a time."""
