"""JSON Lines manifests in the NeMo style."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path

from oasis.corpus.clip import Clip
from oasis.corpus.fields import located_lines
from oasis.corpus.rows import clip_from, locate_fields
from oasis.errors import CorpusError


def read_json_lines(path: Path) -> Iterator[Clip]:
    locate = functools.cache(locate_fields)  # rows mostly have the same keys
    folders = [path.parent]
    for place, line in located_lines(path):
        try:
            row = json.loads(line, strict=False)
        except json.JSONDecodeError as cause:
            raise CorpusError(f"{place}: not one JSON object on a line: {cause.msg} (column {cause.colno})") from cause
        except (ValueError, RecursionError) as cause:
            raise CorpusError(f"{place}: not one JSON object on a line: {cause}") from cause
        if not isinstance(row, dict):
            raise CorpusError(f'{place}: each line must be one JSON object, such as {{"audio_filepath": "a.wav"}}')
        values = list(row.values())
        fields = {field: values[index] for field, index in locate(tuple(row)).items()}
        yield clip_from(fields, folders, place)
