"""A made-up home of 200 entities whose names resemble each other, and what is said in it."""

from random import Random

from oasis.server.home.api import Entity, Home

FLOORS = {
    "Downstairs": ("Kitchen", "Living Room", "Dining Room", "Office", "Hallway", "Laundry Room", "Guest Bathroom"),
    "Upstairs": ("Bedroom", "Guest Bedroom", "Kids Room", "Bathroom", "Landing"),
    "Outside": ("Garage", "Garden", "Front Porch", "Back Porch"),
}
_AREAS = [area for areas in FLOORS.values() for area in areas]
_INDOORS = _AREAS[:-4]
_LIVED_IN = ["Kitchen", "Living Room", "Dining Room", "Office", "Bedroom", "Guest Bedroom", "Kids Room"]
# Each is named after its area, as in "Kitchen Lamp".
_IN_AREAS = {
    ("Light", "light", None): _AREAS,
    ("Ceiling Light", "light", None): _INDOORS,
    ("Lamp", "light", None): _LIVED_IN,
    ("Floor Lamp", "light", None): ["Living Room", "Dining Room", "Office"],
    ("Night Light", "light", None): ["Bedroom", "Kids Room", "Hallway", "Landing"],
    ("Light Strip", "light", None): ["Kitchen", "Living Room", "Kids Room"],
    **{(f"Spot {count}", "light", None): ["Kitchen", "Hallway", "Bathroom"] for count in (1, 2, 3)},
    **{(f"{side} Lamp", "light", None): ["Bedroom", "Guest Bedroom"] for side in ("Left", "Right")},
    ("Plug", "switch", None): [*_LIVED_IN, "Garage", "Garden"],
    ("Heater", "switch", None): ["Bathroom", "Guest Bathroom", "Office", "Garage"],
    ("Fan", "fan", None): ["Living Room", "Bedroom", "Guest Bedroom", "Bathroom", "Guest Bathroom", "Office"],
    ("Blind", "cover", "blind"): ["Kitchen", "Office", "Kids Room", "Bathroom"],
    **{
        (f"{side} Curtain", "cover", "curtain"): ["Living Room", "Dining Room", "Bedroom"] for side in ("Left", "Right")
    },
    ("Speaker", "media_player", None): _LIVED_IN,
    ("TV", "media_player", "tv"): ["Living Room", "Bedroom", "Kids Room"],
    ("Thermostat", "climate", None): _LIVED_IN,
    ("Temperature", "sensor", "temperature"): _AREAS,
    ("Humidity", "sensor", "humidity"): _INDOORS,
    ("Motion", "binary_sensor", "motion"): _AREAS,
    ("Window", "binary_sensor", "window"): _INDOORS,
}
_OTHERS = {
    ("light", None): "Desk Lamp, Desk Light, Reading Lamp, Reading Light, Christmas Tree, Christmas Lights",
    ("switch", None): "Coffee Maker, Coffee Grinder, Dishwasher, Washer, Dryer, Pool Pump, Pond Pump, Printer",
    ("cover", "garage"): "Garage Door",
    ("cover", "gate"): "Garden Gate",
    ("lock", None): "Front Door, Back Door, Side Door, Shed Door",
    ("scene", None): "Movie Night, Movie Time, Good Night, Good Morning, Dinner Time, Bed Time",
    ("script", None): "Leaving Home, Coming Home, Feed the Cat, Feed the Fish",
    ("person", None): "Anna, Hannah, Tom, Tim",
    ("todo", None): "Shopping List, Chores",
    ("vacuum", None): "Robot",
    ("weather", None): "Forecast, Garden Forecast, Work Forecast",
}
AREAS_OF: dict[Entity, str | None] = {
    **{Entity(f"{area} {name}", *kind): area for (name, *kind), areas in _IN_AREAS.items() for area in areas},
    **{Entity(name, *kind): None for kind, names in _OTHERS.items() for name in names.split(", ")},
}
HOME = Home("en", tuple(AREAS_OF), tuple(_AREAS), tuple(FLOORS), ())

# How often each is said. A field is an entity of that domain, or one of `_WORDS`.
_COMMANDS = {
    "turn {on} the {light}": 10,
    "switch the {light} {on}": 3,
    "{light} {on}": 2,
    "turn {on} the {switch}": 5,
    "turn {on} the {fan}": 2,
    "turn {on} the lights in the {area}": 3,
    "turn {on} the {area} lights": 3,
    "turn {on} all the lights {floor}": 1,
    "set the {light} to {percent} percent": 4,
    "set the {light} to {color}": 2,
    "{open} the {cover}": 4,
    "set the {cover} to {percent} percent": 1,
    "{lock_it} the {lock}": 3,
    "is the {lock} locked": 1,
    "set the {climate} to {degrees} degrees": 2,
    "what is the {sensor}": 2,
    "where is {person}": 1,
    "activate {scene}": 2,
    "run {script}": 1,
    "{pause} the {media_player}": 2,
    "set the {media_player} volume to {percent} percent": 1,
    "set a timer for {minutes} minutes": 3,
    "cancel the timer": 1,
    "what time is it": 1,
    "add {item} to my shopping list": 2,
    "play {music} on the {media_player}": 1,
}
_LACKING = (
    "turn {on} the {no_device}",
    "turn {on} the {no_name}",
    "turn {on} the lights in the {no_area}",
    "turn {on} the {no_area} light",
    "{open} the {no_cover}",
    "{lock_it} the {no_lock}",
)
_WORDS = {
    "on": "on, off",
    "open": "open, close",
    "lock_it": "lock, unlock",
    "pause": "pause, resume, mute",
    "area": ", ".join(_AREAS),
    "floor": "upstairs, downstairs",
    "percent": "5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80, 90, 100",
    "degrees": "17, 18, 19, 20, 21, 22, 65, 68, 70, 72",
    "minutes": "2, 3, 5, 8, 10, 12, 15, 20, 30, 45, 50",
    "color": "red, blue, green, white, orange, purple",
    "item": "milk, apples, peanut butter, toilet paper, orange juice, coffee, batteries, brown rice",
    "music": "jazz, the news, classical music, the beatles",
    "no_device": "toaster, sprinkler, dehumidifier, radio, table lamp, wall light, coffee machine, heat pump, oven",
    "no_name": "kitchen fan, garage fan, office TV, bathroom speaker, bedroom heater, kitchen spot 4, hallway plug, "
    "guest bedroom night light, bedroom floor lamp, office light strip, laundry room fan, kids room left lamp",
    "no_area": "attic, basement, sun room, pantry, play room, guest room, master bedroom, side porch, game room, study",
    "no_cover": "skylight, front gate, patio door, bedroom blind, kitchen left curtain, dining room shutter",
    "no_lock": "patio door, cellar door, garden door, office door, mailbox, barn door",
}


def commands(count: int, seed: int, lacking: bool = False) -> list[str]:
    """lacking: for devices and rooms that the home does not have."""
    random, words = Random(seed), {field: each.split(", ") for field, each in _WORDS.items()}
    for entity in HOME.entities:
        words.setdefault(entity.domain, []).append(entity.name)
    patterns = dict.fromkeys(_LACKING, 1) if lacking else _COMMANDS
    chosen = random.choices(list(patterns), list(patterns.values()), k=count)
    return [pattern.format(**{field: random.choice(each) for field, each in words.items()}) for pattern in chosen]
