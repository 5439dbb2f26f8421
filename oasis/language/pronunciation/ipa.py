"""Maps the International Phonetic Alphabet (IPA) to the nearest English phones."""

import re
import unicodedata

from oasis.errors import LexiconError
from oasis.language.pronunciation.variants import Variants, in_sequence

# Each line has some symbols, then what an English listener hears in them, likeliest first. A dash is nothing.
_TABLE = """
i: IY | IH
ɪ ɨ ᵻ: IH | IY
y: UW | IY
ʏ: UH | IH
e: EY | EH | IH
ɛ ε: EH
æ: AE
a: AA | AH | AE
ɑ: AA
ɐ ʌ: AH | AA
ə ɘ: AH
ɜ ɞ: ER | AH
ɚ ɝ ə˞ ɜ˞: ER
r̩: ER | R
ø œ ɶ: ER | UH
ɵ ɤ: UH | AH
ɯ: IH | UH
ʉ u: UW | UH
ʊ ᵿ: UH | UW
o: OW | AO
ɔ ɒ: AO | OW
aɪ ai ɑɪ ɑi aɨ ɑɨ æi: AY
aʊ au ɑʊ ɑu ʌʊ œy: AW
eɪ ei əɪ: EY
ɛɪ ɛi: EY | AY
oʊ ou əʊ: OW
ɔɪ oɪ oi ɔi ɔʏ ɔø ɔɨ: OY
p: P | B
b ɓ ʙ: B
t ʈ: T | D
d ɖ ɗ: D
k q: K | G
c: K | CH
g ɡ ɠ ɢ ʛ: G
ɟ ʄ: JH | G
ʔ ʕ ʡ ʢ: -
m ɱ: M
n ɳ: N
ɲ: N Y | N
ŋ ɴ: NG
r ɽ ɺ: R
r̝: ZH | R ZH | SH
ɾ: R | D
ɹ ɻ: R
ʁ ʀ: R | HH | -
f ɸ: F
v ⱱ: V
β: B | V
ʋ: V | W
θ: TH
ð: DH | D
s: S
z: Z
ʃ ʂ ɕ ɧ ɬ: SH
ʒ ʐ ʑ ɮ: ZH
ʦ: T S
ʣ: D Z
tʃ tɕ tʂ ʧ ʨ: CH
dʒ dʑ dʐ ʤ ʥ: JH
ç: HH | SH
x χ: HH | K
ɣ: G | HH
h ħ ɦ ʜ: HH
l ɫ ɭ ʟ: L
ʎ: L Y | Y | L
j ʝ: Y
w ɥ ʍ ɰ: W
\N{COMBINING TILDE}: N | -
"""
# In English most symbols mean one phone. These are the habits of British and American dictionaries, and MFA's.
_ENGLISH_TABLE = """
i: IY
ɪ: IH
e: EH | EY
a: AA | AE
ɐ ʌ: AH
ɜ ɜr ɜɹ: ER
ər əɹ: ER | AH R
u ʉ: UW
ʊ: UH
ɔ: AO
ɒ: AA | AO
ej: EY
aj ʌɪ: AY
aw: AW
ow əw: OW
ɔj: OY
eə ɛə: EH R | EH AH
eər ɛər: EH R
ɪə: IH R | IY AH
ɪər: IH R
ʊə: UH R | UW AH
ʊər: UH R
p: P
t: T
k c: K
ɾ: D | T
ʔ: T | -
ð: DH
l̩ ɫ̩: AH L
m̩: AH M
n̩: AH N
"""
_TIES = re.compile("[\N{COMBINING DOUBLE INVERTED BREVE}\N{COMBINING DOUBLE BREVE BELOW}]")


class Notation:
    def __init__(self, table: str, passed_over: str = "") -> None:
        """passed_over: marks that do not even part two symbols. A later line of the table wins."""
        self._heard: dict[str, Variants] = {}
        for line in filter(None, table.splitlines()):
            symbols, _, heard = line.partition(": ")
            variants = tuple(tuple(phones.replace("-", "").split()) for phones in heard.split("|"))
            self._heard.update(dict.fromkeys(unicodedata.normalize("NFD", symbols).split(), variants))
        self._symbol = re.compile("|".join(sorted(self._heard, key=len, reverse=True)))
        self._passed_over = str.maketrans("", "", passed_over)

    def sounds_in(self, ipa: str) -> list[str]:
        """Marks of stress, length, tone and the like have no English phone. Any other unknown symbol is an error.

        A doubled sound counts once.
        """
        text = _TIES.sub("", unicodedata.normalize("NFD", ipa)).translate(self._passed_over)
        for symbol in self._symbol.sub("", text):
            if unicodedata.category(symbol) not in ("Lm", "Mn", "Sk") and symbol not in " .':‿()-":
                raise LexiconError(f'"{symbol}" in /{ipa}/ is no IPA symbol that English phones can stand for')
        symbols = self._symbol.findall(text)
        return [symbol for symbol, before in zip(symbols, ["", *symbols], strict=False) if symbol != before]

    def english_phones(self, ipa: str) -> Variants:
        return in_sequence([((),), *(self._heard[symbol] for symbol in self.sounds_in(ipa))])


FOREIGN_IPA = Notation(_TABLE)
ENGLISH_IPA = Notation(_TABLE + _ENGLISH_TABLE, passed_over="ː:()")
