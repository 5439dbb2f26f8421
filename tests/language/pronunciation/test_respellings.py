import re
from random import Random

import pytest

import oasis
from oasis import Grammar, LexiconError
from oasis.language import Lexicon
from oasis.language.pronunciation.english import English

ENGLISH = Lexicon.english()
SIOBHAN = ("SH", "IH", "V", "AO", "N")


@pytest.fixture
def read(tmp_path):
    def extended(text, lexicon=ENGLISH, units=None):
        (tmp_path / "own.dict").write_text(text, encoding="utf-8")
        return lexicon.extended(tmp_path / "own.dict", units)

    return extended


@pytest.mark.parametrize(
    "line",
    [
        "Siobhan = shiv awn",
        "Siobhan=shiv awn",
        "Siobhan\t=\tshiv-AWN  # Irish",
        'Siobhan = "SHIV AWN"',
        "Siobhan = shih-vawn,",
        "Siobhan = SH IH0 V AO1 N",
        "Siobhan=SH IH V AO N",
        "Siobhan = sh ih v ao n",
        "Siobhan = /ʃɪˈvɔːn/",
        "Siobhan [ʃɪ.'vɔ:n]",
        "Siobhan ʃɪˈvɔːn",
        "Siobhan\t1.0\tʃ ɪ v ɔ n",
        "Siobhan,shiv awn",
        "Name;Sounds like;Notes\nSiobhan;shiv awn;Irish",
    ],
)
def test_every_notation_reads_alike(read, line):
    assert read(line).pronounce("siobhan's") == ((*SIOBHAN, "Z"),)


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("KEE-va", "K IY V AH"),
        ("keeva", "K IY V AH"),
        ("eye-KEE-uh", "AY K IY AH"),
        ("john shih", "JH AA N SH IH"),
        ("T V", "T IY V IY"),
        ("ay ow", "EY AW"),
        ("uk-lye", "AH K L AY"),
        ("bee 2", "B IY T UW"),
        ("neev, nee-uv", "N IY V | N IY AH V"),
        ("/ˈt͡ʃɜːrtʃ/", "CH ER CH"),
        ("/ˈbʌtn̩/ | neev", "B AH T AH N | N IY V"),
        ("ˈsɪərʃə", "S IH R SH AH"),
        ("θæŋ", "TH AE NG"),
    ],
)
def test_readings_worked_by_hand(text, phones):
    assert " | ".join(map(" ".join, ENGLISH.extended({"x": text}).pronounce("x"))) == phones


def test_styles_mix_and_marks_in_words_stay(read):
    lexicon = read(
        "New York = nyoo yawk\na, b = ay\n= IY K W AH L Z\nx=y EH K S W AY\nme m i\nsee s iː\nC# = see sharp"
    )
    said = {word: " ".join(lexicon.pronounce(word)[0]) for word in ("new york", "a, b", "=", "x=y", "me", "C#")}
    assert list(said.values()) == ["N Y UW Y AO K", "EY", "IY K W AH L Z", "EH K S W AY", "M IY", "S IY SH AA R P"]


def test_short_syllables_are_not_taken_for_ipa_in_a_table_that_has_some(read):
    assert read("Siobhan,/ʃɪˈvɔːn/\nMia,me uh").pronounce("Mia") == (("M", "IY", "AH"),)


def test_a_model_with_units_of_its_own_takes_its_own_spelling(read):
    assert read("Siobhan = šivon", Lexicon.letters()).pronounce("Siobhan") == (tuple("šivon"),)
    assert read("lamb = lam", Lexicon({"lam": [("l", "a", "m")]}), "lam").pronounce("lamb") == (tuple("lam"),)
    assert read("rhythm r I D = m", Lexicon({})).pronounce("rhythm") == (tuple("rID=m"),)
    with pytest.raises(LexiconError, match=":1: IPA needs a model with the English phones"):
        read("Siobhan = /ʃɪvɔn/", Lexicon.letters())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lamp = L AX M P", 'unknown phone "AX" in "lamp"'),
        ("lamp,l ax m p", 'unknown phone "ax" in "lamp"'),
        ("Niamh,neev,Irish", 'unknown phone "neev" in "Niamh"'),
        ("Siobhan shiv awn", 'A respelling follows "="'),
        ("Siobhan =", '"Siobhan" has no phones, respelling or IPA'),
        ("Siobhan = ?", '"Siobhan" has no phones, respelling or IPA'),
        ("Siobhan = шивон", "cannot be read in the language 'en'"),
        ("Xhosa = /ǁʰosa/", '"ǁ" in /ǁʰosa/ is no IPA symbol'),
        ("long = " + "la" * 5000, "over 500 characters"),
        ("rouge = roozh", "the model has no unit ZH"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_name_the_line(read, line, message):
    with pytest.raises(LexiconError, match=rf"own.dict:2: .*{re.escape(message)}"):
        read(f"# mine\n{line}", units=English.phones - {"ZH"})


def test_an_unknown_heading_is_not_taken_for_an_entry(read):
    with pytest.raises(LexiconError, match=':1: unknown phone "Aussprache"'):
        read("Name;Aussprache\nSiobhan;shiv awn")


def test_guesses_are_readable_and_paste_back_as_the_same_phones(read):
    random = Random(0)
    syllables = [
        onset + rest for onset in "b ch dr f g h kw l n sh st y z".split() for rest in "a en i ork ou yx".split()
    ]
    words = ["".join(random.choices(syllables, k=random.randint(1, 4))) for _ in range(500)]
    words += ["Zigbee,", "HDMI", "#zorb", "ZX81", "zorb=blat", "zigbee-hub"]
    guesses = ENGLISH.pronounce_all(words)
    entries = list(map(ENGLISH.entry_for, words))
    pasted = read("\n".join(entries))
    assert pasted.pronounce_all(words) == guesses and not any(map(pasted.is_guessed, words))
    assert sum(entry.partition(" = ")[2].islower() for entry in entries) >= 0.99 * len(entries)
    assert "Zigbee = zig-bee" in entries


def test_phones_that_english_never_has_paste_back_too():
    random, phones = Random(0), sorted(English.phones)
    lexicon = ENGLISH.with_entries({f"w{at}": [random.choices(phones, k=random.randint(2, 8))] for at in range(300)})
    words = [f"w{at}" for at in range(300) if max(map(len, lexicon.pronounce(f"w{at}")[0])) > 1]
    pasted = ENGLISH.extended(dict(lexicon.entry_for(word).split(" = ") for word in words))
    assert pasted.pronounce_all(words) == lexicon.pronounce_all(words)


def test_a_grammars_own_pronunciation_may_be_ipa():
    grammar = Grammar.from_text('<GRAMMAR><RULE NAME="a" TOPLEVEL="ACTIVE"><P PRON="ʃɪˈvɔːn">x</P></RULE></GRAMMAR>')
    units = ["sil", *sorted(English.phones)]
    assert grammar.spoken(ENGLISH, units).pronunciations_of("x") == [tuple(map(units.index, SIOBHAN))]


@pytest.mark.parametrize(("name", "respelling", "said"), [("Caoimhe", "kee-vuh", "key vuh"), ("Leigh", "lay", "lay")])
def test_a_respelled_name_is_recognised(say, name, respelling, said):
    grammar = Grammar.from_phrases([f"call {name}", "call Kevin", "call Nina"])
    taught = oasis.Recognizer(grammar, lexicon={name: respelling})
    assert [taught.recognize(say(f"call {said}", voice)).text for voice in ("rms", "awb")] == [f"call {name}"] * 2
