"""How a sensor is described in the configuration."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from drivers.address import WEBSOCKETS, Address, FileAddress, NetworkAddress, parse_address
from drivers.reading import COLUMNS, Channel
from drivers.telegram import Telegram, within

Format = Literal["nmea", "line", "tss1", "em3000", "kmb", "xsens", "radac", "gill", "nmea2000", "ngt1", "signalk"]

_LARGEST = 1e9  # beyond any column's values, and far short of overflow
BUSES: tuple[Format, ...] = ("nmea2000", "ngt1", "signalk")  # on which many devices share one link
# The settings that only some formats have.
_FORMATS_OF: dict[str, tuple[Format, ...]] = {
    **dict.fromkeys(("fields", "separator", "pattern", "checksum"), ("line",)),
    "quantities": ("nmea", "radac"),
    "source": ("nmea", "radac", *BUSES),
    "motion_source": BUSES,
    "token_file": ("signalk",),
    "maker": ("nmea", "tss1"),
    "heave_positive": ("nmea", *BUSES),
    "true_yaw": ("nmea", "xsens"),
}
# The links that carry only one format.
_FORMAT_OF_SCHEME: dict[str, Format] = {"can": "nmea2000", **dict.fromkeys((*WEBSOCKETS, "http", "https"), "signalk")}


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or all of them if none is near."""
    choices = list(choices)
    near = difflib.get_close_matches(word.lower(), choices, n=1, cutoff=0.55)
    return f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(choices)}"


def scheme_of(url: object) -> str:
    return url.partition(":")[0].lower() if isinstance(url, str) else ""


class Settings(BaseModel):
    """A table of the configuration, in which an unknown key is an error that suggests the nearest one."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggest(str(key), cls.model_fields)}")
        return data


def _known_column(name: str) -> str:
    if name not in COLUMNS:
        raise ValueError(f"unknown column {name!r}; {suggest(name, COLUMNS)}")
    return name


def _known_channel(name: Any) -> Any:
    if name not in list(Channel):
        raise ValueError(f"unknown channel {name!r}; {suggest(str(name), map(str, Channel))}")
    return name


def _plain_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)  # some systems save "å" as "a" and a ring
    if not re.fullmatch(r"\w[\w.-]{0,63}", name):
        raise ValueError(f"{name!r} must be 1 to 64 letters, digits, '_', '-' or '.', starting with a letter or digit")
    return name


ColumnName = Annotated[str, AfterValidator(_known_column)]
ChannelName = Annotated[Channel, BeforeValidator(_known_channel)]
PlainName = Annotated[str, AfterValidator(_plain_name)]  # safe in a topic, a file name and a log line


class _Scaled(Settings):
    """A number that the format does not explain: `column` = number × `scale` + `offset`."""

    column: ColumnName
    scale: float = 1.0
    offset: float = 0.0

    def put(self, telegram: Telegram, number: float | None) -> None:
        if number is not None:
            channel, factor = COLUMNS[self.column]
            telegram.put(channel, within(number * self.scale + self.offset, -_LARGEST, _LARGEST), factor)


class Quantity(_Scaled):
    """A transducer of an XDR sentence, or a parameter of a Radac."""

    name: str = Field(min_length=1)


class LineField(_Scaled):
    """One number in a line, unless it is one of `invalid`."""

    index: int = Field(default=0, ge=0)
    invalid: tuple[float | str, ...] = ()


class SensorSettings(Settings):
    name: PlainName
    url: str
    format: Format = "nmea"
    clock: Literal["arrival", "stamp"] = "arrival"
    silence_s: float = Field(default=10.0, gt=0)
    latency_s: float = Field(default=0.0, ge=0, le=5)  # no more than conditioning waits for a late sample
    invert: tuple[ChannelName, ...] = ()
    ignore: tuple[ChannelName, ...] = ()
    roll_angle: Literal["euler", "horizontal"] | None = None  # None: the format's own
    maker: Literal["applanix", "sbg", "novatel", "trimble", "phins"] | None = None
    heave_positive: Literal["up", "down"] | None = None
    true_yaw: bool = False
    source: str | None = Field(default=None, min_length=1, coerce_numbers_to_str=True)
    motion_source: str | None = Field(default=None, min_length=1, coerce_numbers_to_str=True)
    token_file: Path | None = None
    quantities: tuple[Quantity, ...] = ()
    fields: tuple[LineField, ...] = ()
    separator: str | None = Field(default=None, min_length=1)
    pattern: str | None = None
    checksum: bool = False

    @property
    def address(self) -> Address:
        address = parse_address(self.url)
        if isinstance(address, FileAddress):
            return address
        if isinstance(address, NetworkAddress):  # text gateways on a network pass what they are sent to the bus
            return replace(address, starts_ngt1=self.format == "ngt1", token_file=self.token_file)
        return replace(address, starts_ngt1=self.format in ("ngt1", "nmea2000"))

    @model_validator(mode="before")
    @classmethod
    def _format_of_the_link(cls, data: Any) -> Any:
        if isinstance(data, dict) and (only := _FORMAT_OF_SCHEME.get(scheme := scheme_of(data.get("url")))):
            if data.get("format", only) != only:
                raise ValueError(f'a {scheme} URL needs format = "{only}"')
            return data | {"format": only}
        return data

    @field_validator("url")
    @classmethod
    def _readable_url(cls, url: str) -> str:
        parse_address(url)
        return url

    @model_validator(mode="after")
    def _suits_the_format(self) -> Self:
        for key, formats in _FORMATS_OF.items():
            if key in self.model_fields_set and self.format not in formats:
                raise ValueError(f"{key!r} belongs to format = " + " or ".join(f'"{name}"' for name in formats))
        return self

    @model_validator(mode="after")
    def _line_is_described(self) -> Self:
        if self.format != "line":
            return self
        if not self.fields:
            raise ValueError('format "line" needs fields, such as fields = [{column = "radar_range_m", index = 0}]')
        if self.pattern is not None:
            try:
                groups = re.compile(self.pattern).groups
            except re.error as error:
                raise ValueError(f"the pattern is not a regular expression: {error}") from None
            if (last := max(field.index for field in self.fields)) >= groups:
                raise ValueError(f"the pattern has {groups} groups in brackets, and none at index {last}")
        return self


def plain_sensor(wire_format: Format) -> SensorSettings:
    """A sensor of which nothing is known but its format."""
    return SensorSettings(name="log", url="file:log", format=wire_format)
