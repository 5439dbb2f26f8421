"""Makes sample sentences sound as people speak. A grammar also takes slips, such as "oh minutes" and "two hour"."""

import re
from collections.abc import Mapping, Sequence

from oasis.language.meaning import match
from oasis.language.pronunciation.numbers import SMALL, TENS
from oasis.language.rules import Rule

_EVERYDAY = {
    "number": "one|two|three|five|eight|ten|twelve|fifteen|twenty|twenty five|forty|seventy two|a hundred",
    "ordinal": "first|second|third|fourth|fifth|seventh|tenth|twelfth|twentieth|twenty first",
    "boolean": "yes|no|yeah|nope|sure|that's right|that's wrong|correct|no thanks|yes please",
    "date": "today|tomorrow|Friday|next Tuesday|March third|the fourth of July|the day after tomorrow|October twelfth"
    "|Monday the ninth|May first nineteen eighty",
    "time": "noon|midnight|six a m|seven thirty|eight o'clock|half past nine|a quarter to five|ten fifteen p m"
    "|five past eleven|seven in the evening",
    "duration": "five minutes|ten minutes|twenty minutes|forty five minutes|thirty seconds|a minute|half an hour"
    "|an hour and a half|two hours|two minutes and thirty seconds",
    "currency": "five dollars|ten euros|twenty pounds|fifty cents|a dollar fifty|twelve fifty|a hundred dollars"
    "|nine ninety nine|forty dollars|three euros and twenty cents",
    "phone": "five five five oh one nine nine|five five five oh one two three|triple five oh one forty two"
    "|two one two five five five oh one seven six|five five five oh one ten extension twelve"
    "|eight hundred five five five oh one three four",
    "spelling": "s m i t h|j o n e s|a double n e|l double e|m a r i a|k i m|b as in boy o b|p a t e l",
}
_NUMBER = rf"(?:\d[\d.]*|{'|'.join([*SMALL, *TENS])}|hundred|thousand|point)"
_COUNTED = re.compile(rf"(?<!\S)((?:{_NUMBER} )++)([a-z]+?)s?(?!\S)")


def everyday_wordings(rules: Mapping[str, Rule], builtin: str) -> list[str]:
    """Those that a built-in rule takes, within its bounds and in its language."""
    wordings = filter(None, _EVERYDAY.get(rules[builtin].name, "").split("|"))
    taken = [each for each in wordings if match(rules, [builtin], each, builtin, "en").text == each]
    return taken if len(taken) > 2 else []


def agreeing(rules: Mapping[str, Rule], active: Sequence[str], sentence: str) -> str:
    """With the singular after one and the plural after other numbers, wherever the grammar has both."""
    for found in reversed(list(_COUNTED.finditer(sentence))):
        ending = "" if found[1] in ("1 ", "one ") else "s"
        changed = sentence[: found.end(2)] + ending + sentence[found.end() :]
        if changed != sentence and match(rules, active, changed, "a sample", "en"):
            sentence = changed
    return sentence
