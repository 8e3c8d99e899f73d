"""Sweeps and scans seeded realistic rings through Channel Access, and checks them against numpy.

The IOC's simulator must be paced: its time passes only with bus accesses and SIM:STEP.
"""

import numpy as np
from epics import caput

import physics
from boards import get, put, text
from machines import must, until
from physics import BUNCHES

# With this share of the preset's gain, the taps fit their range at any phase.
GAIN = 0.9


def realistic_ring(seed):
    """Loads the realistic preset with one unstable and one stable impedance, and a spread of its own."""
    random = np.random.default_rng(seed)
    must("SIM:PRESET:REALISTIC")
    mode = int(random.integers(10, 230))
    settings = {
        "MODE": mode,
        "GROWTH": random.uniform(100, 400),
        "MODE2": mode + int(random.integers(30, 240)),
        "GROWTH2": random.uniform(-120, -30),
        "FS_SPREAD": random.uniform(0, 40),
        "CURRENT_SPREAD": random.uniform(10, 40),
    }
    for name, value in settings.items():
        must("SIM:" + name, value)
    must("SIM:STEP", 20_000)
    until(lambda: get("FIR:LOOP_FREQ_RBV") == get("SIM:FS") and abs(get("FIR:LOOP_PHASE") + 90) < 5)


def ring():
    """Each filled bucket's number, share of the current and own pole, from the simulator's settings."""
    train, camshaft = int(get("SIM:FILLED")), int(get("SIM:CAMSHAFT"))
    buckets = np.append(np.arange(train), camshaft)
    currents = np.append(np.ones(train), get("SIM:CAMSHAFT_CURRENT"))
    along = (np.arange(train) + 0.5) / train - 0.5
    hertz = np.append(get("SIM:FS") * (1 + get("SIM:FS_SPREAD") / 100 * along), get("SIM:CAMSHAFT_FS"))
    return buckets, currents / currents.sum(), -1e3 / get("SIM:DAMPING_TIME") + 2j * np.pi * hertz


def strength(growth, shares, poles):
    """The weakest resistive impedance that gives its mode this growth, by the dispersion relation."""
    s = growth + 1j * np.linspace(poles.imag.min() - 1, poles.imag.max() + 1, 4001)
    sums = (shares / (s[:, None] - poles)).sum(axis=1)
    real = np.flatnonzero(np.diff(np.sign(sums.imag)))
    return 1 / sums.real[real].max()


def open_loop_rates():
    """Each mode's rate: an eigenvalue of its own if an impedance drives it, and else the others' median."""
    buckets, shares, poles = ring()
    matrix = np.diag(poles)
    driven = {int(get("SIM:MODE" + n)): get("SIM:GROWTH" + n) for n in ("", "2")}
    for mode, growth in driven.items():
        shape = np.exp(2j * np.pi * mode * buckets / BUNCHES)
        matrix = matrix + strength(growth, shares, poles) * np.outer(shape, shares * shape.conj())
    values = np.sort(np.linalg.eigvals(matrix).real)[::-1]
    rates = np.full(BUNCHES, np.median(values))
    rates[sorted(driven, key=driven.get, reverse=True)] = values[:2]
    return rates


def sweep(seed):
    realistic_ring(seed)
    must("SWEEP:START")
    expected, growth, bound = open_loop_rates(), get("SWEEP:GROWTH"), get("SWEEP:GROWTH_ERROR")
    driven = [int(get("SIM:MODE" + n)) for n in ("", "2")]
    print(seed, text("SWEEP:MESSAGE"), np.round([driven, expected[driven], growth[driven], bound[driven]]).T.tolist())
    error = abs(growth - expected)
    close = error <= 0.1 * abs(expected)
    wrong = np.flatnonzero(~close & (error > bound))
    # A bound is 2.5 uncertainties, so among 480 modes chance alone may take one a little past it.
    assert len(wrong) <= 1 and all(error[wrong] < 2 * bound[wrong]), [(mode, growth[mode], bound[mode], expected[mode]) for mode in wrong]
    # Only mode 0 and its neighbours may drown in the RF noise, and wide bounds must not hide a poor result.
    assert np.isnan(growth).sum() <= 7 and close.sum() >= BUNCHES / 2, (np.isnan(growth).sum(), close.sum())
    assert np.nanmin(get("SWEEP:DAMPING") + get("SWEEP:DAMPING_ERROR")) > 0

    mode = int(get("SIM:MODE"))
    first = text("SWEEP:CAVITY").splitlines()[0]
    assert first.startswith(f"mode {mode} "), first
    # A wider spread can hide a stable impedance within its bound.
    assert get("SIM:FS_SPREAD") > 25 or f"mode {driven[1]} " in text("SWEEP:CAVITY"), text("SWEEP:CAVITY")
    line = (physics.RF + mode * physics.F0 + get("SIM:FS")) / 1e6
    assert abs(float(first.split(": ")[1].split(",")[0]) - line) < 0.002, (first, line)
    return close.sum(), len(wrong), np.isnan(growth).sum(), np.nanmedian(bound)


def best_fir_phase(fs, size, gains_and_delay):
    """The phase of a FIR of this size at fs with which the bunches are damped fastest on average."""
    _, shares, poles = ring()

    def rate(degrees):
        taps = physics.taps_with_response(size * np.exp(1j * np.radians(degrees)), fs)
        spill = get("SIM:SPILL") / 100
        gains = (1 - spill + spill * np.exp(-2j * np.pi * np.arange(15, BUNCHES, 60) / BUNCHES)) ** 2
        return np.mean(
            [
                physics.damping(
                    pole.imag / 2 / np.pi, pole.real, 900, lambda s: gain * physics.chain(taps, *gains_and_delay, s)
                )
                for pole in poles[20:-1:70]
                for gain in gains
            ]
        )

    start = round(get("SCAN:FOUND"))
    coarse = max(range(start - 40, start + 41, 8), key=rate)
    return max(range(coarse - 6, coarse + 7, 2), key=rate)


def phase_scan():
    """Starts from a design that is 10 degrees off the preset's filter, as an operator's might be."""
    fs = get("SIM:FS")
    loaded = physics.fir(get("ADC:FIR_RBV"), 2j * np.pi * fs)
    taps = physics.taps_with_response(GAIN * loaded * np.exp(1j * np.radians(10)), fs).round()
    must("ADC:FIR", taps)
    must("SCAN:START")
    print(text("SCAN:MESSAGE"))
    assert list(get("ADC:FIR_RBV")) == list(taps)
    others = [get(f"ADC:{name}_RBV") for name in ("IIR_GAIN", "FIR_GAIN", "DELAY")]
    error = get("SCAN:BEST") - best_fir_phase(fs, GAIN * abs(loaded), others)
    assert abs(error) <= 5, (error, get("SCAN:SETTINGS"), get("SCAN:FIGURE"))
    return error


def outside_scan():
    """The simulator's cable length stands in for a kicker's delay line, which is one bucket off."""
    must("SIM:PRESET:PLAIN")
    must("SIM:GROWTH", -200)
    assert not put("SCAN:START_PV", 1) and "names no PV" in text("SCAN:MESSAGE")
    caput("MBFB:SCAN:PV", "MBFB:SIM:DELAY", wait=True)
    must("SIM:DELAY", 401)
    must("SCAN:STEPS", 2)
    must("SCAN:START_PV")
    assert (get("SCAN:BEST"), get("SIM:DELAY_RBV")) == (400, 401), text("SCAN:MESSAGE")


def numbers_last(seed, restarts):
    """The train's head and the camshaft, which moves most, keep their numbers from start to start."""
    random = np.random.default_rng(seed)
    train, first = int(random.integers(360, 425)), int(random.integers(BUNCHES))
    must("SIM:START_SEED", seed + 1)
    realistic_ring(seed)
    for name, value in {"SIM:FILLED": train, "SIM:OFFSET": random.uniform(10, 70), "FILL:FIRST": first}.items():
        must(name, value)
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
    """The spectra of one capture of each board are numpy's, and the fs of three is the simulator's."""
    must("SIM:PRESET:PLAIN")
    must("SIM:STEP", 10_000)
    must("NOISE:COUNT", 1)
    must("NOISE:START")
    for board, name in (("ADC", "NOISE:BEAM"), ("DAC", "NOISE:KICKS")):
        hertz, expected = physics.spectrum(get(board + ":RING:DATA").reshape(-1, BUNCHES)[-8192:].astype(float))
        # The IOC averages eight turns first, which folds a little of the higher frequencies down.
        assert np.allclose(get(name)[2:128], expected[2:128], rtol=0.05, atol=0.005), name
    assert np.allclose(get("NOISE:FREQ"), hertz[:256])
    must("NOISE:COUNT", 3)
    must("ADC:RING:CAPTURE")
    must("ADC:RING:CAPTURE")
    error = abs(get("NOISE:FS") - get("SIM:FS"))
    assert get("NOISE:FS.SEVR") < 3 and error <= 2 * get("NOISE:FS_ERROR"), (error, get("NOISE:FS.AMSG"))


def check(count, restarts):
    results = np.array([(*sweep(seed), phase_scan()) for seed in range(count)])
    outside_scan()
    for seed in range(count):
        numbers_last(seed, restarts)
    noise()
    print("modes within 10%, modes past their bound, modes not measured, median bound, error of the best phase:")
    print(results.round(1))
