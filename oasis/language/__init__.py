"""Language models: grammars in every format, pronunciations, and the loops that stand in for a grammar."""

from typing import TYPE_CHECKING

from oasis._support.lazy import exports

if TYPE_CHECKING:
    from oasis.language.building import one_of, optional, repeat, rule, slot
    from oasis.language.grammar import Grammar
    from oasis.language.meaning import Match
    from oasis.language.pronunciation import Lexicon
    from oasis.language.review import Review
    from oasis.language.transducer import Transducer

__all__ = ["Grammar", "Lexicon", "Match", "Review", "Transducer", "one_of", "optional", "repeat", "rule", "slot"]
__getattr__ = exports(
    __name__,
    {
        "building": ["one_of", "optional", "repeat", "rule", "slot"],
        "grammar": ["Grammar"],
        "meaning": ["Match"],
        "pronunciation": ["Lexicon"],
        "review": ["Review"],
        "transducer": ["Transducer"],
    },
)
