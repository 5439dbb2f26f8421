"""One reader for each corpus layout. All give the same records."""

from oasis.corpus.clip import Clip, Interval, is_silence
from oasis.corpus.layouts import clips_in, read_corpus

__all__ = ["Clip", "Interval", "clips_in", "is_silence", "read_corpus"]
