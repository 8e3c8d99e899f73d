"""The rates of a simulated ring, computed in numpy from its settings, which are named as in SimSetting."""

import numpy as np

import physics
from physics import BUNCHES


def bunches(ring):
    """Each filled bucket's number, share of the current and own pole."""
    train = int(ring["FILLED"])
    buckets, currents = np.arange(train), np.ones(train)
    hertz = ring["FS"] * (1 + ring["FS_SPREAD"] / 100 * ((buckets + 0.5) / train - 0.5))
    if ring["CAMSHAFT"] >= 0:
        buckets = np.append(buckets, int(ring["CAMSHAFT"]))
        currents = np.append(currents, ring["CAMSHAFT_CURRENT"])
        hertz = np.append(hertz, ring["CAMSHAFT_FS"])
    return buckets, currents / currents.sum(), -1e3 / ring["DAMPING_TIME"] + 2j * np.pi * hertz


def impedances(ring):
    """The growth rate of each mode that an impedance drives."""
    return {int(ring["MODE" + n]): ring["GROWTH" + n] for n in ("", "2") if ring["MODE" + n] >= 0}


def strength(growth, shares, poles):
    """The weakest resistive impedance that gives its mode this growth, by the dispersion relation."""
    s = growth + 1j * np.linspace(poles.imag.min() - 1, poles.imag.max() + 1, 4001)
    sums = (shares / (s[:, None] - poles)).sum(axis=1)
    real = np.flatnonzero(np.diff(np.sign(sums.imag)))
    return 1 / sums.real[real].max()


def growth_rates(ring):
    """Each mode's open-loop rate: an eigenvalue of its own if an impedance drives it, and else the others' median."""
    buckets, shares, poles = bunches(ring)
    matrix, driven = np.diag(poles), impedances(ring)
    for mode, growth in driven.items():
        shape = np.exp(2j * np.pi * mode * buckets / BUNCHES)
        matrix = matrix + strength(growth, shares, poles) * np.outer(shape, shares * shape.conj())
    values = np.sort(np.linalg.eigvals(matrix).real)[::-1]
    rates = np.full(BUNCHES, np.median(values))
    rates[sorted(driven, key=driven.get, reverse=True)] = values[: len(driven)]
    return rates


def closed_loop(ring, pole, mode, taps):
    """The net damping of a motion with this open-loop pole. The spill of pickup and kicker gives each mode its own gain."""
    spill = ring["SPILL"] / 100
    gain = (1 - spill + spill * np.exp(-2j * np.pi * mode / BUNCHES)) ** 2

    def response(s):
        return gain * physics.chain(taps, *ring["gains_and_delay"], s)

    return physics.damping(pole.imag / 2 / np.pi, pole.real, ring["KICKER"], response)


def mean_damping(ring, modes, taps):
    """The mean over some bunches along the train, for modes that no impedance drives."""
    return np.mean([closed_loop(ring, pole, modes, taps) for pole in bunches(ring)[2][20:-1:70]], axis=0)


def damping_rates(ring):
    """Each mode's closed-loop damping. That of a mode with an impedance is known only if all bunches have one fs."""
    rates = mean_damping(ring, np.arange(BUNCHES), ring["taps"])
    for mode, growth in impedances(ring).items():
        pole = growth + 2j * np.pi * ring["FS"]
        rates[mode] = np.nan if ring["FS_SPREAD"] else closed_loop(ring, pole, mode, ring["taps"])
    return rates


def best_fir_phase(ring):
    """The phase at fs with which a FIR as strong as the loaded one damps the bunches fastest on average."""
    loaded = physics.fir(ring["taps"], 2j * np.pi * ring["FS"])

    def rate(degrees):
        taps = physics.taps_with_response(abs(loaded) * np.exp(1j * np.radians(degrees)), ring["FS"])
        return mean_damping(ring, np.arange(15, BUNCHES, 60), taps).mean()

    start = round(np.degrees(np.angle(loaded)))
    coarse = max(range(start - 40, start + 41, 8), key=rate)
    return max(range(coarse - 6, coarse + 7, 2), key=rate)
