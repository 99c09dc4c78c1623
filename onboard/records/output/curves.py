"""A report's spectrum as arrays, whether it was measured or worked out from a ship's motions."""

from dataclasses import dataclass

import numpy as np

from onboard.messages.report import Report
from onboard.numerics import Floats
from onboard.waves.shapes import Jonswap


@dataclass(frozen=True)
class Curve:
    """Densities in m²/Hz at true frequencies. Only a measured spectrum has a 90 % band."""

    frequency_hz: Floats
    density_m2_hz: Floats
    low_m2_hz: Floats | None
    high_m2_hz: Floats | None
    fitted_m2_hz: Floats | None


def curve(report: Report) -> Curve | None:
    """None if the report has no sea, or was stored, which drops its spectrum."""
    if (spectrum := report.spectrum) is None or report.hs_m is None:
        return None
    if (measured := spectrum.measured) and not measured.encounter:
        extras = measured.low_m2_hz, measured.high_m2_hz, measured.fitted_m2_hz
        low, high, fitted = (None if values is None else np.array(values) for values in extras)
        return Curve(np.array(measured.frequency_hz), np.array(measured.density_m2_hz), low, high, fitted)
    frequency = np.array(spectrum.frequency_hz)
    systems = [Jonswap(s.hs_m, s.tp_s, s.gamma or 1.0).density(frequency) for s in report.systems]
    density = 360 * np.array(spectrum.density_m2_hz_deg).mean(axis=1)
    return Curve(frequency, density, None, None, np.sum(systems, axis=0) if systems else None)
