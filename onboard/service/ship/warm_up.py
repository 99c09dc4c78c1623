"""Has every kernel compiled while the first minutes of data are still coming in."""

import numpy as np

from drivers.reading import Channel
from onboard.config import Config
from onboard.config.estimator import SHORTEST_WINDOW_S
from onboard.monitor import Monitor


def warm_up(config: Config) -> None:
    """Run a monitor of its own on made-up motions, and throw its report away."""
    time = np.arange(0, SHORTEST_WINDOW_S, 0.1)
    rng = np.random.default_rng(0)
    sizes = {Channel.HEAVE: 0.1, Channel.ROLL: 0.003, Channel.PITCH: 0.003, Channel.HEADING: 0.001}
    omega = np.linspace(0.5, 0.9, 30)
    values = {c: size * np.cos(np.outer(time, omega) + rng.uniform(0, 7, 30)).sum(axis=1) for c, size in sizes.items()}
    values[Channel.SPEED] = np.full(len(time), 3.0)
    monitor = Monitor(config.with_estimator(every_s=3600))
    monitor.feed_arrays(time, values)
    monitor.finish()
    monitor.live()
