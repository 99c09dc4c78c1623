"""The names that people give our columns, and the words that say which way one is positive."""

from onboard.records.tables.units import ACCELERATION, ANGLE, LENGTH, POSITION, RATE, SPEED, TIME, Units

CALENDAR = ("year", "month", "day", "hour", "minute", "second", "millisecond")
TIME_PARTS = ("time", "date", *CALENDAR)
HEIGHTS = ("heave_m", "elevation_m")

Meaning = tuple[str, float]  # one of our columns, and the sign

SPELLINGS: dict[str, tuple[str, Units]] = {
    "time": ("time t timestamp datetime utc epoch unixtime epochtime elapsed elapsedtime seconds timeofday", TIME),
    "date": ("date", TIME),
    "year": ("year yyyy yr", TIME),
    "month": ("month mon", TIME),
    "day": ("day dd", TIME),
    "hour": ("hour hh hr", TIME),
    "minute": ("minute min", TIME),
    "second": ("second sec ss", TIME),
    "millisecond": ("millisecond msec", TIME),
    "heave_m": ("heave heaveup", LENGTH),
    "roll_deg": ("roll rollangle heel", ANGLE),
    "pitch_deg": ("pitch pitchangle", ANGLE),
    "sway_m": ("sway", LENGTH),
    "heading_deg": ("heading hdg hdt trueheading headingtrue gyro gyroheading", ANGLE),
    "course_deg": ("course cog courseoverground", ANGLE),
    "speed_kn": ("speed stw spd waterspeed logspeed speedthroughwater", SPEED),
    "ground_speed_kn": ("groundspeed sog speedoverground gpsspeed", SPEED),
    "wind_speed_kn": ("windspeed truewindspeed windspeedtrue tws wspd", SPEED),
    "wind_direction_deg": ("winddirection winddir truewinddirection truewinddir twd wdir", ANGLE),
    "latitude_deg": ("latitude lat", POSITION),
    "longitude_deg": ("longitude lon long lng", POSITION),
    "radar_range_m": ("radarrange radar range airgap", LENGTH),
    "elevation_m": (
        "elevation elev eta surfaceelevation waveelevation seasurfaceelevation waterlevel wave outz",
        LENGTH,
    ),
    "north_m": ("north northing outy", LENGTH),
    "east_m": ("east easting outx", LENGTH),
    **{f"accel_{a}_ms2": (f"accel{a} acc{a} a{a} acceleration{a} {a}accel {a}acc", ACCELERATION) for a in "xyz"},
    **{f"rate_{a}_dps": (f"rate{a} gyro{a} gyr{a} g{a} {a}rate {a}gyro", RATE) for a in "xyz"},
}
NAMES = {spelling: (name, 1.0) for name, (spellings, _) in SPELLINGS.items() for spelling in spellings.split()}
NAMES |= {"west": ("east_m", -1.0), "heavedown": ("heave_m", -1.0)}
# SMC's names, with that maker's signs. An installer can change those, so they yield to any mapping.
MAKER = "smc"
NAMES |= {"smcheave": ("heave_m", 1.0), "smcroll": ("roll_deg", 1.0), "smcpitch": ("pitch_deg", -1.0)}
DEVICES = ("mru", "vru", "imu", "ins", "gps", "gnss", "ship", "vessel", "bow", "buoy")

DIRECTIONS: dict[str, Meaning] = {
    word + ending: meaning
    for word, meaning in {
        "north": ("north_m", 1.0),
        "south": ("north_m", -1.0),
        "east": ("east_m", 1.0),
        "west": ("east_m", -1.0),
        "up": ("elevation_m", 1.0),
        "down": ("elevation_m", -1.0),
    }.items()
    for ending in ("", "ward", "wards")
}
AXES = {"x": "east", "y": "north", "z": "up"}  # as a Spotter has them. Datawell has x north and y west
INITIALS = {"n": "north", "e": "east", "u": "up", "d": "down"}  # they count only as a set of three
DISPLACEMENT = ("displacement", "displ", "disp", "xyz")  # beside an axis, these add nothing

SURFACE = ("sealevel", "watersurfaceelevation", "freesurfaceelevation", "seasurfaceheight", "ssh", "zeta")
# Names that may as well mean something else. They yield to those above, and are passed over with a foreign unit.
LOOSE_NAMES = DIRECTIONS | {letter: DIRECTIONS[word] for letter, word in (AXES | INITIALS).items()}
LOOSE_NAMES |= dict.fromkeys(("vertical", *SURFACE), DIRECTIONS["up"])
# A name that is used with one unit nearly everywhere. With any other, a missing unit is a real doubt.
CUSTOMARY = ("heave", "sway", "elev", "eta", "zeta", "north", "east", "west", "stw", "sog")

_VERTICAL = {word: sign for word, (name, sign) in DIRECTIONS.items() if name == "elevation_m"}
SENSES: dict[str, dict[str, float]] = {
    "heave_m": _VERTICAL,
    "elevation_m": _VERTICAL,
    "roll_deg": {"starboard down": 1, "stbd down": 1, "port up": 1, "starboard up": -1, "stbd up": -1, "port down": -1},
    "pitch_deg": {"bow up": 1, "fore up": 1, "nose up": 1, "bow down": -1, "fore down": -1, "nose down": -1},
    "sway_m": {"starboard": 1, "stbd": 1, "port": -1},
}
# Words beside a unit that change nothing. A datum only moves the mean level.
REMARKS = ("positive", "ve", "true", "smp", "above", "msl", "mllw", "navd", "navd88", "ngvd29", "nap", "ahd")
