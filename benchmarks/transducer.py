"""Compare the room that a million inflected forms take as a transducer and as a list under xz.

python benchmarks/transducer.py

The stems are words of CMUdict, which stand in for a Hungarian dictionary. The suffixes are Hungarian.
"""

import lzma
import random
import tempfile
import time
from itertools import product
from pathlib import Path

from oasis._support.files import bundled
from oasis.language import Transducer
from oasis.language.pronunciation.dictionary import PackedDictionary
from oasis.language.pronunciation.english import DICTIONARY_FILE

STEMS = 10_000
BACK = (
    ["", "ok", "om", "od", "unk", "otok", "aim"],
    ["", "ban", "ba", "ból", "ra", "ról", "on", "nál", "hoz", "tól", "nak", "ig", "ért", "ként", "at"],
)
FRONT = (
    ["", "ek", "em", "ed", "ünk", "etek", "eim"],
    ["", "ben", "be", "ből", "re", "ről", "en", "nél", "hez", "től", "nek", "ig", "ért", "ként", "et"],
)


def main() -> None:
    words = [word for word in PackedDictionary(bundled("models") / "english" / DICTIONARY_FILE) if word.isalpha()]
    stems = random.Random(0).sample(words, STEMS)
    back = [stem for stem in stems if set(stem) & set("aou")]
    paradigms = [(back, *BACK), (sorted(set(stems) - set(back)), *FRONT)]
    forms = sorted({"".join(parts) for paradigm in paradigms for parts in product(*paradigm)})
    text = "\n".join(forms).encode()
    print(f"{len(forms):,} forms: {len(text):,} bytes")
    for name, preset in (("xz", 6), ("xz -9e", 9 | lzma.PRESET_EXTREME)):
        print(f"{name}: {len(lzma.compress(text, preset=preset)):,} bytes")

    builders = {
        "from_stems": lambda: Transducer.from_stems(*paradigms[0]) | Transducer.from_stems(*paradigms[1]),
        "from_words": lambda: Transducer.from_words(forms),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "forms.npz"
        for name, build in builders.items():
            start = time.process_time()
            build().save(path)
            built = time.process_time()
            transducer = Transducer.load(path)
            loaded = time.process_time()
            if sorted(set(transducer)) != forms:
                raise SystemExit(f"{name}: the stored transducer has other words than the list")
            print(
                f"{name}: {path.stat().st_size:,} bytes, {transducer.state_count:,} states, "
                f"{transducer.arc_count:,} arcs, built in {built - start:.1f} s, loaded in {loaded - built:.3f} s"
            )


if __name__ == "__main__":
    main()
