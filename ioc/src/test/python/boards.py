"""What the end-to-end tests do to the boards' PVs through libca. Each check is one function."""

import ctypes
import mmap
import struct
import threading

import numpy as np
from epics import ca, dbr

PREFIX = "MBFB:"
PATIENCE = 120
_channels = {}

# Each setting with its register, its lowest bit and its range, from the boards' manual.
COMMON = [
    ("RUN_MODE", 0x10, 20, 0, 3),
    ("FPDP_RESET", 0x10, 12, 0, 1),
    ("COMMUTE", 0x10, 4, 0, 3),
    ("ACQ_ENABLE", 0x10, 0, 0, 1),
    ("LAST_ADDR", 0x110, 0, 0, 0xFFFEF),
]
ADC_ONLY = [
    ("PHASE_FALL", 0x120, 24, 0, 255),
    ("PHASE_RISE", 0x120, 16, 0, 255),
    ("DELAY_TRIGGER", 0x130, 0, 0, 1),
    ("DELAY", 0x140, 0, 0, 16384),
    ("IIR_GAIN", 0x1A0, 0, 0, 24),
    ("FIR_GAIN", 0x1C0, 0, 0, 27),
    ("BUNCH_GAIN", 0x1D0, 0, 0, 27),
    ("BUNCH_SELECT", 0x1E0, 0, 0, 479),
] + [(f"FIR:C{k:02}", 0x200 + 0x10 * k, 0, -32768, 32767) for k in range(16)]
SETTINGS = [("ADC:" + name, offset, *rest) for name, offset, *rest in COMMON + ADC_ONLY] + [
    ("DAC:" + name, 0x800000 + offset, *rest) for name, offset, *rest in COMMON
]


def channel(name):
    if name not in _channels:
        _channels[name] = ca.create_channel(PREFIX + name)
        assert ca.connect_channel(_channels[name], timeout=PATIENCE), name
    return _channels[name]


def get(name):
    return ca.get(channel(name), timeout=PATIENCE)


def text(name):
    return bytes(np.atleast_1d(get(name + ".VAL$")).astype(np.uint8)).rstrip(b"\0").decode()


def put(name, value):
    """Puts doubles with a callback and returns whether it succeeded, which pyepics does not tell."""
    numbers = np.atleast_1d(np.asarray(value, dtype=np.float64))
    done, status = threading.Event(), []

    def completed(arguments):
        status.append(arguments.status)
        done.set()

    callback = dbr.make_callback(completed, dbr.event_handler_args)
    data = numbers.ctypes.data_as(ctypes.c_void_p)
    chid = channel(name)
    code = ca.libca.ca_array_put_callback(dbr.DOUBLE, len(numbers), chid, data, callback, ctypes.py_object(None))
    assert code == dbr.ECA_NORMAL, (name, code)
    ca.flush_io()
    assert done.wait(PATIENCE), name
    return status[0] == dbr.ECA_NORMAL


def every_setting_reads_back_and_refuses_what_is_out_of_range():
    others = [(board + ":TURNS", 1, 8738) for board in ("ADC", "DAC")]
    others += [("ADC:RING:BUNCH", 0, 479), ("DAC:RING:BUNCH", 0, 479)]
    for name, low, high in [(name, low, high) for name, _, _, low, high in SETTINGS] + others:
        for value in (high, low, (low + high + 1) // 2):
            assert put(name, value), (name, value)
            assert get(name + "_RBV") == get(name) == value, (name, value)
        for wrong in (low - 1, high + 1, low + 0.5, 2**32 + low, float("nan")):
            assert not put(name, wrong), (name, wrong)
            assert get(name + "_RBV") == get(name) == value, (name, wrong)
            assert name[4:].split(":")[-1] in text(name[:4] + "ERROR"), (name, wrong)

    taps = np.arange(-8, 8) * 4096
    assert put("ADC:FIR", taps) and text("ADC:ERROR") == ""
    assert [get(f"ADC:FIR:C{k:02}") for k in range(16)] == list(taps)
    assert put("ADC:FIR:C03", 7)
    taps[3] = 7
    assert not put("ADC:FIR", taps[:15]) and not put("ADC:FIR", taps * 2)
    assert list(get("ADC:FIR")) == list(get("ADC:FIR_RBV")) == list(taps)

    assert put("ADC:DELAY", 99) and get("ADC:DELAY_NS") == 200
    assert put("ADC:PHASE_RISE", 64) and get("ADC:PHASE_RISE_PS") == 500
    assert put("ADC:PHASE_FALL", 1) and get("ADC:PHASE_FALL_PS") == 7.8125
    assert put("DAC:TURNS", 100) and get("DAC:LAST_ADDR") == 11999
    assert put("DAC:COMMUTE", 2) and get("DAC:LED_Z") == 2

    assert put("ADC:RESET", 1)
    assert (get("ADC:FIR_GAIN"), get("ADC:FPDP_RESET"), get("ADC:CONTROL")) == (0, 1, 0x1000)
    assert not any(get("ADC:FIR"))


def each_put_leaves_the_manuals_word(path):
    with open(path, "r+b") as file:
        crate = mmap.mmap(file.fileno(), 0)
    expected = bytearray(crate)

    def expect(name, value, offset, word):
        assert put(name, value), (name, value)
        struct.pack_into(">I", expected, offset, word)
        for start in (0, 0x800000):
            assert crate[start : start + 0x300] == expected[start : start + 0x300], (name, value)

    for name, offset, shift, low, high in SETTINGS:
        mask = (1 << (high - low).bit_length()) - 1
        for value in (high, low, (2 * low + high + 2) // 3):
            (old,) = struct.unpack_from(">I", expected, offset)
            expect(name, value, offset, old & ~(mask << shift) | (value & mask) << shift)
    expect("ADC:TURNS", 8738, 0x110, 0xFFFEF)
    expect("DAC:RESET", 1, 0x800010, 0x80000000)
    expect("DAC:COMMUTE", 1, 0x800010, 0x10)
    assert crate[:] == expected


def pattern_captures_have_no_seam():
    control = []
    subscription = ca.create_subscription(channel("ADC:CONTROL"), callback=lambda value, **_: control.append(value))
    assert put("SIM:SOURCE", 1) and put("ADC:RING:BUNCH", 300)
    for _ in range(4):
        assert put("ADC:RING:CAPTURE", 1)
        data = get("ADC:RING:DATA").reshape(-1, 480)
        assert len(data) == get("ADC:RING:TURNS") >= 8737
        turn, bunch = np.indices(data.shape)
        assert np.array_equal(data, (data[0, 0] + bunch + 7 * turn).astype(np.int8))
    assert np.array_equal(get("ADC:RING:HISTORY"), data[:, 300])
    assert put("ADC:RING:BUNCH", 7) and np.array_equal(get("ADC:RING:HISTORY"), data[:, 7])
    assert np.allclose(get("ADC:RING:MEAN"), data.mean(axis=0))
    assert np.allclose(get("ADC:RING:RMS"), data.std(axis=0))
    raw = get("ADC:RING:RAW").astype(np.int8).reshape(8738, 480)
    assert (np.diff(raw, axis=1) != 1).sum() <= 1, "one seam, at the stop address"
    assert control and all(word & 1 for word in control) and get("ADC:COMMUTE_RBV") == 0
    ca.clear_subscription(subscription[2])
    assert put("SIM:SOURCE", 0)


def a_loaded_image_reads_back_the_same():
    for turns in (8738, 3):
        image = np.random.default_rng(turns).integers(-128, 128, turns * 480)
        assert put("DAC:RING:LOAD", image) and put("DAC:RING:CAPTURE", 1)
        assert np.array_equal(get("DAC:RING:DATA"), image)
        assert np.array_equal(get("DAC:RING:RAW").astype(np.int8), image)
        assert get("DAC:TURNS") == turns
    assert not put("DAC:RING:LOAD", image[1:]) and "turns of 480" in text("DAC:ERROR")
    assert not put("DAC:RING:LOAD", image + 1) and "128 is out of range" in text("DAC:ERROR")
    assert put("DAC:TURNS", 8738) and put("DAC:COMMUTE", 0)
