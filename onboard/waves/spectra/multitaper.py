"""Thomson's multitaper spectra (Rossi et al. 2020, equations 5 and 6)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Flags, Floats
from onboard.waves.spectra.spectrum import Spectrum, as_channels, one_sided, sum_products, tapered


@lru_cache(maxsize=4)
def _slepians(length: int, half_bandwidth: float, count: int) -> Floats:
    from scipy.signal.windows import dpss  # scipy.signal takes half a second to import

    return np.ascontiguousarray(dpss(length, half_bandwidth, count, norm=2), dtype=float).reshape(count, length)


def _runs(whole: Flags) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(whole, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def multitaper(samples: ArrayLike, rate_hz: float, *, bandwidth_hz: float = 0.012) -> Spectrum:
    """Multitaper spectra of an evenly sampled record, shape (samples,) or (channels, samples), with NaN in its gaps.

    S(f) = 2 mean |Σ v x exp(-2πi f t)|² / rate, in units² per Hz, over Slepian tapers v of unit energy (Rossi et al.
    2020, equations 5 and 6). `bandwidth_hz` is 2W. Each unbroken stretch gets 2NW - 1 tapers of its own, and all
    tapers weigh the same.
    """
    record = as_channels(samples, rate_hz)
    if not 0 < bandwidth_hz < rate_hz / 2:
        raise InputError(f"the bandwidth must lie between 0 and half the sampling rate, not {bandwidth_hz}")
    channels, length = record.shape
    total = np.zeros((channels, channels, length // 2 + 1), complex)
    tapers = used = 0
    for start, end in _runs(~np.isnan(record.sum(axis=0))):
        half_bandwidth = (end - start) * bandwidth_hz / rate_hz / 2
        if (count := int(2 * half_bandwidth + 1e-9) - 1) < 1:
            continue
        stretch = np.ascontiguousarray(record[:, start:end])
        transforms = np.fft.rfft(tapered(stretch, _slepians(end - start, half_bandwidth, count)), length)
        total += sum_products(transforms, np.arange(transforms.shape[1]), np.ones(count))
        tapers, used = tapers + count, used + end - start
    if not tapers:
        raise InputError(f"the record has no unbroken {2 / bandwidth_hz:.0f} s; use a greater bandwidth_hz")
    return Spectrum(
        frequency_hz=np.fft.rfftfreq(length, 1 / rate_hz),
        cross=total * (one_sided(length) / (rate_hz * tapers)),
        bandwidth_hz=bandwidth_hz,
        relative_uncertainty=tapers**-0.5,
        duration_s=used / rate_hz,
        smoothing="box",
    )
