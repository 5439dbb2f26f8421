"""From samples to a result. `utterance.py` holds the one path, which every caller takes."""

from oasis.recognizer.recognizer import Recognizer

__all__ = ["Recognizer"]
