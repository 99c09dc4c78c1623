"""The `motion` message: her latest samples, and their forecast."""

from onboard.messages.base import Message, Stamped


class Trace(Message):
    """One motion just past and just ahead. `skill` is the share of its variance lately foretold 5 s ahead."""

    samples: tuple[float | None, ...]  # `interval_s` apart, the last at `time`
    forecast: tuple[float, ...] = ()  # a second apart, the first a second after `time`
    skill: float | None = None


class LiveMotion(Stamped):
    interval_s: float
    heading_deg: float | None = None
    heave_m: Trace | None = None
    roll_deg: Trace | None = None
    pitch_deg: Trace | None = None
