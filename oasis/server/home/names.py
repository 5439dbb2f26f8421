"""The names that Assist knows. No command lists them, so they are put together from the registries as it does."""

from collections.abc import Mapping
from typing import Any

Entry = Mapping[str, Any]


def friendly_name(state: Entry) -> str:
    return str(state["attributes"].get("friendly_name") or state["entity_id"].partition(".")[2].replace("_", " "))


def names_of(state: Entry, entry: Entry | None, devices: Mapping[str, Entry], lists_own_name: bool) -> list[str]:
    """lists_own_name: newer releases have it among the aliases, as null, and users may take it out."""
    if entry is None:
        return [friendly_name(state).strip()]
    is_linked = "next_name_part" in entry
    own = _linked_name(entry, devices) if is_linked else friendly_name(state)
    aliases = [*(entry.get("aliases") or ()), *([] if lists_own_name or is_linked else [None])]
    return [name for alias in aliases if (name := str(own if alias is None else alias).strip())]


def _linked_name(entry: Entry, devices: Mapping[str, Entry]) -> str:
    """A device's name comes first, and its parent's before that, up to the first that has an area of its own."""
    parts = [entry["original_name"] if entry["name"] is None else entry["name"]]
    for link in ("device", "parent_device"):
        if entry.get("next_name_part") == link and entry[f"{link}_id"] in devices:
            entry = devices[entry[f"{link}_id"]]
            parts.append(entry.get("name_by_user") or entry["name"])
    return " ".join(filter(None, reversed(parts)))


def with_aliases(entries: list[Entry]) -> tuple[str, ...]:
    """Of areas or floors."""
    names = (name for entry in entries for name in (entry["name"], *(entry.get("aliases") or ())))
    return tuple(sorted({name.strip() for name in names if isinstance(name, str)} - {""}))
