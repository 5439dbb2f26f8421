"""Where the words of a solution lie."""

from typing import NamedTuple

from oasis.search.records import Filler, Solution


class WordSpan(NamedTuple):
    label: str
    first: int  # index of its first segment
    stop: int
    start: int  # frames
    end: int

    def units_in(self, solution: Solution) -> tuple[int, ...]:
        """Without pauses."""
        return tuple(each.unit for each in solution.segments[self.first : self.stop] if each.unit)


def words_in(solution: Solution, fillers: bool = False) -> list[WordSpan]:
    """A word reaches from the first phone after the word before to the phone that bears its label."""
    words, first = [], None
    for index, segment in enumerate(solution.segments):
        if first is None and (segment.unit or segment.label is not None):
            first = index
        if first is not None and segment.label is not None:
            if fillers or not isinstance(segment.label, Filler):
                words.append(WordSpan(segment.label, first, index + 1, solution.segments[first].start, segment.end))
            first = None
    return words
