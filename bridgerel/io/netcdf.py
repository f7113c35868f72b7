"""Campaigns, surrogates and assessments on disk: NetCDF-4, marked with a kind and a format."""

import io
import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from bridgerel._types import FilePath
from bridgerel._version import __version__
from bridgerel.errors import InputError
from bridgerel.io.files import write_bytes
from bridgerel.text import read_bytes

FORMATS = {"campaign": 1, "surrogate": 1, "assessment": 1}


def as_json(value: Any) -> str:
    """For attributes, which hold only numbers and text."""
    return json.dumps(value, allow_nan=False)


def save(path: FilePath, kind: str, groups: Mapping[str, xr.Dataset]) -> None:
    """`groups` has the root under "/"."""
    stamp = {"kind": kind, "format": FORMATS[kind], "bridgerel": __version__}
    tree = xr.DataTree.from_dict({**groups, "/": groups["/"].assign_attrs(stamp)})
    # HDF5 does not survive a full disk, so the file is made in memory.
    buffer = io.BytesIO()
    tree.to_netcdf(buffer, engine="h5netcdf")
    write_bytes(path, buffer.getvalue())


def load(path: FilePath, kind: str) -> dict[str, xr.Dataset]:
    """Every group by its path, in memory."""
    content = io.BytesIO(read_bytes(path))
    try:
        with xr.open_datatree(content, engine="h5netcdf", decode_timedelta=False) as tree:
            groups = {node.path: node.to_dataset(inherit=False).load() for node in tree.subtree}
    except (OSError, ValueError, KeyError, RuntimeError):
        raise InputError(
            f"{path}: this is not a bridgerel {kind}: it is not NetCDF-4, or it is cut short."
        ) from None
    attrs = groups["/"].attrs
    if "bridgerel" not in attrs or "format" not in attrs:
        raise InputError(f"{path}: this NetCDF file is not a bridgerel {kind}.")
    if attrs.get("kind") != kind:
        raise InputError(f"{path}: this is a bridgerel {attrs.get('kind')}; expected: {kind}.")
    if attrs["format"] > FORMATS[kind]:
        raise InputError(
            f"{path}: this {kind} has format {attrs['format']}, from bridgerel "
            f"{attrs['bridgerel']}. This version reads up to format {FORMATS[kind]}: upgrade it."
        )
    return groups
