"""Has every kernel compiled before it is needed: by the installer, or else while the first data are coming in."""

import numpy as np

from drivers.reading import Channel
from onboard.config import Config
from onboard.config.estimator import SHORTEST_WINDOW_S
from onboard.monitor import Monitor
from onboard.simulation.example import EXAMPLE_VESSEL

_MOTION_UNIT = {Channel.HEAVE: 0.1, Channel.ROLL: 0.003, Channel.PITCH: 0.003}
_IMU = dict.fromkeys((Channel.ACCEL_X, Channel.ACCEL_Y, Channel.ACCEL_Z), 0.03)
_IMU |= dict.fromkeys((Channel.RATE_X, Channel.RATE_Y, Channel.RATE_Z), 0.002)
_MEANS = {Channel.SPEED: 3.0, Channel.ACCEL_Z: -9.81}


def warm_up(config: Config, *, imu: bool = False) -> None:
    """Run a monitor of its own on made-up motions, and throw its report away."""
    time = np.arange(0, SHORTEST_WINDOW_S, 0.1)
    rng = np.random.default_rng(0)
    sizes = (_IMU if imu else _MOTION_UNIT) | {Channel.HEADING: 0.001, Channel.SPEED: 0.0}
    omega = np.linspace(0.5, 0.9, 30)
    values = {
        channel: _MEANS.get(channel, 0.0) + size * np.cos(np.outer(time, omega) + rng.uniform(0, 7, 30)).sum(axis=1)
        for channel, size in sizes.items()
    }
    values[next(iter(sizes))][100] += 20  # a spike, since one kernel is called only for those
    monitor = Monitor(config.with_estimator(every_s=3600))
    monitor.feed_arrays(time, values)
    monitor.finish()
    monitor.live()


def warm_up_example(*, imu: bool = False) -> None:
    """For a ship that has not been described yet. Without a hull, a monitor would call none of the estimators."""
    warm_up(Config(vessel=EXAMPLE_VESSEL), imu=imu)
