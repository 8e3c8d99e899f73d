"""Captures of made-up beams, each with its true values, as a check on the IOC's analysis.

Nothing here comes from the simulator. `write` stores one file of int8 samples for each beam, and
prints a line of JSON about it.
"""

import json
from pathlib import Path

import numpy as np

from physics import BUNCHES, F0

FULL = 8738
BUCKETS = np.arange(BUNCHES)
NOISE = np.random.default_rng(0).standard_normal((FULL + 500, BUNCHES), np.float32)


class Beam:
    """A train of bunches. Each bunch's signal scales with its current."""

    def __init__(self, random, turns=FULL, filled=390):
        self.random = random
        self.time = (np.arange(turns) - turns) / F0
        self.current = (BUCKETS < filled) * 1.0
        self.offsets = random.uniform(-10, 10, BUNCHES)
        self.motion = np.zeros((turns, BUNCHES), np.float32)
        self.truth = {"plain": True, "excluded": [], "iirGain": -1}

    def line(self, mode, hertz, amplitude, rate=0.0):
        """Adds motion at mode * F0 + hertz, which has this amplitude at the end of the capture."""
        in_time = amplitude * np.exp((rate + 2j * np.pi * hertz) * self.time + 1j * self.random.uniform(0, 7))
        in_ring = np.exp(2j * np.pi * (mode + hertz / F0) * BUCKETS / BUNCHES)
        self.motion += np.outer(in_time.astype(np.complex64), in_ring.astype(np.complex64)).real
        return self

    def mode(self, mode, fs, amplitude, rate=0.0):
        """Adds the motion that the analysis has to find."""
        self.truth.update(mode=mode, fs=fs, amplitude=amplitude)
        return self.line(mode, fs, amplitude, rate)

    def mains(self, low, high):
        for hertz in 50, 150, 300, 600:
            self.line(0, hertz, self.random.uniform(low, high))
        return self

    def hard(self):
        """Says that the analysis may raise an alarm instead of giving the true values."""
        self.truth["plain"] = False
        return self

    def save(self, path):
        first = self.random.integers(500)
        pickup = (self.motion + self.offsets.astype(np.float32)) * self.current.astype(np.float32)
        pickup += NOISE[first : first + len(pickup)]
        kept = np.setdiff1d(BUCKETS, self.truth["excluded"])
        self.truth["rms"] = float(np.sqrt(pickup.var(axis=0)[kept].mean()))
        self.truth["amplitude"] = self.truth.get("amplitude", 0) * self.current[kept].mean()
        samples = np.clip(np.rint(pickup), -128, 127)
        if self.truth["iirGain"] >= 0:
            samples = top_bits_of_iir(samples, self.truth["iirGain"])
        samples.astype(np.int8).tofile(path)
        return self.truth


def top_bits_of_iir(samples, gain):
    """What the other reading of the manual puts into the RAM. The filter starts out settled."""
    mean = samples.mean(axis=0, dtype=float)
    fast, faster, slow = 8 * mean, 64 * mean, 512 * mean
    out = np.empty_like(samples)
    for turn, sample in enumerate(samples):
        fast = 7 / 8 * fast + sample
        faster = 7 / 8 * faster + fast
        slow = 511 / 512 * slow + sample
        out[turn] = 8 * faster - slow
    return np.clip(np.floor(out * 2.0 ** (14 - 24 + gain - 8)), -128, 127)


def examples(random):
    """A train at 2,500 Hz with mode 137, and what a real ring adds to it."""
    yield "mains", Beam(random).mode(137, 2500, 2).mains(2, 4)
    yield "spur", Beam(random).mode(137, 2500, 2).line(0, 25_000, 3)
    yield "clipped", Beam(random).mode(137, 2500, 250).hard()
    yield "growing", Beam(random).line(0, 6400, 1).mode(137, 6400, 60, 3000).hard()
    yield "two lines", Beam(random).mode(137, 2500, 2).line(0, 9000, 6).hard()
    yield "short", Beam(random, 1024).mode(137, 2500, 10).hard()
    stuck = Beam(random).hard()
    stuck.offsets[:] = 200
    yield "stuck", stuck


def drawn(random, kind):
    mode, fs = int(random.integers(1, BUNCHES)), random.uniform(2000, 12_000)
    amplitude = np.exp(random.uniform(np.log(0.5), np.log(60)))
    turns = int(random.integers(64, 4000)) if kind == "short" else FULL
    beam = Beam(random, turns, int(random.choice([200, 390, 390, 480])))
    beam.current *= random.uniform(0.6, 1.4, BUNCHES)
    if random.random() < 0.5 and kind != "iir":
        beam.mains(0, 6).line(0, random.uniform(20_000, 60_000), random.uniform(0, 6))
    if kind == "quiet":
        return beam
    if kind == "plain":
        return beam.mode(int(random.choice([0, 240, mode, mode])), fs, amplitude)
    if kind == "quadrupole":
        fs, second = min(fs, 7500), amplitude * random.uniform(0.1, 0.6)
        beam.mode(mode, fs, amplitude).line(mode, 2 * fs, second)
        beam.truth["amplitude"] = np.hypot(amplitude, second)  # A mode's amplitude is all its motion in the band.
        return beam
    if kind == "camshaft":
        beam.current[465], beam.truth["excluded"] = 4, [465]
        beam.motion[:, 465] = 50 * np.cos(2 * np.pi * 1.3 * fs * beam.time)
        return beam.mode(mode, fs, amplitude)
    if kind == "iir":
        beam.truth["iirGain"] = int(random.integers(6, 10))
        return beam.mode(mode, fs, random.uniform(25, 60))

    beam.hard()
    if kind == "short":
        return beam.mode(mode, fs, amplitude)
    if kind == "clipped":
        return beam.mode(mode, fs, random.uniform(80, 500))
    if kind == "changing":
        rate = random.choice([-1, 1]) * np.exp(random.uniform(np.log(20), np.log(400)))
        return beam.mode(mode, fs, amplitude * min(1, np.exp(rate * FULL / F0)), rate)
    if kind == "growing":
        beam.line(0, fs * random.uniform(0.9, 1.1), random.uniform(0.5, 3))
        return beam.mode(mode, fs, random.uniform(15, 80), random.uniform(500, 10_000))
    if kind == "rival":
        hertz = fs + random.uniform(600, 3000)
        return beam.mode(mode, fs, amplitude / 4 + 0.5).line(0, hertz, random.uniform(0.2, 3) * (amplitude / 4 + 0.5))
    if kind == "strong quadrupole":
        return beam.mode(mode, fs / 1.6, amplitude / 3 + 0.3).line(mode, fs / 0.8, amplitude / 2 + 0.5)
    if kind == "outside":
        return beam.mode(mode, random.choice([random.uniform(500, 1100), random.uniform(15_800, 28_000)]), amplitude + 6)
    assert kind == "dump"
    beam.mode(mode, fs, amplitude / 3 + 1)
    beam.motion[random.integers(2000, FULL - 100) :] = -beam.offsets
    beam.truth["amplitude"] = 0
    return beam


KINDS = ["plain", "quiet", "quadrupole", "camshaft", "iir", "short", "clipped", "changing", "growing", "rival",
         "strong quadrupole", "outside", "dump"]


def write(folder, first, count):
    """Writes the drawn beams with these seeds, and with seed 0 also the examples."""

    def beams():
        if first == 0:
            yield from examples(np.random.default_rng(0))
        for seed in range(first, first + count):
            kind = KINDS[seed % len(KINDS)]
            yield f"{kind} {seed}", drawn(np.random.default_rng(seed), kind)

    for name, beam in beams():
        print(json.dumps({"name": name, **beam.save(Path(folder) / name)}))
