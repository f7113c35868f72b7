"""Collects the evidence of one update."""

from collections.abc import Sequence

from bridgerel.bridge import Beam, Deck, Structure
from bridgerel.errors import InputError
from bridgerel.inference.deck import for_deck
from bridgerel.inference.evidence import Evidence
from bridgerel.inference.materials import Cores, Rebar, Rebound, pairing_notes
from bridgerel.inference.traffic import Wim

READERS = {kind.kind: kind.read for kind in (Rebound, Cores, Rebar, Wim)}


def gather(bridge: Structure, given: Sequence[Evidence]) -> tuple[list[Evidence], list[str]]:
    """With the bridge file's evidence, each set of results counted once, and the notes on it."""
    for item in given:
        if not isinstance(item, Evidence):
            raise InputError(f'expected evidence such as Cores.read("cores.csv"), not {item!r}.')
    named = [READERS[kind](path) for kind, paths in bridge.evidence for path in paths]
    tests: dict[str, Evidence] = {}
    notes = []
    items = [*given, *named]
    for item in for_deck(bridge, items) if isinstance(bridge, Deck) else items:
        source, digest = item.table.source, item.table.digest
        if isinstance(item, Wim) and isinstance(bridge, Beam):
            raise InputError(
                f"{source}: truck weights cannot update a beam. State its live moment under "
                "[moments]."
            )
        if digest in tests:
            notes.append(
                f"{source}: the same results as {tests[digest].table.source}, counted once."
            )
        else:
            tests[digest] = item
            notes += [f"{source}: {note}." for note in item.notes]
    return list(tests.values()), notes + pairing_notes(list(tests.values()))
