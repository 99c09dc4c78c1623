"""The ship that is simulated when no other is given. config.toml describes the same one."""

from onboard.config.vessel import Position, Positions, VesselConfig

EXAMPLE_VESSEL = VesselConfig(
    id="aurora",
    length_m=82.8,
    breadth_m=19.2,
    draught_m=6.0,
    block_coefficient=0.65,
    roll_period_s=9.5,
    positions=Positions(motion=Position(), radar=Position(forward_m=38, up_m=12)),
)
