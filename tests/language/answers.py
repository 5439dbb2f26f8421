"""Reads answers.txt."""

import json
from pathlib import Path

LISTED = Path(__file__).with_suffix(".txt")


def answers(path=LISTED):
    """For each built-in rule, its wordings with their values."""
    found = {}
    for line in path.read_text().splitlines():
        if line.startswith("[") and line.endswith("]"):
            cases = found.setdefault(f"builtin:{line[1:-1]}", {})
        elif line and not line.startswith("#"):
            value, end = json.JSONDecoder().raw_decode(line)
            value = dict(zip(("amount", "unit"), value, strict=True)) if isinstance(value, list) else value
            cases |= {wording.strip(): value for wording in line[end + 1 :].split("|")}
    return found


def value_in(result):
    return next(iter(result.slots.values()), None)
