"""The bridge file: its schema, and how it is read."""

from bridgerel.bridge.loading import load_bridge
from bridgerel.bridge.schema import Bridge

__all__ = ["Bridge", "load_bridge"]
