import json
import logging
import shutil
import subprocess
from itertools import product

import pytest
from num2words import num2words

import oasis
from oasis import Grammar, GrammarError, LexiconError, UsageError
from oasis.corpus import read_corpus
from oasis.language import Lexicon
from oasis.language.pronunciation import voices
from oasis.language.pronunciation.number_words import in_digits, in_words

pytestmark = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
GERMAN = "#JSGF V1.0 UTF-8 de;\ngrammar g;\npublic <a> = schalte das Licht (an | aus) | Lautstärke <builtin.{}>;"


@pytest.fixture
def without_espeak(monkeypatch):
    voices._files.cache_clear()
    monkeypatch.setenv("PATH", "")


def test_words_numbers_and_own_entries(tmp_path):
    (tmp_path / "my.dict").write_text("Licht L AY1 T\n")
    german = Lexicon.english().in_language("de")
    assert german.pronounce("Schule")[0] == ("SH", "UW", "L", "AH")
    assert set(german.pronounce("eins") + german.pronounce("eine")) <= set(german.pronounce("1"))
    assert german.pronounce("20%")[0] == german.pronounce("zwanzig")[0] + german.pronounce("Prozent")[0]
    assert german.pronounce("2.5")[0] == german.pronounce("zwei-Komma-fünf")[0]
    assert german.extended(tmp_path / "my.dict").pronounce("Licht") == (("L", "AY", "T"),)
    taught = german.extended({"Caoimhe": "kwi-wa", "Schule": "schule"})
    assert list(filter(taught.belies_spelling, ["Caoimhe", "Schule", "Haus"])) == ["Caoimhe"]
    german.save(tmp_path)
    assert Lexicon.load(tmp_path).pronounce("Schule") == german.pronounce("Schule")
    assert (letters := Lexicon.letters()).in_language("de") is letters


def test_a_respelling_is_read_in_the_language_that_the_grammar_declares(run, tmp_path):
    (tmp_path / "g.gram").write_text("#JSGF V1.0 UTF-8 ru;\ngrammar g;\npublic <a> = позвони (Siobhan | Sergio);")
    (tmp_path / "my.dict").write_text("Siobhan = ши-вон\nSergio = /ˈsɛrdʒo/\n")
    subprocess.run(["espeak-ng", "-v", "ru", "-s", "140", "-w", tmp_path / "said.wav", "позвони шивон"], check=True)
    options = "-g", tmp_path / "g.gram", "--lexicon", tmp_path / "my.dict", "--rescore", "none", "--threshold", 0
    assert "позвони Siobhan" in run("recognize", *options, tmp_path / "said.wav")[1]


@pytest.mark.parametrize(
    ("language", "phrase"), [("de", "LED-Streifen durch Küche 50%"), ("fr", "l'entrée"), ("zh-CN", "打开TV 音樂")]
)
def test_guesses_paste_back_as_the_same_phones(run, tmp_path, language, phrase):
    (tmp_path / "g.txt").write_text(phrase)
    shown = run("grammar", "check", tmp_path / "g.txt", "--language", language)[1]
    (tmp_path / "my.dict").write_text("\n".join(line for line in shown.splitlines() if " = " in line))
    lexicon = Lexicon.english().in_language(language)
    assert lexicon.extended(tmp_path / "my.dict").pronounce_all(phrase.split()) == lexicon.pronounce_all(phrase.split())
    again = run("grammar", "check", tmp_path / "g.txt", "--language", language, "--lexicon", tmp_path / "my.dict")[1]
    assert "Guessed" in shown and "Guessed" not in again


def test_capitals_may_be_spelled_and_a_stop_may_make_an_ordinal():
    german = Lexicon.english().in_language("de")
    assert german.pronounce("ell-eh-deh-Streifen")[0] in german.pronounce("LED-Streifen")
    assert {german.pronounce(word)[0] for word in ("eins", "erste", "ersten")} <= set(german.pronounce("1."))
    review = Grammar.from_phrases(["Schule 5"]).review(german, oasis.Model.load().units)
    assert review.guessed == {"Schule": ("SH", "UW", "L", "AH")}


@pytest.mark.parametrize(
    ("language", "typed", "slots"),
    [
        ("de", "von fünf bis einundzwanzig", {"low": 5, "high": 21}),
        ("en", "von twenty one bis a hundred", {"low": 21, "high": 100}),
        ("en", "von twenty bis 7", {"low": 20, "high": 7}),
        ("en", "von twenty bis two hundred", {}),
    ],
)
def test_a_range_may_be_typed_in_words(language, typed, slots):
    intents = {"Span": {"data": [{"sentences": ["von {n:low} bis {n:high}"]}]}}
    templates = {"language": language, "intents": intents, "lists": {"n": {"range": {"from": 1, "to": 100}}}}
    assert Grammar.from_text(json.dumps(templates)).match(typed).slots == slots


def test_words_are_neither_options_nor_markup(tmp_path):
    german = Lexicon.english().in_language("de")
    assert german.pronounce("[[haus]]") == german.pronounce("<haus>") == german.pronounce("--haus")


@pytest.mark.parametrize("language", ["de", "es", "it", "nl"])
def test_numbers_are_those_of_another_library(language):
    grammar = Grammar.load(f"builtin:number?max=120;language={language}")
    for value in (*range(23), 40, 57, 99, 100):
        assert grammar.match(num2words(value, lang=language).replace("één", "een")).slots == {"number": value}, value
    assert not grammar.match(num2words(121, lang=language))


def test_whisper_is_offered_both_spellings():
    assert in_words(["auf", "21", "Grad"], "de") == "auf einundzwanzig Grad"
    assert in_digits("pon treinta y dos grados".split(), "es") == "pon 32 grados"


def test_a_grammar_is_heard_in_the_language_that_it_declares():
    recognizer = oasis.Recognizer(Grammar.from_text(GERMAN.format("digits")))
    assert recognizer.model.lexicon.language == "de"
    assert recognizer._task.interpret(["Lautstärke", "vier", "null"]).slots == {"digits": "40"}
    assert oasis.Recognizer(Grammar.from_text(GERMAN.format("digits")), language="en").model.lexicon.is_english
    assert (
        Grammar.from_text('<GRAMMAR LANGID="40c"><RULE NAME="a" TOPLEVEL="ACTIVE"><P>oui</P></RULE></GRAMMAR>').language
        == "fr_FR"
    )


def test_real_serbian_commands(shared):
    recognizer = oasis.Recognizer(shared / "speech/tasks/serbian.gram", threshold=0)
    clips = read_corpus(shared / "speech/dev/serbian.jsonl")[::4]
    assert sum(recognizer.recognize(clip.audio).text == clip.text for clip in clips) >= 0.8 * len(clips)


def test_the_command_takes_a_language(command, tmp_path):
    subprocess.run(["espeak-ng", "-v", "es", "-s", "140", "-w", tmp_path / "said.wav", "cuarenta y siete"], check=True)
    options = "-g", "builtin:number?min=40;max=50", "--language", "es", "--threshold", 0, "--json"
    assert json.loads(command("recognize", *options, tmp_path / "said.wav").stdout)["slots"] == {"number": 47}


def test_what_cannot_be_done_says_why():
    with pytest.raises(LexiconError, match="espeak-ng has no language 'xx'"):
        oasis.Recognizer("digits", language="xx")
    with pytest.raises(UsageError, match="a language is a code"):
        oasis.Recognizer("digits", language="--help")
    with pytest.raises(GrammarError, match="date is English, not 'de'"):
        oasis.Recognizer("builtin:date", language="de")


def test_rhasspys_english_days_are_refused_in_another_language_until_they_are_listed(tmp_path):
    (path := tmp_path / "sentences.ini").write_text("[Wecker]\nwecke mich am ($rhasspy/days){tag}\n")
    with pytest.raises(GrammarError, match=r"sentences.ini:2: \$rhasspy/days is English, not 'de'; list .*days$"):
        oasis.Recognizer(path, language="de")
    (tmp_path / "slots/rhasspy").mkdir(parents=True)
    (tmp_path / "slots/rhasspy/days").write_text("Montag\nDienstag\n")
    assert oasis.Recognizer(path, language="de").grammar.match("wecke mich am montag").slots == {"tag": "Montag"}


def test_without_espeak_only_a_language_that_was_asked_for_is_an_error(without_espeak, caplog):
    with pytest.raises(LexiconError, match="need the program espeak-ng: install it"):
        oasis.Recognizer("digits", language="de")
    with caplog.at_level(logging.WARNING):
        assert oasis.Recognizer(Grammar.from_text(GERMAN.format("digits"))).model.lexicon.is_english
    assert "is heard as English" in caplog.text


def test_training_takes_the_language_s_pronunciations(run, tmp_path, monkeypatch):
    monkeypatch.setattr("oasis.training.align.flat_start._NETWORK_UPDATES", 300)
    (tmp_path / "corpus").mkdir()
    for voice, word, speed in product(("m1", "m3", "f1", "f2"), ("cinco", "ocho", "nueve"), ("120", "170")):
        path = tmp_path / "corpus" / f"{voice}-{word}-{speed}.wav"
        subprocess.run(["espeak-ng", "-v", f"es+{voice}", "-s", speed, "-w", path, word], check=True)
        path.with_suffix(".txt").write_text(word)
    (tmp_path / "small.toml").write_text("gaussians = 1")
    options = "--language", "es", "--system", "hmm", "--recipe", tmp_path / "small.toml", "--jobs", 1
    assert run("train", tmp_path / "corpus", *options, "-o", tmp_path / "model")[0] == 0
    model = oasis.Model.load(tmp_path / "model")
    assert model.lexicon.language == "es" and {"CH", "TH"} <= set(model.units)
    recognizer = oasis.Recognizer(Grammar.from_phrases(["5", "8", "9"]), model=model, threshold=0)
    assert recognizer.recognize(tmp_path / "corpus" / "m1-ocho-120.wav").text == "8"


def test_a_loanword_may_be_said_as_in_english_and_a_short_word_may_not():
    dutch = Lexicon.english().in_language("nl")
    assert {ways[1] for ways in dutch.pronounce("timer")} >= {"IY", "AY"}
    assert "AY" not in {phone for ways in dutch.pronounce("die") for phone in ways}
