"""spat learns from traffic-signal logs how long each light will stay as it is."""

from spat.api import lookup, query
from spat.errors import SpatError
from spat.situation import Situation

__version__ = "0.2.0"
__all__ = ["Situation", "SpatError", "lookup", "query"]
