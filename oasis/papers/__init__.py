"""The systems of four other papers, one package each. `docs/systems.md` describes them.

Nothing outside this package imports it: the catalogue finds its parts and recipes by name. A paper imports the core
and `common`, never another paper.
"""
