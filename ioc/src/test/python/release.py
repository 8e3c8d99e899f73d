"""Compares the data files that mbfb writes today with those that the release wrote."""

import numpy

# These differ from one file to the next, so only their types are compared.
VARYING = {"time", "PM:REACTION", "format_version"}


def npz_keeps_every_member(released_path, current_path):
    released, current = numpy.load(released_path), numpy.load(current_path)
    for name in released.files:
        assert name in current.files, f"{name} is missing from {current_path}"
        old, new = released[name], current[name]
        same_type = new.dtype == old.dtype or new.dtype.kind == old.dtype.kind == "U"
        assert same_type, f"{name} was {old.dtype} and is {new.dtype}"
        assert new.shape == old.shape, f"{name} had the shape {old.shape} and has {new.shape}"
        assert name in VARYING or numpy.array_equal(new, old), f"{name} was {old} and is {new}"
    time = str(current["time"])
    assert time.endswith("Z") and numpy.datetime64(time[:-1]), f"time is {time}"
