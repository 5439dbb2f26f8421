"""Checks the table from IPA to English phones against what an English model hears in other languages.

    python experiments/check_ipa.py ../shared/speech/train/languages.jsonl --model FOLDER

Give it a model that has not learned from these clips, such as release 0.1's `en`. Each clip is recognised as free
phones, which are aligned with the sounds that espeak-ng expects.
"""

import argparse
from collections import Counter, defaultdict

import oasis
from oasis.corpus import read_corpus
from oasis.evaluation.error_rates import align
from oasis.language.pronunciation.bases import words_in
from oasis.language.pronunciation.ipa import FOREIGN_IPA
from oasis.language.pronunciation.voices import Voice

LEAST_COUNT = 200


def heard_for_sounds(manifest: str, model: str, every: int) -> dict[str, Counter[str]]:
    """A sound for which no phone was heard is not counted."""
    recognizer, counts = oasis.Recognizer(oasis.Phones(ngram=False), model=model), defaultdict(Counter)
    for clip in read_corpus(manifest)[::every]:
        try:
            words = Voice(clip.language).transcribe(words_in(clip.text))
            sounds = [sound for word in words for sound in FOREIGN_IPA.sounds_in(word) if listed(sound)]
        except oasis.LexiconError:
            continue
        pairs = align([listed(sound)[0] for sound in sounds], recognizer.recognize(clip.audio).text.split())
        for sound, (_, heard) in zip(sounds, (pair for pair in pairs if pair.said), strict=True):
            if heard:
                counts[sound][heard] += 1
    return counts


def listed(sound: str) -> list[str]:
    return list(dict.fromkeys(phone for variant in FOREIGN_IPA.english_phones(sound) for phone in variant))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("manifest")
    parser.add_argument("--model", required=True)
    parser.add_argument("--every", type=int, default=1, help="take only every N-th clip")
    options = parser.parse_args()
    counts = heard_for_sounds(options.manifest, options.model, options.every)
    common = {sound: heard for sound, heard in counts.items() if heard.total() >= LEAST_COUNT}
    for sound, heard in sorted(common.items(), key=lambda item: -item[1].total()):
        shares = ", ".join(f"{phone} {count / heard.total():.0%}" for phone, count in heard.most_common(4))
        print(f"| {sound} | {heard.total()} | {' '.join(listed(sound))} | {shares} |")
    agreed = sum(heard.most_common(1)[0][0] in listed(sound) for sound, heard in common.items())
    print(f"The table has the phone that was heard most for {agreed} of {len(common)} sounds.")


if __name__ == "__main__":
    main()
