"""A booking line. The caller is a file of mu-law: python examples/booking.py examples/booking-synthesised.ulaw"""

import sys
from pathlib import Path

import oasis

QUESTIONS = {
    "date": ("For which day?", "builtin:date"),
    "number": ("For how many guests?", "builtin:number?min=1;max=20;decimals=0"),
    "digits": ("What is your telephone number?", "builtin:digits?length=10"),
    "boolean": ("{number} guests on {date}, telephone {digits}. Is that right?", "builtin:boolean"),
}
model = oasis.Model.load()  # all calls share it, and the recognisers
recognizers = {slot: oasis.Recognizer(grammar, model=model) for slot, (_, grammar) in QUESTIONS.items()}


def book(packets):
    listener = recognizers["date"].listener(8000, encoding="mu-law", no_input=4, speech_start=True)
    results, answers = listener.stream(packets), {}
    for slot, (prompt, _) in QUESTIONS.items():
        for _ in range(3):
            print(prompt.format(**answers))  # start to play it
            listener.begin_turn(recognizers[slot])
            while (result := next(results, None)) is not None and result.status == "speech-start":
                print("  (the prompt stops)")
            if result is None:
                return None  # the caller hung up
            if result:
                print(f"  {result.text}")
                answers[slot] = result.slots[slot]
                break
            print("I heard nothing." if result.reason == "no speech" else "I did not get that.")
        else:
            return None
    return answers if answers.pop("boolean") else None


with Path(sys.argv[1]).open("rb") as call:
    booking = book(iter(lambda: call.read(160), b""))
print(f"Booked: {booking}" if booking else "Nothing is booked.")
