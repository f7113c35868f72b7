import errno
import os

import pytest
import xarray as xr

from bridgerel import InputError
from bridgerel.io import netcdf

DATA = {"/": xr.Dataset({"x": ("row", [1.0, 2.0])})}


def test_a_failed_save_leaves_the_old_file_and_nothing_else(write, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = write("kept.nc", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"kept.nc: cannot be written: No space"):
        netcdf.save(path, "campaign", DATA)
    assert [(p.name, p.read_text()) for p in path.parent.iterdir()] == [("kept.nc", "old")]


def test_the_wrong_file_is_named_for_what_it_is(tmp_path, monkeypatch):
    path = tmp_path / "file.nc"
    with monkeypatch.context() as patched:
        patched.setitem(netcdf.FORMATS, "campaign", 99)
        netcdf.save(path, "campaign", DATA)
    with pytest.raises(InputError, match="format 99"):
        netcdf.load(path, "campaign")
    with pytest.raises(InputError, match="this is a bridgerel campaign; expected: surrogate"):
        netcdf.load(path, "surrogate")
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cut short"):
        netcdf.load(path, "campaign")
    DATA["/"].to_netcdf(tmp_path / "foreign.nc", engine="h5netcdf")
    with pytest.raises(InputError, match="not a bridgerel campaign"):
        netcdf.load(tmp_path / "foreign.nc", "campaign")
