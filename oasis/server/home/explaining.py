"""Says why a home's grammar lacks a sentence."""

from collections.abc import Iterator
from typing import Any

from oasis.language.meaning import Match
from oasis.language.speech.spoken import SpokenGrammar
from oasis.language.tokens import normalised_words
from oasis.server.home.api import Home, connected
from oasis.server.home.following import Follower

_LACKING = {"name": "no such name among its exposed entities", "area": "no such area", "floor": "no such floor"}


def explained(typed: Match, text: str, follower: Follower, spoken: SpokenGrammar) -> tuple[Match, list[str]]:
    """A match as typed is none if a word of it cannot be pronounced."""
    words = typed.text.split()
    for at, word in enumerate(words):
        if word in spoken.left_out:
            return Match(matched=" ".join(words[:at])), [f"{spoken.left_out[word]}; give it an alias, or a --lexicon"]
    return typed, [] if typed else _reasons(follower, text)


def _reasons(follower: Follower, text: str) -> list[str]:
    """Home Assistant is asked how it would read the text. That runs nothing."""
    with connected(follower.address) as connection:
        reading = connection.reading_of(text, follower.language)
    if found := list(_unexposed(follower.home, text)):
        return found
    if reading.get("match"):
        return [f"Home Assistant understands it, {_source(reading, follower)}"]
    unmatched = {slot: str(said).strip() for slot, said in (reading.get("unmatched_slots") or {}).items()}
    return [
        f"{said!r}: the home has {_LACKING[slot]}" if slot in _LACKING else f"{said!r} is no value for {slot}"
        for slot, said in unmatched.items()
        if said != "<missing>"  # the speaker's area
    ] or ["no sentence template has this wording"]


def _unexposed(home: Home, text: str) -> Iterator[str]:
    def spaced(words: str) -> str:
        return f" {' '.join(normalised_words(words))} "

    exposed = [spaced(entity.name) for entity in home.entities if spaced(entity.name) in spaced(text)]
    for name in dict.fromkeys(home.unexposed):
        if spaced(name) in spaced(text) and not any(spaced(name) in other for other in exposed):
            yield f"{name!r} is not exposed to Assist"


def _source(reading: dict[str, Any], follower: Follower) -> str:
    if reading.get("source") == "custom":
        where = reading["file"] if str(reading.get("file")).endswith(".yaml") else "configuration.yaml"
        return f"by {where}; give its custom_sentences folder as --custom-sentences-dir, and see any warning above"
    if reading.get("source") == "builtin" and not follower.all_templates:
        return "but --few-templates leaves this wording out"
    template = f"by the template {reading.get('sentence_template')!r}"
    return f"{template}; see any warning above, or update the package home-assistant-intents"
