"""What an estimator is given."""

from dataclasses import dataclass

from onboard.config.estimator import RESPONSES, Response
from onboard.numerics import Floats
from onboard.vessel.response import HeaveFrom
from onboard.waves.spectra.welch import RollingWelch
from onboard.waves.wind_sea import Wind


@dataclass(frozen=True)
class Observation:
    """One window at 10 Hz. Rows of `motions`, and the channels of `welch`, are in the order of `RESPONSES`."""

    end: int  # the number of the sample after the last, counted from the epoch
    motions: Floats  # (responses, samples), with NaN in the gaps
    heading: Floats  # (samples,), radians, with no gaps
    speed: Floats  # (samples,), m/s, with no gaps
    channels: tuple[Response, ...]  # those fit to be used
    interval_s: tuple[float, ...]  # between the samples of each of those, as its sensor sent them
    welch: RollingWelch
    depth_m: float | None
    wind: Wind | None = None
    speed_spread: float = 0.0  # m/s: the standard deviation of a current that hides in `speed`
    heave_from: HeaveFrom = "unit"
    heave_row: int = 0  # a later row, if heave comes from a sensor elsewhere

    @property
    def start(self) -> int:
        return self.end - len(self.heading)

    @property
    def rows(self) -> list[int]:
        return [self.heave_row if channel == "heave" else RESPONSES.index(channel) for channel in self.channels]
