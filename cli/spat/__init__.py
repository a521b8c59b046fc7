"""spat learns from traffic-signal logs how long each light will stay as it is."""

from typing import TYPE_CHECKING

from spat.errors import SpatError
from spat.situation import Situation

if TYPE_CHECKING:
    from spat.api import forecast, lookup, query

__version__ = "0.2.0"
__all__ = ["Situation", "SpatError", "forecast", "lookup", "query"]


def __getattr__(name: str) -> object:
    """These load DuckDB, which the roadside service does without."""
    if name in ("forecast", "lookup", "query"):
        from spat import api

        return getattr(api, name)
    raise AttributeError(f"module 'spat' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
