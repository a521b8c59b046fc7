"""Text in a CSV file that a spreadsheet would run as a formula, such as the id `=1+1`."""

import re

# Apostrophes may come first, so that text which has one of its own also reads back unchanged.
_FORMULA = re.compile(r"(?![+-][0-9]+(\.[0-9]+)?\Z)'*[=+\-@\t\r]")


def is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text))


def escaped(text: str) -> str:
    """A leading apostrophe makes a spreadsheet take the cell as text."""
    return f"'{text}" if is_formula(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and is_formula(text[1:]) else text
