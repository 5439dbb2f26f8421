"""Spelled words: "a double n e", "capital B as in boy", "alpha november november echo"."""

from itertools import groupby
from typing import Any

from oasis.language.builtin.wordings import either, said, seldom
from oasis.language.rules import Node, Phrase, Property, Word, choice, phrase, repeated, series

# For each letter: its code word, and then those of other spelling alphabets and of common use.
_EXAMPLES = """
alpha apple Adam able Alice Albert America Andrew Anna Amy Alex Alfred ant animal airplane Africa Apollo Anthony Angela
Australia Atlanta Alabama alligator Arthur Anne April Amsterdam ace
bravo boy Bob baker banana ball Boston Betty Ben Benjamin Bertie Brian bear bat book blue baby Bill Barbara Bobby bird
bed box bus bee boat Brazil Bruce Brown butter basket Billy bag
charlie cat Charles Chicago Canada car candy California Carol Cathy Chris cookie cake cow coffee China Catherine Cindy
Carl city computer cup Colorado Christmas camel carrot cloud Cuba circle
delta dog David Daniel Denver door Donald Dan duck dad Diana doctor diamond Denmark dollar Dallas Dave Danny Debbie
Dennis Delaware dinosaur dragon drum day deer December Detroit dolphin
echo Edward elephant egg easy Emily Elizabeth England eagle Eric Emma Europe Ellen Eddie earth Ed Edgar Edinburgh Egypt
eight eye ear engine Eve Ethan east
foxtrot Frank fox Fred Freddie Frederick fish father France Florida frog flower fire Friday five Fiona Francis fun food
family farm football four Felix February
golf George girl goat green Gary Georgia good grape Greg Germany garden giraffe gift gold Grace gate game glass gorilla
guitar Greece grass goose Gordon Gina
hotel Henry Harry house hat horse happy hello Helen home Howard Hawaii heart Hannah Harold Holland Houston hand help
honey hospital hippo Hank ham hill
india Ida igloo ice Isaac Italy Indian indigo item ink Irene Ivan island insect Idaho Ireland Ian Iowa Illinois idea
iron image Isabel Iris Israel ivory
juliet John Jack James Joe Jane Japan July June jump jelly Jim Julia Jennifer jam juice Jason Johnny Joseph January
Jerry Jimmy jacket jet Jessica Julie joy Jupiter Jamaica
kilo king kite Kevin kangaroo Kate Karen key kitten Kansas Kentucky kitchen Ken Kelly Kim Keith Katie Kathy koala Kenya
Kenneth kid kiwi Korea
lima Larry Lincoln lion love London Lucy Lisa lemon Linda Louis Laura lamp Leo Lily Luke Lewis Lauren Liverpool leaf
light letter lady lake lollipop Louisiana
mike Mary mother Michael man monkey mom Mark moon money mouse Martin Mexico milk Monday mango Maria Matthew Michigan
Montana map music March May Madrid Molly mountain
november Nancy Nora Nellie Nick no nose north Norway Nathan nurse night nut Nicholas Nevada never Nicole Neil Norman
Nebraska nine nest number name net Natalie noodle
oscar orange ocean Oliver octopus Olivia open Ohio owl olive onion Oregon office Olga Oklahoma Oslo ostrich Otto October
over Omaha Oxford
papa Peter Paul pizza pig Patrick Paris pen pear peach pineapple purple Pam penny puppy Patricia Philip potato people
pencil park pink Portugal panda piano plane party Pete
quebec queen Queenie question quick quiet quarter quilt quality Quentin Quincy quack quiz Qatar quail
romeo Robert Roger Richard rabbit red Rachel rose rain river Ryan radio Ralph Rome Robin Randy Rita Russia Rebecca Rob
rainbow road rock robot ring rat
sierra Sam sugar Sally Samuel snake Susan Sarah sun Steve star Simon Smith Sunday Spain Sandra Scott Sue Stephen Seattle
Sweden six seven September school snow sea sheep Saturday
tango Tom Thomas Tommy tiger Texas Tim table tree Tony toy Ted turtle Tuesday train Timothy Tina Teresa Tennessee
Toronto Tokyo tomato two ten time telephone tea truck taxi
uniform umbrella uncle union unicorn Utah under up united Ursula university Uganda Ukraine Uruguay ultra unit us Una
victor Victoria Vincent violin van victory Virginia violet Vicky Venus Valerie Vermont Vanessa Vera Veronica Venice
Vienna Vietnam vase vanilla vegetable video volcano voice
whiskey William water Walter Washington window Wendy whale Wednesday winter wolf world Willy Wilson Wayne Wisconsin
watermelon white wagon woman west Will Wales watch
x-ray xylophone Xavier Xerox
yankee yellow young yes yo-yo York yoga yak Yolanda year Yvonne Yale Yemen Yellowstone yogurt yesterday you yard yacht
zulu zebra zoo zero Zachary Zoe zipper Zack Zurich Zambia Zimbabwe zone zinc Zeus
"""
_MARKS = {
    "'": "apostrophe",
    "-": "hyphen | dash",
    " ": "space",
    ".": "dot | period | full stop",
    "_": "underscore",
    "@": "at sign",
}


def spelling() -> Node:
    letters, code_words = list[Node](), list[Node]()
    for name, words in groupby(_EXAMPLES.split(), lambda word: word[0].lower()):
        examples = list(map(phrase, words))
        example = choice(examples, [4, 4] + [1] * len(examples[2:]))
        apart = series([_name_of(name), seldom(said("as in | for | like | like in | as for", example), 0.03)])
        # The example tells the letter, so a slurred letter is not judged as a word of its own.
        slurred = series([Phrase((Word(f"{name} as in", "a. as in" * (name == "a")),)), example])
        letters.append(Property(choice([apart, slurred], [15, 1]), "letter", name))
        code_words.append(Property(examples[0], "letter", name))
    upper, lower = (Phrase((Word(f"{kind}case", f"{kind} case"),)) for kind in ("upper", "lower"))
    case = either(Property(either("capital", "capital letter | big", upper), "capital", True), either(lower, "small"))
    times = choice([Property(phrase("double"), "times", 2), Property(phrase("triple"), "times", 3)], [20, 1])
    letter = series([seldom(case, 0.02), seldom(times, 0.02), choice([choice(letters), choice(code_words)], [15, 1])])
    marks = choice([Property(said(words), "letter", mark) for mark, words in _MARKS.items()], [10, 10, 10, 2, 1, 1])
    capitals = seldom(Property(said("all caps | all capitals | in capitals"), "capitals", True), 0.003)
    return series([capitals, repeated(Property(choice([letter, marks], [30, 1]), "characters"), 1, None), capitals])


def value_of(words: list[str], slots: dict[str, Any]) -> str:
    characters = slots["characters"] if isinstance(slots["characters"], list) else [slots["characters"]]
    word = "".join(
        (each["letter"].upper() if "capital" in each else each["letter"]) + each["letter"] * (each.get("times", 1) - 1)
        for each in characters
    )
    return word.upper() if "capitals" in slots else word


def _name_of(letter: str) -> Node:
    if letter == "z":
        return choice([phrase("z"), phrase("zed"), Phrase((Word("z", "zee"),))], [10, 2, 0.1])
    return Phrase((Word(letter, phones="ey" * (letter == "a")),))
