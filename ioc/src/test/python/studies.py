"""The PVs of the sweep, the scans, the bunch numbers and the noise, through Channel Access.

The IOC's simulator must be paced: its time passes only with bus accesses and SIM:STEP. The IOC's poll then still makes the
noise differ from run to run, so the margins here are wide. RealisticStudiesTest and NoiseTest hold the accuracy.
"""

import numpy as np
from epics import caput
from numpy.testing import assert_allclose

import physics
from boards import get, put, text
from machines import must
from physics import BUNCHES

# The simulator's default ring.
MODE, GROWTH, FS, VOLTS, RADIATION = 137, 400, 6400, 900, -1 / 4.5e-3


def damping(growth):
    """The net damping that the loaded filter gives a mode."""
    loaded = [get(f"ADC:{name}_RBV") for name in ("FIR", "IIR_GAIN", "FIR_GAIN", "DELAY")]
    return physics.damping(FS, growth, VOLTS, lambda s: physics.chain(*loaded, s))


def sweep():
    """Measures the unstable mode and its neighbour."""
    must("SWEEP:FIRST", MODE)
    must("SWEEP:LAST", MODE + 1)
    must("SWEEP:START")
    growth, bounds = get("SWEEP:GROWTH"), get("SWEEP:GROWTH_ERROR")
    assert list(np.flatnonzero(~np.isnan(growth))) == [MODE, MODE + 1], text("SWEEP:MESSAGE")
    assert_allclose(growth[MODE], GROWTH, rtol=0.25)
    assert abs(growth[MODE + 1] - RADIATION) < 3 * bounds[MODE + 1] < 1000, (growth[MODE + 1], bounds[MODE + 1])
    assert_allclose(get("SWEEP:DAMPING")[MODE], damping(GROWTH), rtol=0.25)
    assert 0 < get("SWEEP:DAMPING_ERROR")[MODE] < 500

    first = text("SWEEP:CAVITY").splitlines()[0]
    assert first.startswith(f"mode {MODE} "), first
    line = (physics.RF + MODE * physics.F0 + FS) / 1e6
    assert abs(float(first.split(": ")[1].split(",")[0]) - line) < 0.002, (first, line)
    print(text("SWEEP:MESSAGE"), growth[MODE + 1], bounds[MODE + 1], get("SWEEP:DAMPING")[MODE] / damping(GROWTH))


def phase_scan():
    taps = get("ADC:FIR_RBV")
    must("SCAN:STEPS", 2)
    must("SCAN:START")
    assert list(get("ADC:FIR_RBV")) == list(taps)
    found = np.degrees(np.angle(physics.fir(taps, 2j * np.pi * FS)))
    assert_allclose(get("SCAN:SETTINGS"), found + np.arange(-20, 21, 10), atol=2)
    assert_allclose(get("SCAN:FIGURE")[2], damping(RADIATION), rtol=0.25)
    # The default filter has the textbook's phase, which is within 10 degrees of the best.
    assert abs(get("SCAN:BEST") - get("SCAN:FOUND")) < 15, text("SCAN:MESSAGE")
    print(text("SCAN:MESSAGE"), get("SCAN:FIGURE") / damping(RADIATION))


def outside_scan():
    """The simulator's cable length stands in for a kicker's delay line, which is one bucket off."""
    must("SIM:GROWTH", -200)
    assert not put("SCAN:START_PV", 1) and "names no PV" in text("SCAN:MESSAGE")
    caput("MBFB:SCAN:PV", "MBFB:SIM:DELAY", wait=True)
    must("SIM:DELAY", 401)
    must("SCAN:START_PV")
    assert (get("SCAN:BEST"), get("SIM:DELAY_RBV")) == (400, 401), text("SCAN:MESSAGE")


def numbers_last(seed, restarts):
    """The train's head and the camshaft, which moves most, keep their numbers from start to start."""
    random = np.random.default_rng(seed)
    train, first = int(random.integers(360, 425)), int(random.integers(BUNCHES))
    must("SIM:START_SEED", seed + 1)
    must("SIM:PRESET:REALISTIC")
    must("SIM:FILLED", train)
    for name, low, high in ("OFFSET", 10, 70), ("FS_SPREAD", 0, 40), ("CURRENT_SPREAD", 10, 40):
        must("SIM:" + name, random.uniform(low, high))
    must("SIM:STEP", 20_000)
    must("FILL:FIRST", first)
    must("FILL:START")
    must("FILL:AUTO", 1)
    camshaft, offsets = (int(get("SIM:CAMSHAFT")) + first) % BUNCHES, set()
    for _ in range(restarts):
        must("FB:START")
        assert get("FILL:NUMBERED") == 1, text("FILL:MESSAGE")
        must("ADC:RING:CAPTURE")
        means = abs(get("ADC:RING:MEAN"))
        assert means[first - 1] < 0.2 and means[first] > 2, (first, np.roll(means, 3 - first)[:6])
        assert get("ADC:RING:RMS").argmax() == camshaft == get("FILL:BUNCH_SELECT_RBV")
        offsets.add(get("ADC:RING:BUNCH_OFFSET_RBV"))
    assert len(offsets) > restarts / 2, offsets
    must("FILL:AUTO", 0)


def noise():
    """The spectra of one capture of each board are numpy's."""
    must("SIM:PRESET:PLAIN")
    must("SIM:STEP", 10_000)
    must("NOISE:COUNT", 1)
    must("NOISE:START")
    for board, name in (("ADC", "NOISE:BEAM"), ("DAC", "NOISE:KICKS")):
        hertz, expected = physics.spectrum(get(board + ":RING:DATA").reshape(-1, BUNCHES)[-8192:].astype(float))
        # The IOC averages eight turns first, which folds a little of the higher frequencies down.
        assert np.allclose(get(name)[2:128], expected[2:128], rtol=0.05, atol=0.005), name
    assert np.allclose(get("NOISE:FREQ"), hertz[:256])


def check(rings, restarts):
    sweep()
    phase_scan()
    outside_scan()
    for seed in range(rings):
        numbers_last(seed, restarts)
    noise()
