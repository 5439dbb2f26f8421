"""A grammar's pushdown automaton: which words may come next, and how likely each is."""
