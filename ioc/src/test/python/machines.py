"""Tunes up and measures seeded machines, through Channel Access alone.

The IOC's simulator must be paced: its time passes only with bus accesses and SIM:STEP.
"""

import time
from typing import NamedTuple

import numpy as np

import physics
from boards import PATIENCE, get, put, text

# Relative errors. The rounding of the kicks makes the boards damp a small motion faster than the linear model does.
ALLOWED = {"fs": (-0.01, 0.01), "growth": (-0.05, 0.05), "best": (-0.1, 0.25)}


class Machine(NamedTuple):
    mode: int
    fs: float
    growth: float
    delay: int
    volts: float


def machines(count, seed):
    """The corners of each range first, and the rest drawn at random."""
    corners = [
        Machine(0, 6400, 500, 3, 900),
        Machine(240, 2000, 1000, 8195, -900),
        Machine(479, 10000, 200, 479, 900),
        Machine(241, 10000, 1000, 480, 1200),
        Machine(160, 2000, 200, 482, 900),
    ]
    random = np.random.default_rng(seed)
    return corners[:count] + [
        Machine(
            int(random.integers(480)),
            random.uniform(2000, 10000),
            random.uniform(200, 1000),
            int(random.integers(3, 2000)),
            random.choice([-1, 1]) * random.uniform(800, 1500),
        )
        for _ in range(count - len(corners))
    ]


def must(name, value=1):
    unit = name.split(":")[0]
    assert put(name, value), (name, value, text(unit + ":ERROR"))


def step_until(condition):
    """Steps the simulator until the beam meets a condition, for at most half a simulated second."""
    for _ in range(500):
        if condition():
            return
        must("SIM:STEP", 1000)
    raise AssertionError(f"the mode's amplitude is still {get('SIM:AMPLITUDE')}")


def until(condition):
    """Waits for something that the IOC does by itself."""
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def scramble(random):
    """Leaves the boards fresh from reset, or running on nonsense that may well drive the beam."""
    must("DAC:RESET")
    must("ADC:RESET")
    if random.random() < 0.7:
        must("ADC:FIR", random.integers(-32768, 32768, 16))
        for name, high in ("IIR_GAIN", 25), ("FIR_GAIN", 28), ("BUNCH_GAIN", 28), ("DELAY", 9000), ("TURNS", 8738):
            must("ADC:" + name, random.integers(1, high))
        must("FB:START")
        must("ADC:TURNS", 8738)


def tune_up(machine, random):
    for name, value in ("GROWTH", -150), ("MODE", machine.mode), ("FS", machine.fs), ("DELAY", machine.delay):
        must("SIM:" + name, value)
    must("SIM:KICKER", machine.volts)
    scramble(random)
    must("TUNEUP:START")
    assert get("ADC:DELAY_RBV") == get("TUNEUP:DELAY") == machine.delay
    assert get("FB:LOOP_RBV") == 1
    return {"tune-up fs": get("TUNEUP:FS") / machine.fs - 1}


def grow_and_damp(machine):
    must("SIM:GROWTH", machine.growth)
    # A mode starts from noise, and one that starts low stays small. Only a rate from 2 counts or more is sure to 5%.
    for _ in range(10):
        must("GD:START")
        assert get("GD:MODE") == machine.mode
        if get("GD:MODES:AMPLITUDE")[machine.mode] >= 2:
            break
    loaded = [get(f"ADC:{name}_RBV") for name in ("FIR", "IIR_GAIN", "FIR_GAIN", "DELAY")]
    best = physics.best_damping(machine.fs, machine.growth, machine.volts, *loaded)
    return {
        "grow/damp fs": get("GD:FS") / machine.fs - 1,
        "growth": get("GD:GROWTH") / machine.growth - 1,
        "damping against the best": get("GD:DAMPING") / best - 1,
    }


def capture_the_open_loop(machine):
    must("FB:LOOP", 0)
    step_until(lambda: get("SIM:AMPLITUDE") > 45)
    must("ADC:RING:CAPTURE")
    assert get("BEAM:TOP_MODE") == machine.mode
    return {"capture fs": get("BEAM:FS") / machine.fs - 1}


def numpy_agrees_with_the_last_capture(fs):
    turns = get("ADC:RING:DATA").reshape(-1, 480)[-8192:].astype(np.float32)
    hertz, amplitudes = physics.spectrum(turns)
    np.testing.assert_allclose(get("BEAM:SPECTRUM:FREQ"), hertz)
    np.testing.assert_allclose(get("BEAM:SPECTRUM"), amplitudes, rtol=1e-3, atol=1e-5)
    np.testing.assert_allclose(get("BEAM:MODES"), physics.modes(turns, fs), rtol=0.01, atol=0.002)


def check(count, seed=1):
    random = np.random.default_rng(seed)
    seen = {}
    for index, machine in enumerate(machines(count, seed)):
        print(machine)
        errors = tune_up(machine, random) | grow_and_damp(machine) | capture_the_open_loop(machine)
        print(" ", text("TUNEUP:MESSAGE"), "\n ", text("GD:MESSAGE"))
        if index % 4 == 1:
            numpy_agrees_with_the_last_capture(machine.fs)
        for name, error in errors.items():
            low, high = ALLOWED[name.split()[-1]]
            assert low <= error <= high, (name, error)
            seen.setdefault(name, []).append(error)
    print("worst errors:", ", ".join(f"{name} {min(each):+.3%} to {max(each):+.3%}" for name, each in seen.items()))
