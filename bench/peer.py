"""Time mne-connectivity's wavelet Granger causality of a pair, in both directions and with no test.

Usage: python peer.py FILE SAMPLES CHANNELS TRIALS RATE, where FILE holds an R array of doubles.
"""

import sys
import time

import mne_connectivity
import numpy as np


def seconds_for_maps(epochs: np.ndarray, rate: float) -> float:
    """One call, on the quarter octaves from 5 Hz up, with wavelets of three cycles."""
    frequencies = 2 ** np.arange(np.log2(5), np.log2(0.46 * rate), 0.25)
    began = time.perf_counter()
    mne_connectivity.spectral_connectivity_epochs(
        epochs,
        method="gc",
        indices=([[0], [1]], [[1], [0]]),
        sfreq=rate,
        mode="cwt_morlet",
        cwt_freqs=frequencies,
        cwt_n_cycles=3,
        gc_n_lags=10,
        verbose=False,
    )
    return time.perf_counter() - began


if __name__ == "__main__":
    shape = [int(size) for size in sys.argv[2:5]]
    values = np.fromfile(sys.argv[1]).reshape(shape[::-1])
    print("mne-connectivity", mne_connectivity.__version__)
    print(round(min(seconds_for_maps(values, float(sys.argv[5])) for _ in range(3)), 3))
