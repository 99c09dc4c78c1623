"""The [guidance] table: the limits, and what IMO MSC.1/Circ.1228 leaves open. See docs/reference/guidance.md."""

from pydantic import Field

from drivers.settings import Settings


class GuidanceConfig(Settings):
    # Without it, no way out asks for more speed than she is making.
    top_speed_kn: float | None = Field(default=None, ge=2, le=60)
    steerage_speed_kn: float = Field(default=4.0, ge=0, le=30)  # no way out slows her below this
    least_hs_m: float = Field(default=1.25, ge=0, le=20)  # the top of a slight sea, in WMO code 3700
    resonance_percent: float = Field(default=12.5, ge=1, le=40)  # other implementations take 10 to 15
    # NORDFORSK 1987, for merchant ships. The accelerations are those at the bridge.
    roll_rms_deg: float = Field(default=6.0, gt=0, le=45)
    vertical_rms_g: float = Field(default=0.15, gt=0, le=1)
    lateral_rms_g: float = Field(default=0.12, gt=0, le=1)
    roll_max_deg: float = Field(default=20.0, gt=0, le=60)  # about the largest swing in an hour at that rms
    clear_after_s: float = Field(default=60.0, ge=0, le=3600)
