"""Yes and no: the plain word, a phrase that means it, or both."""

from oasis.language.builtin.wordings import either, said, seldom
from oasis.language.rules import Bounded, Node, Property, choice, repeated, series

_THAT_IS = "that's | that is | it's | it is | this is | that was"
_THAT_IS_NOT = "that's not | that is not | that isn't | it's not | it is not | it isn't | not"
_THING = "number | name | date | day | time | address | amount | one"
_RIGHT = either(
    "right | correct | true | it | the one | fine | good | okay | me | what I said | what I want",
    said("my | the right | the correct", _THING),
)
_THANKS = "thanks | thank you | thank you very much | thanks a lot"


def boolean() -> Node:
    yes = _answer(
        choice([said("yes"), said("yeah"), said("yep | yup | sure | okay"), said("ok | alright")], [8, 2, 3, 0.2]),
        said("true | correct | right | that's right"),
        either(
            said(_THAT_IS, seldom("all | absolutely | exactly | quite | just"), either(_RIGHT, "great | perfect")),
            said(
                "that sounds | sounds | that looks | looks | that would be | that'd be | that'll be | that will be",
                "good | great | fine | right | perfect | lovely",
                seldom("to me"),
            ),
            either(
                said("I | we", seldom("sure | certainly"), "do | did | have | would | will | can | agree | accept"),
                "I am | we are | I was | it is | it was | it does | that is | there is | they are | you can | you may"
                "| he is | she is | it sure is | I confirm",
            ),
            "absolutely | definitely | certainly | of course | exactly | indeed | affirmative | sure thing | for sure"
            "| all right | perfect | great | fine | good | very good | all good | confirm | confirmed | by all means",
            either(
                said("absolutely | definitely | of course | that's correct | that is correct | it is | I do", "yes"),
                said("I", "think so | guess so | believe so | suppose so | guess | suppose"),
                said("exactly | absolutely | quite", "right | correct"),
                said("I'd | I would", "like | love", "to | that"),
                said("that works | works | that'll work | that will work | that would work | that'll do", "| for me"),
                "go ahead | go for it | please do | do it | let's do it | let's do that | you bet | you got it"
                "| you've got it | you're right | fine by me | why not | uh huh | mm hmm",
            ),
        ),
        f"please | {_THANKS} | then",
    )
    no = _answer(
        choice([said("no"), said("nope"), said("nah")], [8, 2, 0.3]),
        said("false | incorrect | wrong | that's wrong"),
        either(
            said(
                _THAT_IS,
                either(said(seldom("all"), "wrong | incorrect | false | a mistake"), said("the wrong", _THING)),
            ),
            said(_THAT_IS_NOT, seldom("quite"), _RIGHT),
            either(
                said("I | we", "don't | do not | didn't | did not | haven't | have not | wouldn't | won't | can't"),
                said("I don't | I do not", "think so | believe so | agree | want to | want that | need that"),
                "I'm not | I am not | we're not | we aren't | I wasn't | it's not | it is not | it isn't | it wasn't"
                "| it was not | it doesn't | it does not | there isn't",
            ),
            either(
                said(
                    "absolutely | definitely | certainly | of course | I'm afraid | I'd rather | I think | I guess",
                    "not",
                ),
                said(
                    "not",
                    "really | at all | now | right now | today | yet | quite | exactly | this time | at this time",
                ),
                "not at the moment | not interested | I'm not interested",
            ),
            either(
                said("wrong", _THING),
                said("absolutely | definitely", "no"),
                said("that won't work | that doesn't work", "| for me"),
                "no way | no need | negative | never | you got it wrong",
            ),
        ),
        # Alone, some of these would mean yes.
        f"{_THANKS} | I'm good | I'm fine | I'm okay | that's all | that's it | that's okay | that's fine| cancel that",
    )
    return Bounded(choice([Property(yes, "answer", True), Property(no, "answer", False)]), _neither)


def _answer(plain: Node, usual: Node, other: Node, closing: str) -> Node:
    """closing: what may follow the plain word, and means nothing alone."""
    phrased = choice([usual, other])
    words = series([repeated(plain, 1, 3, 0.03), seldom(either(phrased, closing), 0.3)])
    answer = choice([words, series([phrased, seldom(other, 0.02)]), series([usual, plain])], [40, 20, 1])
    opening = seldom("oh | well | actually | sorry | I'm sorry | I said", 0.03)
    return series([opening, answer, seldom("sir | ma'am | sorry | I'm sorry", 0.02)])


def _neither() -> Node:
    """Most hold the sound of an answer."""
    return said(
        "I don't know | don't know | I'm not sure | not sure | maybe | yes and no | you know | hello | right now"
        "| thank you | thanks | hmm | uh uh | huh"
    )
