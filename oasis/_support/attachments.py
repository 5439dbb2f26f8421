"""Many bytes that a model keeps in a file of their own."""

import hashlib
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from oasis.errors import ModelError


@dataclass(frozen=True)
class Attachment:
    """They stay on disk until they are needed. Two are equal if their bytes are."""

    checksum: str  # SHA-256
    source: Path | bytes = field(repr=False, compare=False)

    @classmethod
    def of(cls, content: bytes) -> "Attachment":
        return cls(hashlib.sha256(content).hexdigest(), content)

    def read(self) -> bytes:
        if isinstance(self.source, bytes):
            return self.source
        if Attachment.of(content := self.source.read_bytes()) != self:
            raise ModelError(f"{self.source}: damaged, or from another model")
        return content

    def open(self) -> IO[bytes]:
        """For a part of them, which the caller must check."""
        return io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source.open("rb")
