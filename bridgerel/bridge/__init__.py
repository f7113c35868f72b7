"""The bridge file: its schema, and how it is read."""

from bridgerel.bridge.beam import Beam
from bridgerel.bridge.deck import Deck
from bridgerel.bridge.loading import Structure, load_bent, load_bridge
from bridgerel.bridge.schema import Bridge

__all__ = ["Beam", "Bridge", "Deck", "Structure", "load_bent", "load_bridge"]
