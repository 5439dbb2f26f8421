"""Lints a grammar that loads: warnings, pronunciation problems, confusable phrases and sample sentences."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from oasis.language.pronunciation import Lexicon
from oasis.language.pronunciation.bases import words_in
from oasis.language.review.alike import Alike, sound_alike
from oasis.language.review.samples import sample_sentences
from oasis.language.review.structure import call_graph, rule_warnings, used_rules
from oasis.language.rules import Rule, Word
from oasis.language.speech.pronouncer import Pronouncer
from oasis.language.tokens import without_symbols


@dataclass(frozen=True)
class Review:
    warnings: list[str]  # rules that are never used, and cycles that consume nothing, as name:line: cause
    unpronounced: list[str]  # words that the lexicon or the units lack, as name:line: cause
    guessed: dict[str, tuple[str, ...]]
    alike: list[Alike]  # those that sound the same come first
    samples: list[str]


def review(rules: Mapping[str, Rule], entries: Sequence[str], active: Sequence[str], pronouncer: Pronouncer) -> Review:
    """`entries` also holds the rules that are switched off for now."""
    graph = call_graph(rules)
    used = {name: rules[name] for name in used_rules(graph, entries)}
    spoken = {name: pronouncer.rule(rule) for name, rule in used.items()}
    pronunciations = {word: units for rule in spoken.values() for word, units in rule.pronunciations.items()}
    unpronounced = [(name, *each) for name, rule in spoken.items() for each in (*rule.faults, *rule.left_out.values())]
    guessed = {word: phones for rule in spoken.values() for word, phones in rule.guessed.items()}
    if (lexicon := pronouncer.lexicon).language and not lexicon.is_english:  # there is no dictionary, only espeak-ng
        guessed = _without_entries(pronunciations, lexicon)
    return Review(
        rule_warnings(rules, graph, used, active),
        [f"{used[name].place(line)}: {cause}" for name, line, cause in unpronounced],
        guessed,
        sound_alike(used, active, pronunciations),
        sample_sentences(rules, active or entries),
    )


def _without_entries(words: Iterable[Word], lexicon: Lexicon) -> dict[str, tuple[str, ...]]:
    """The parts of "LED-Streifen" are listed one by one, since an entry for each serves in every token."""
    texts = [word.spoken or word.text for word in words if not word.phones]
    tokens = [token for text in texts for token in without_symbols(text).split() if not lexicon.has_entry(token)]
    parts = [part for token in tokens for part in words_in(token) if not re.search(r"\d", part)]
    found = lexicon.pronounce_all(part for part in parts if not lexicon.has_entry(part))
    return {part: variants[0] for part, variants in found.items()}
