"""Array types, constants and angles."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Flags = NDArray[np.bool_]
Integers = NDArray[np.integer[Any]]

GRAVITY = 9.81
TAU = 2 * np.pi
Z90 = 1.645  # standard deviations to each end of a 90 % interval

_Angle = TypeVar("_Angle", float, Floats)


def as_floats(values: ArrayLike) -> Floats:
    """A caller's numbers, with NaN under any mask. NumPy alone would drop the mask and keep the fill values."""
    if type(values) is np.ndarray:
        return np.asarray(values, float)
    return np.asarray(np.ma.filled(np.ma.asarray(values, float), np.nan))


def present(values: Floats) -> Floats:
    """Those of a row that are not missing. A whole row is not copied."""
    return values if math.isfinite(values @ values) else values[np.isfinite(values)]


def mean_and_variance(values: Floats) -> tuple[float, float]:
    """Of a row with nothing missing, in a third of the time that `mean` and `var` take."""
    mean = values.sum() / len(values)
    centred = values - mean
    return float(mean), float(centred @ centred / len(values))


def wrap(angle: _Angle) -> _Angle:
    """The same angle in radians, from -pi up to pi."""
    return (angle + np.pi) % TAU - np.pi


def mean_angle(angles: Floats) -> float:
    """The circular mean in radians, from 0 to 2 pi."""
    return float(np.angle(np.exp(1j * angles).sum()) % TAU)
