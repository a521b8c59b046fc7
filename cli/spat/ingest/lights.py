"""How logs name lights and their colours."""

import re

from spat.ingest.limits import MAX_PHASE

# The states that samples land with. The first five are those of a signal that is running.
RUNNING_STATES = ("green", "yellow", "red", "permissive_green", "permissive_yellow")
STATES = (*RUNNING_STATES, "dark", "flash", "unavailable")
# In the order of their numbers.
J2735_STATES = {
    "unavailable": "unavailable",
    "dark": "dark",
    "stop-then-proceed": "flash",
    "stop-and-remain": "red",
    "pre-movement": "red",
    "permissive-movement-allowed": "permissive_green",
    "protected-movement-allowed": "green",
    "permissive-clearance": "permissive_yellow",
    "protected-clearance": "yellow",
    "caution-conflicting-traffic": "flash",
}
_WORDS = {
    "green": "green g walk",
    "yellow": "yellow y amber flashingdontwalk",
    "red": "red r redclearance allred redamber redyellow dontwalk",
    "permissive_green": "permissivegreen",
    "permissive_yellow": "permissiveyellow",
    "dark": "off",
    "flash": "flash flashing flashingred flashingyellow flashingamber",
}
COLOUR_WORDS = {word: colour for colour, words in _WORDS.items() for word in words.split()} | {
    name.replace("-", ""): colour for name, colour in J2735_STATES.items()
}
# What each prefix adds to a number: pedestrian signals, overlaps and pedestrian overlaps.
PREFIXES = {"": 0, "p": 1000, "o": 2000, "po": 3000}
# The number of every light name in lower case, such as b, p2 or oa. Plain numbers are not listed.
LIGHT_NAMES = {
    **{f"{p}{n}": base + n for p, base in PREFIXES.items() if p for n in range(1, MAX_PHASE + 1)},
    **{f"{p}{chr(96 + n)}": PREFIXES[p] + n for p in ("", "o", "po") for n in range(1, 27)},
}


def is_light(number: int) -> bool:
    return number - number % 1000 in PREFIXES.values() and 1 <= number % 1000 <= MAX_PHASE


def light_number(name: str) -> int | None:
    """The number of a light written like 2, B, P2, OA or POA."""
    name = re.sub(r"(?<!\d)0+(?=\d)", "", name.strip().lower())
    if re.fullmatch("[0-9]{1,4}", name):
        return int(name) if is_light(int(name)) else None
    return LIGHT_NAMES.get(name)


def state_of(text: str) -> str | None:
    """The state that a word stands for, unless --state says otherwise."""
    return COLOUR_WORDS.get(re.sub(r"[\s_.'-]", "", text.lower()))


def is_colour(text: str) -> bool:
    return state_of(text) is not None
