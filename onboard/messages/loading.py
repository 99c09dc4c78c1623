"""Her loading, as an officer enters it."""

from pydantic import ConfigDict

from onboard.messages.base import Message

Range = tuple[float, float]


class Loading(Message):
    """A request. With nothing in it, she goes back to her configuration."""

    model_config = ConfigDict(extra="forbid")

    draught_m: float | None = None
    gm_m: float | None = None
    roll_period_s: float | None = None

    def __str__(self) -> str:
        parts = (
            (self.draught_m, "draught {:g} m"),
            (self.gm_m, "GM {:g} m"),
            (self.roll_period_s, "roll period {:g} s"),
        )
        return ", ".join(text.format(value) for value, text in parts if value is not None) or "as configured"


class LoadingStatus(Message):
    """What is in use, and what may be entered. A range is None if that figure cannot be."""

    draught_m: float | None = None
    gm_m: float | None = None
    roll_period_s: float | None = None
    entered: bool = False  # on the bridge, and not in the configuration
    draught_range_m: Range | None = None
    gm_range_m: Range | None = None
    roll_period_range_s: Range

    def why_not(self, loading: Loading) -> str | None:
        """In words for the bridge."""
        if loading.gm_m is not None and loading.roll_period_s is not None:
            return "Enter GM or the roll period, not both."
        for value, allowed, name, unit in (
            (loading.draught_m, self.draught_range_m, "Draught", "m"),
            (loading.gm_m, self.gm_range_m, "GM", "m"),
            (loading.roll_period_s, self.roll_period_range_s, "Roll period", "s"),
        ):
            if value is not None and allowed is None:
                return f"{name} cannot be used: the configuration lacks the ship's dimensions."
            if value is not None and allowed and not allowed[0] <= value <= allowed[1]:
                return f"{name} must be from {allowed[0]:g} to {allowed[1]:g} {unit} for this ship."
        return None
