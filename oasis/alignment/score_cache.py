"""Keeps a recording's scores for a second search, on disk if they are many."""

from typing import IO

import numpy as np

from oasis.search import Table


class ScoreCache:
    """Write all the tables, and then read them back in order, in pieces of any length."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._written: list[tuple[int, int, int]] = []  # each table's place in the file, its end and its longest
        self._unread = 0
        self._held: list[Table] = []

    def write(self, table: Table) -> None:
        self._written.append((self._file.tell(), table.end, table.longest))
        for column in table.spans, table.g1, table.anti_phone:
            np.save(self._file, column)

    def read(self, start: int, end: int) -> Table:
        """The frames from `start` to `end`, counted from zero. What lies before is forgotten."""
        while not self._held or self._held[-1].end < end:
            place, table_end, longest = self._written[self._unread]
            self._file.seek(place)
            self._held.append(Table(table_end, longest, *(np.load(self._file) for _ in range(3))))
            self._unread += 1
        self._held = [table for table in self._held if table.end > start]
        return Table.joined(self._held).cut(start, end)
