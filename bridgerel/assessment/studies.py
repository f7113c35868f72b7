"""Which study each kind of structure gets."""

from bridgerel._types import FilePath
from bridgerel.assessment.beam import BeamStudy
from bridgerel.assessment.column import ColumnStudy
from bridgerel.assessment.monitor import MonitorStudy
from bridgerel.assessment.study import Study
from bridgerel.bridge import Bridge, Deck, Structure
from bridgerel.bridge.monitored import MonitoredSection
from bridgerel.errors import InputError


def study_of(bridge: Structure, surrogate: FilePath | None) -> Study:
    if isinstance(bridge, Bridge):
        return ColumnStudy(bridge, surrogate)
    if surrogate is not None:
        raise InputError(f"{bridge.name}: only a column takes a surrogate, hazard or PGA.")
    if isinstance(bridge, Deck):
        from bridgerel.assessment.deck import DeckStudy  # Numba is slow to import

        return DeckStudy(bridge)
    if isinstance(bridge, MonitoredSection):
        return MonitorStudy(bridge)
    return BeamStudy(bridge)
