"""The inner loop of the preselection."""

import cython
from cython.cimports.oasis._support.arrays import Doubles2, Longs, OutDoubles


def match_strings(costs: Doubles2, said: Longs, bounds: Longs, row: OutDoubles, totals: OutDoubles) -> None:
    with cython.nogil:
        for string in range(len(totals)):
            row[0] = 0.0
            for place in range(1, len(row)):
                row[place] = row[place - 1] + costs[0, place]
            for at in range(bounds[string], bounds[string + 1]):
                unit, diagonal = said[at], row[0]
                row[0] += costs[unit, 0]
                for place in range(1, len(row)):
                    dropped, added = row[place] + costs[unit, 0], row[place - 1] + costs[0, place]
                    diagonal, row[place] = row[place], min(diagonal + costs[unit, place], min(dropped, added))
            totals[string] = row[len(row) - 1]
