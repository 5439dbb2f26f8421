"""A user's own words."""

from collections.abc import Mapping

from oasis.language.pronunciation.spelling import fold, normalised, stripped_forms
from oasis.language.pronunciation.variants import Variants, distinct


class Entries:
    """Case is ignored, unless the entries themselves tell two spellings apart, as "Polish" and "polish"."""

    def __init__(self, written: Mapping[str, Variants]) -> None:
        self.written: dict[str, Variants] = {}
        self._folded: dict[str, Variants] = {}
        for word, variants in written.items():
            key = normalised(word)
            folded = fold(key)
            self.written[key] = distinct(self.written.get(key, ()) + variants)
            self._folded[folded] = distinct(self._folded.get(folded, ()) + variants)

    def get(self, word: str) -> Variants:
        """The variants of a normalised word, or none."""
        if not self.written:
            return ()
        return self.written.get(word) or self._folded.get(fold(word), ())

    def find(self, token: str) -> Variants:
        """The same for a token as written, with any punctuation around it."""
        if self.written:
            for form in stripped_forms(normalised(token)):
                if variants := self.get(form):
                    return variants
        return ()

    def overridden_by(self, newer: "Entries") -> "Entries":
        kept = {word: variants for word, variants in self.written.items() if not newer.get(word)}
        return Entries(kept | newer.written)
