"""A voyage as her instruments would send it."""

from collections.abc import Iterator
from datetime import UTC, datetime

from drivers.formats.sentence import wrap
from onboard.simulation.voyage import RATE_HZ, Columns


def _angle(degrees: float, width: int, letters: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 4), 60)
    return f"{whole:0{width}.0f}{minutes:07.4f},{letters[degrees < 0]}"


def _once_a_second(row: dict[str, float]) -> Iterator[tuple[str, str]]:
    moment = datetime.fromtimestamp(round(row["time"], 2), UTC)
    clock = f"{moment:%H%M%S.%f}"[:9]
    position = f"{_angle(row['latitude_deg'], 2, 'NS')},{_angle(row['longitude_deg'], 3, 'EW')}"
    yield "gps", wrap(f"GPZDA,{clock},{moment:%d,%m,%Y},,")
    yield "gps", wrap(f"GPGGA,{clock},{position},1,10,0.9,12.0,M,,M,,")
    yield "log", wrap(f"VWVHW,,T,,M,{row['speed_kn']:.1f},N,,K")
    yield "motion", wrap("PSXN,20,0,0,0,0")
    if "wind_speed_kn" in row:
        yield "wind", wrap(f"WIMWD,{row['wind_direction_deg']:.1f},T,,M,{row['wind_speed_kn']:.1f},N,,M")


def telegrams(columns: Columns) -> Iterator[tuple[float, str, str]]:
    """The time, the sensor and the text of each telegram. The radar sends its range alone, and the others NMEA."""
    for index, values in enumerate(zip(*(column.tolist() for column in columns.values()), strict=True)):
        row = dict(zip(columns, values, strict=True))
        time, heading = row["time"], f"{round(row['heading_deg'], 2) % 360:.2f}"
        if index % RATE_HZ == 0:
            yield from ((time, sensor, text) for sensor, text in _once_a_second(row))
        attitude = f"{row['roll_deg']:.2f},{row['pitch_deg']:.2f},{heading}"
        yield time, "motion", wrap(f"PSXN,23,{attitude},{-row['heave_m']:.2f}")
        yield time, "gyro", wrap(f"HEHDT,{heading},T")
        if "radar_range_m" in row:
            yield time, "radar", f"{row['radar_range_m']:.3f}"
