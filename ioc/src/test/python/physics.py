"""The feedback's mathematics in numpy, from the manual and the textbook, as a check on the IOC's."""

import numpy as np

RF = 499.654e6
BUNCHES = 480
F0 = RF / BUNCHES
K = np.arange(16)


def spectrum(turns):
    """Each bucket's Hann-windowed amplitude spectrum, as the RMS over the buckets."""
    n = len(turns)
    window = 1 - np.cos(2 * np.pi * np.arange(n) / n)
    bins = np.fft.rfft((turns - turns.mean(axis=0)) * window[:, None], axis=0)[: n // 2]
    return np.arange(n // 2) * F0 / n, 2 / n * np.sqrt((abs(bins) ** 2).mean(axis=1))


def modes(turns, fs):
    """The Hann-weighted RMS over time of each mode of the analytic signal, in the default band."""
    n = len(turns)
    window = (1 - np.cos(2 * np.pi * np.arange(n) / n)) / np.sqrt(1.5)
    bins = np.fft.fft((turns - turns.mean(axis=0)) * window[:, None], axis=0)
    hertz = np.arange(n) * F0 / n
    bins[(hertz < 1000) | (hertz > 16_000)] = 0
    analytic = 2 * np.fft.ifft(bins, axis=0)
    arrival = np.exp(-2j * np.pi * fs / F0 * np.arange(BUNCHES) / BUNCHES)
    return np.sqrt((abs(np.fft.fft(analytic * arrival, axis=1) / BUNCHES) ** 2).mean(axis=0))


def fir(taps, s):
    return np.polyval(np.asarray(taps, float)[::-1], np.exp(-16 * s / F0))


def chain(taps, iir_gain, fir_gain, delay, s):
    """DAC counts an ADC count, for a motion exp(s t). The kick comes whole turns after its sample."""
    back = np.exp(-s / F0)
    iir = (8 / (1 - 7 / 8 * back) ** 2 - 1 / (1 - 511 / 512 * back)) * 2.0 ** (14 - 24 + iir_gain)
    hold = np.polyval(np.ones(16), back) / 16
    return iir * fir(taps, s) * 2.0 ** (fir_gain - 28) * hold * back ** np.ceil((delay + 1) / BUNCHES)


def taps_with_response(response, fs):
    """The smallest 16 taps with this response at fs and none at DC."""
    angles = 2 * np.pi * fs / F0 * 16 * K
    return np.linalg.pinv([np.ones(16), np.cos(angles), -np.sin(angles)]) @ [0, response.real, response.imag]


def damping(fs, growth, volts, response):
    """The net damping rate under a filter: the mode's root of a driven oscillator's equation."""
    omega = 2 * np.pi * fs
    force = 6e-4 * RF * (volts / 127 / 0.2e-3) * omega / (2.4e9 * fs / F0)

    def residual(s, share):
        return (s - growth - 1j * omega) * (s + 1 / 4.5e-3 + 1j * omega) - share * force * response(s)

    s = growth + 1j * omega
    for share in np.repeat(np.linspace(0.2, 1, 5), 4):
        here = residual(s, share)
        s -= here / (residual(s + 1, share) - here)
    return -s.real


def best_damping(fs, growth, volts, taps, *gains_and_delay):
    """The highest net damping rate of any phase, for a FIR as strong at fs as this one."""
    size = abs(fir(taps, 2j * np.pi * fs))

    def rate(degrees):
        tried = taps_with_response(size * np.exp(1j * np.radians(degrees)), fs)
        return damping(fs, growth, volts, lambda s: chain(tried, *gains_and_delay, s))

    coarse = max(range(0, 360, 20), key=rate)
    return max(rate(degrees) for degrees in range(coarse - 20, coarse + 21, 2))
