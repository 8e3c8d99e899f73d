"""Checks of the analysis and the procedures through libca. Each leaves the IOC as it found it.

The IOC's simulator must be paced: its time passes only with bus accesses and SIM:STEP.
"""

from pathlib import Path

import numpy as np
from epics import ca
from numpy.testing import assert_allclose, assert_array_equal

import physics
from boards import SETTINGS, channel, get, put, text
from machines import must, step_until, until

MINOR, MAJOR, INVALID = 1, 2, 3
STOPPED, OPEN, CLOSED, PLAYBACK, BUSY, FAULT = range(6)
RUNNING, DONE, FAILED, REFUSED, ABORTED = range(1, 6)
_found = {}


def run(check):
    for name in "ADC:FIR", "ADC:IIR_GAIN", "ADC:FIR_GAIN", "ADC:BUNCH_GAIN", "ADC:DELAY", "ADC:TURNS":
        change(name, get(name))
    try:
        check()
    finally:
        must("FB:STOP")
        for name, value in _found.items():
            must(name, value)
        must("FB:START")
        calm()


def change(name, value):
    _found.setdefault(name, get(name))
    must(name, value)


def calm():
    step_until(lambda: get("SIM:AMPLITUDE") < 0.2)


def severity(name):
    return get(name + ".SEVR")


def registers():
    return {name: get(name + "_RBV") for name, *_ in SETTINGS}


def capture(board):
    must(board + ":RING:CAPTURE")
    return get(board + ":RING:DATA").reshape(-1, 480)


def state_is(state, words):
    until(lambda: get("FB:STATE") == state and words in text("FB:MESSAGE"))


def fails(unit, state, words):
    before = registers()
    assert not put(unit + ":START", 1)
    assert get(unit + ":STATE") == state and words in text(unit + ":MESSAGE"), text(unit + ":MESSAGE")
    assert registers() == before


def starts_and_stops_and_says_what_is_wrong():
    assert (get("FB:STATE"), get("FB:LOOP")) == (CLOSED, 1)
    must("FB:LOOP", 0)
    assert (get("FB:STATE"), get("FB:LOOP_RBV")) == (OPEN, 0)
    step_until(lambda: get("SIM:AMPLITUDE") > 49)
    must("FB:START")
    assert get("FB:STATE") == OPEN
    must("FB:LOOP", 1)
    calm()
    must("DAC:COMMUTE", 2)
    assert (get("FB:STATE"), get("FB:LOOP")) == (PLAYBACK, 0)
    must("ADC:COMMUTE", 3)
    must("FB:LOOP", 1)
    assert get("FB:STATE") == CLOSED and not put("FB:LOOP", 2)

    must("FB:STOP")
    assert (get("FB:STATE"), get("ADC:DVALID"), get("DAC:STARTED")) == (STOPPED, 0, 0)
    assert not put("FB:LOOP", 1) and "FB:START" in text("FB:ERROR")
    change("SIM:FAULT:DAC:CLOCK_LOST", 1)
    state_is(FAULT, "DAC has no clock lock")
    assert not put("FB:START", 1) and get("ADC:ACQ_ENABLE") == 0
    must("SIM:FAULT:DAC:CLOCK_LOST", 0)

    must("ADC:RESET")
    must("DAC:RESET")
    must("FB:START")
    state_is(FAULT, "FIFO overflows")
    must("ADC:DELAY", 400)
    must("FB:START")
    state_is(FAULT, "all taps are 0")
    for name, value in ("FIR:APPLY", 1), ("ADC:IIR_GAIN", 9), ("ADC:FIR_GAIN", 5), ("ADC:BUNCH_GAIN", 5):
        must(name, value)
    assert get("FB:STATE") == CLOSED and text("FB:ERROR") == ""
    calm()

    change("SIM:FAULT:DAC:BUS_ERROR", 1)
    state_is(FAULT, "DAC is offline")
    assert severity("FB:LOOP_RBV") == INVALID
    assert not put("FB:STOP", 1) and get("ADC:ACQ_ENABLE") == 0
    must("SIM:FAULT:DAC:BUS_ERROR", 0)
    state_is(STOPPED, "ADC is stopped")


def designs_previews_and_applies_a_filter():
    loaded = get("ADC:FIR_RBV")
    assert_array_equal(get("FIR:PREVIEW"), loaded)
    assert abs(get("FIR:LOOP_PHASE") + 90) < 1
    must("FB:LOOP", 0)
    for name, value in ("FREQ", 5000), ("PHASE", 30), ("TAPS", 12), ("SCALE", 50):
        change("FIR:" + name, value)
    assert not put("FIR:TAPS", 2) and "out of range" in text("FIR:ERROR")
    taps = get("FIR:PREVIEW")
    assert taps.sum() == 0 and not taps[12:].any()
    assert_array_equal(get("ADC:FIR_RBV"), loaded)
    s = 2j * np.pi * get("FIR:RESPONSE:FREQ")

    def curve(name):
        return get(f"FIR:{name}:MAG") * np.exp(1j * np.radians(get(f"FIR:{name}:PHASE")))

    assert_allclose(curve("PREVIEW"), physics.fir(taps, s), atol=1e-3)
    assert_allclose(curve("RESPONSE"), physics.fir(loaded, s), atol=1e-3)
    assert abs(np.degrees(np.angle(physics.fir(taps, 2j * np.pi * 5000))) - 30) < 0.5
    promised = get("FIR:PREVIEW:LOOP_GAIN"), get("FIR:PREVIEW:LOOP_PHASE")
    must("FIR:APPLY")
    assert_array_equal(get("ADC:FIR_RBV"), taps)
    assert (get("FIR:LOOP_GAIN"), get("FIR:LOOP_PHASE")) == promised
    assert_allclose(curve("CHAIN"), physics.chain(taps, 9, 5, 400, s), atol=1e-6)

    # The boards themselves must show that gain, on a steady oscillation.
    change("SIM:FS", 5000)
    change("SIM:SATURATION", 10)
    change("SIM:GROWTH", 3000)
    step_until(lambda: abs(get("SIM:AMPLITUDE") - 10) < 0.1)
    swing = capture("ADC")[:, :390].std(axis=0).mean()
    assert_allclose(capture("DAC")[:, :390].std(axis=0).mean() / swing, promised[0], rtol=0.03)

    assert get("FIR:SUGGEST:IIR_GAIN") == 9
    must("ADC:FIR_GAIN", get("FIR:SUGGEST:FIR_GAIN"))
    must("ADC:BUNCH_GAIN", get("FIR:SUGGEST:FIR_GAIN"))
    assert 12 <= get("FIR:HEADROOM") < 18.1
    assert 127 / 12 < abs(capture("DAC")).max() <= 127 / 4


def analyses_each_capture():
    for _ in range(2):  # lets the last start's transient fade
        capture("DAC")
    capture("ADC")
    assert severity("BEAM:FS") == severity("BEAM:TOP_MODE") == INVALID
    assert severity("BEAM:RMS") == 0 and 1 < get("BEAM:RMS") < 1.1

    change("SIM:SATURATION", 125)
    change("SIM:GROWTH", 2000)
    must("FB:LOOP", 0)
    step_until(lambda: get("SIM:AMPLITUDE") > 124)
    for board in "DAC", "ADC":
        turns = capture(board)
        assert_array_equal(get(board + ":RING:MIN"), turns.min(axis=0))
        assert_array_equal(get(board + ":RING:MAX"), turns.max(axis=0))
        assert_array_equal(get(board + ":RING:CLIPPED"), np.isin(turns, (-128, 127)).sum(axis=0))
        assert get(board + ":RING:CLIPPED").any()
    assert_allclose(get("BEAM:RMS"), np.sqrt(turns.var(axis=0).mean()))
    assert_allclose(get("BEAM:PEAK"), abs(turns - turns.mean(axis=0)).max())
    assert (severity("BEAM:FS"), get("BEAM:TOP_MODE")) == (0, 137)

    change("BEAM:RF", 550e6)
    capture("ADC")
    assert_allclose(get("BEAM:FS"), 6400 * 550 / 499.654, rtol=1e-3)
    must("ADC:TURNS", 10)
    capture("ADC")
    assert severity("BEAM:MODES") == INVALID


def drives_and_damps():
    """A driven mode has the same size in every run. SafeProceduresTest and MachinesIT let modes grow from noise."""
    must("ADC:TURNS", 500)
    before = registers()
    # A faster decay would leave so little to damp that the damping's error bound is near 10%.
    change("SIM:GROWTH", -200)
    change("GD:TURNS", 3000)
    change("GD:DRIVE", 1)
    change("EXCITE:MODE", 137)
    must("GD:START")
    assert (get("GD:STATE"), get("GD:PROGRESS"), get("GD:MODE")) == (DONE, 100, 137) and registers() == before
    assert get("GD:OPEN_TURNS") >= 3000 and "prolonged" not in text("GD:MESSAGE")
    assert_allclose(get("GD:GROWTH"), -200, rtol=0.05)
    rates = get("GD:MODES:GROWTH")
    assert rates[137] == get("GD:GROWTH") and np.isnan(rates[20])
    assert get("GD:MODES:DAMPING")[137] == get("GD:DAMPING") > 1000
    assert get("GD:GROWTH_QUALITY") > 0.99 and get("GD:DAMPING_QUALITY") > 0.99

    # The time is in ms, and the loop closes at 0.
    time, envelope, fit = (get("GD:" + name) for name in ("TIME", "ENVELOPE", "FIT"))
    slopes = np.diff(np.log(np.interp([-1.5, -0.5, 0.5, 1], time, envelope)))
    assert_allclose(slopes[[0, 2]], [-0.2, -0.5e-3 * get("GD:DAMPING")], rtol=0.1)
    assert np.nanmax(abs(fit - envelope)) < 0.03 * envelope.max()
    change("GD:SELECT", 20)
    assert get("GD:ENVELOPE").max() < envelope.max() / 20


def says_why_a_grow_damp_gave_nothing():
    change("GD:TURNS", 1000)
    change("GD:MAX_TURNS", 0)
    change("SIM:GROWTH", -200)
    fails("GD", FAILED, "no mode grew out of the noise")
    assert severity("GD:GROWTH") == severity("GD:MODE") == INVALID
    must("FB:LOOP", 0)
    fails("GD", REFUSED, "the loop is open")
    change("SIM:GROWTH", 5000)
    must("FB:LOOP", 1)
    step_until(lambda: get("SIM:AMPLITUDE") > 30)
    fails("GD", FAILED, "does not hold the beam")


def runs_one_procedure_at_a_time():
    change("SIM:GROWTH", -200)
    change("GD:MAX_TURNS", 10_000_000)
    before = registers()
    ca.put(channel("SNAPSHOT:NAME"), "idle", wait=True)
    must("SNAPSHOT:SAVE")
    change("GD:SELECT", 7)
    ca.put(channel("GD:START"), 1)
    until(lambda: get("FB:LOOP_RBV") == 0)
    # At 20 accesses a turn, the grow/damp cannot end by itself during the checks below.
    cycle_time = get("SIM:CYCLE_TIME")
    change("SIM:CYCLE_TIME", 0.05)
    assert not put("SNAPSHOT:RESTORE", 1) and get("GD:SELECT") == 7
    assert (get("FB:STATE"), get("GD:STATE"), get("FB:LOOP")) == (BUSY, RUNNING, 1)
    for name in "TUNEUP:START", "EXCITE:START", "FB:START", "FB:LOOP", "FIR:APPLY", "ADC:FIR_GAIN":
        assert not put(name, 1) and "grow/damp is running" in text(name.split(":")[0] + ":ERROR"), name
    assert not put("PM:TRIGGER", 1) and severity("PM:MESSAGE") == MAJOR
    must("TUNEUP:ABORT")
    assert get("GD:STATE") == RUNNING
    must("SIM:CYCLE_TIME", cycle_time)
    must("GD:ABORT")
    assert (get("FB:STATE"), get("GD:STATE")) == (CLOSED, ABORTED) and registers() == before

    until(lambda: get("GD:START") == 0)
    ca.put(channel("GD:START"), 1)
    until(lambda: get("GD:STATE") == RUNNING)
    must("FB:STOP")
    assert (get("FB:STATE"), get("GD:STATE")) == (STOPPED, ABORTED)


def excites_a_bunch_and_a_mode():
    change("SIM:GROWTH", -200)
    before = registers()
    change("EXCITE:BUNCH", 77)
    change("EXCITE:TURNS", 40_000)
    must("EXCITE:START")
    rms = get("ADC:RING:RMS")
    assert rms.argmax() == 77 and np.sort(rms)[-2] < 2 and registers() == before
    # On resonance, radiation damping balances half of each turn's kick.
    kick = 12 * 900 / 127 / 2.4e9 * 480 * 6e-4 / (6400 / physics.F0) / 0.2e-3
    assert_allclose(rms[77] * np.sqrt(2), kick / 2 * physics.F0 * 4.5e-3, rtol=0.05)

    change("EXCITE:KIND", 1)
    change("EXCITE:MODE", 333)
    change("EXCITE:FREQ", 6440)
    change("EXCITE:LIMIT", 100)
    must("EXCITE:START")
    assert get("BEAM:TOP_MODE") == 333 and abs(get("EXCITE:FREQ_ACTUAL") - 6440) <= 0.5
    assert abs(get("BEAM:FS") - get("EXCITE:FREQ_ACTUAL")) < 2
    change("EXCITE:LIMIT", 3)
    change("EXCITE:TURNS", 10_000_000)
    must("EXCITE:START")
    assert "until the limit" in text("EXCITE:MESSAGE") and registers() == before


def tunes_up_or_puts_everything_back():
    fails("TUNEUP", FAILED, "unstable")
    calm()
    change("SIM:GROWTH", -200)
    change("SIM:KICKER", 0)
    pattern = np.arange(960) % 50
    must("DAC:RING:LOAD", pattern)
    must("DAC:COMMUTE", 2)
    fails("TUNEUP", FAILED, "no bunch answers")
    assert_array_equal(capture("DAC").ravel(), pattern)
    assert severity("TUNEUP:DELAY") == INVALID

    for name in "FIR:FREQ", "FIR:PHASE", "FIR:SCALE", "EXCITE:FREQ":
        change(name, get(name))
    change("SIM:KICKER", -1100)
    change("SIM:FILLED", 100)
    change("SIM:FS", 4100)
    change("SIM:DELAY", 250)
    change("ADC:RING:BUNCH_OFFSET", 17)
    change("DAC:RING:BUNCH_OFFSET", 200)
    change("TUNEUP:RATE", 1200)  # Much weaker kicks would be bent by their rounding.
    must("TUNEUP:START")
    assert "DELAY 400 -> 250" in text("TUNEUP:CHANGES") and get("FB:STATE") == CLOSED
    assert abs(get("TUNEUP:LOOP_PHASE") - 90) < 3
    assert_allclose(get("TUNEUP:OPEN_DAMPING"), 1 / 4.5e-3, rtol=0.1)
    loaded = [get(f"ADC:{name}_RBV") for name in ("FIR", "IIR_GAIN", "FIR_GAIN", "DELAY")]
    assert 0.9 < get("TUNEUP:DAMPING") / physics.best_damping(4100, -1 / 4.5e-3, -1100, *loaded) < 1.25
    textbook = 6e-4 * physics.RF * get("FIR:LOOP_GAIN") * 1100 / 127 / 0.2e-3 / (2 * 2.4e9 * 4100 / physics.F0)
    assert_allclose(textbook, 1200, rtol=0.1)
    assert_array_equal(get("FIR:PREVIEW"), loaded[0])


def takes_post_mortems():
    def event(reason, cause):
        count = get("PM:COUNT")
        cause()
        until(lambda: get("PM:COUNT") > count)
        assert reason in text("PM:REASON") and get("PM:REACTION") > 0, text("PM:REASON")
        return np.load(text("PM:FILE"))

    def let_time_pass():
        for _ in range(2):
            capture("DAC")

    must("SIM:STEP", 20_000)  # Both buffers must have wrapped since the last start.
    before = registers()
    change("PM:KEEP", 3)
    saved = event("PM:TRIGGER", lambda: must("PM:TRIGGER"))
    assert (saved["format"], saved["format_version"], saved["ADC:DELAY"]) == ("mbfb post-mortem", 1, 400)
    assert_array_equal(saved["ADC:FIR"], get("ADC:FIR"))
    for board in "ADC", "DAC":
        assert_array_equal(saved[board + ":samples"].ravel(), get(board + ":RING:DATA"))
    assert registers() == before and text("PM:MESSAGE") == "saved", text("PM:MESSAGE")
    folder = Path(text("PM:FILE")).parent
    (folder / "notes.npz").touch()

    must("PM:OUTSIDE")
    assert get("PM:COUNT") == 1, "not armed"
    change("PM:ARM", 1)
    ca.put(channel("PM:INPUT.INPA"), "MBFB:GD:DRIVE_RBV CP", wait=True)
    event("outside PV", lambda: change("GD:DRIVE", 1))

    event("DAC lost its clock lock", lambda: (let_time_pass(), change("SIM:FAULT:DAC:CLOCK_LOST", 1)))
    must("SIM:FAULT:DAC:CLOCK_LOST", 0)

    # The watcher's own reads move time on, so it cannot miss the growth.
    let_time_pass()
    change("SIM:GROWTH", 1000)
    saved = event("RMS reached", lambda: must("FB:LOOP", 0))
    swing = saved["ADC:samples"][:, :390].astype(float)
    assert swing[:500].std(axis=0).mean() < 2 and swing[-200:].std(axis=0).mean() > 15
    let_time_pass()
    assert get("PM:COUNT") == 4, "once for each event"
    assert len(list(folder.glob("pm-*.npz"))) == 3 and (folder / "notes.npz").exists()

    must("ADC:TURNS", 100)
    assert severity("PM:WATCH") == MINOR
    folder.rename(folder.with_name("moved"))
    folder.touch()
    assert not put("PM:TRIGGER", 1) and "cannot write" in text("PM:MESSAGE")
    assert get("ADC:COMMUTE_RBV") == 0
