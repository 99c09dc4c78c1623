"""The configuration: the whole of it, and reading it from TOML."""

import os
import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeVar
from urllib.parse import quote

from pydantic import Field, ValidationError, ValidationInfo, field_validator

from drivers.address import WEBSOCKETS, FileAddress, NetworkAddress, SerialAddress
from drivers.reading import COLUMNS
from drivers.settings import SensorSettings, Settings, suggest
from onboard.config.columns import SLOPES, ColumnConfig, GaugePlace
from onboard.config.diagnostics import faulty_line, first_fault, syntax_fault
from onboard.config.estimator import EstimatorConfig, LearningConfig
from onboard.config.guidance import GuidanceConfig
from onboard.config.operations import OperationConfig
from onboard.config.outline import statement_lines
from onboard.config.outputs import OutputConfig
from onboard.config.services import HttpConfig, MqttConfig, StorageConfig, UplinkConfig, beside_the_file
from onboard.config.vessel import Position, VesselConfig
from onboard.errors import InputError
from onboard.text.files import read_whole

_STRING_OR_HARD_SPACE = re.compile(r"""("[^"]*"|'[^']*')|\xa0""")  # text copied from a web page has no-break spaces

_Link = TypeVar("_Link", SensorSettings, OutputConfig)


class Config(Settings):
    """The whole configuration. Build one with `load_config`, or from a dict with `Config.model_validate`."""

    version: Literal[1] = 1
    vessel: VesselConfig | None = None
    storage: StorageConfig = Field(default={}, validate_default=True)  # before the links, whose tokens it keeps
    sensors: tuple[SensorSettings, ...] = ()
    outputs: tuple[OutputConfig, ...] = Field(default=(), max_length=16)
    estimator: EstimatorConfig = EstimatorConfig()
    learning: LearningConfig = LearningConfig()
    guidance: GuidanceConfig = GuidanceConfig()
    places: dict[str, Position] = Field(default_factory=dict, max_length=8)
    operations: tuple[OperationConfig, ...] = Field(default=(), max_length=12)
    columns: dict[str, ColumnConfig] = Field(default_factory=dict)
    gauges: dict[str, GaugePlace] = Field(default_factory=dict)  # of an array, by the headers of their columns
    mqtt: MqttConfig | None = None
    uplink: UplinkConfig | None = None
    http: HttpConfig = HttpConfig()

    @property
    def vessel_id(self) -> str:
        """The name in her MQTT topics: `id` under [vessel], or else "ship"."""
        return (self.vessel or VesselConfig()).id

    def with_estimator(self, **changes: object) -> "Config":
        """A copy with some settings of [estimator] changed. A change to None is no change."""
        settings = self.estimator.model_dump() | {key: value for key, value in changes.items() if value is not None}
        try:
            return self.model_copy(update={"estimator": EstimatorConfig.model_validate(settings)})
        except ValidationError as error:
            raise InputError(first_fault(error)) from None

    @field_validator("columns")
    @classmethod
    def _our_columns(cls, columns: dict[str, ColumnConfig]) -> dict[str, ColumnConfig]:
        for name in columns.keys() - {"time", *COLUMNS, *SLOPES}:
            raise ValueError(f"unknown key {name!r}; {suggest(name, ['time', *COLUMNS, *SLOPES])}")
        return columns

    @field_validator("operations")
    @classmethod
    def _placed(cls, operations: tuple[OperationConfig, ...], info: ValidationInfo) -> tuple[OperationConfig, ...]:
        names, places = [operation.name for operation in operations], info.data.get("places", {})
        if twice := _repeated(names):
            raise ValueError(f"two operations are named {twice[0]!r}; give each a name of its own")
        for place in (operation.place for operation in operations):
            if place is not None and place not in places:
                raise ValueError(
                    f"there is no place {place!r}; {suggest(place, places) if places else 'add it to [places]'}"
                )
        return operations

    @field_validator("gauges")
    @classmethod
    def _an_array(cls, gauges: dict[str, GaugePlace]) -> dict[str, GaugePlace]:
        places = [complex(place.north_m, place.east_m) for place in gauges.values()]
        turns = (((place - places[0]) / (places[1] - places[0])).imag for place in places[2:])
        if len(set(places)) < len(places) or (places and all(abs(turn) < 1e-9 for turn in turns)):
            raise ValueError("an array needs at least 3 gauges, each in a place of its own, and not all in one line")
        return gauges

    @field_validator("sensors")
    @classmethod
    def _sensors(cls, sensors: tuple[SensorSettings, ...], info: ValidationInfo) -> tuple[SensorSettings, ...]:
        if twice := _repeated(sensor.name for sensor in sensors):
            raise ValueError(f"two sensors are named {twice[0]!r}; give each a name of its own")
        return tuple(_with_token_file(_with_full_path(sensor, info), info) for sensor in sensors)

    @field_validator("outputs")
    @classmethod
    def _outputs(cls, outputs: tuple[OutputConfig, ...], info: ValidationInfo) -> tuple[OutputConfig, ...]:
        names = [output.name or f"{output.format}-{place}" for place, output in enumerate(outputs, 1)]
        if twice := _repeated(names):
            raise ValueError(f"two outputs are named {twice[0]!r}; give each a name of its own")
        heard = {a.device for s in info.data.get("sensors", ()) if isinstance(a := s.address, SerialAddress)}
        if twice := _repeated([*heard, *(a.device for o in outputs if isinstance(a := o.address, SerialAddress))]):
            raise ValueError(f"{twice[0]} is used twice; give each output a serial port of its own")
        named = (output.model_copy(update={"name": name}) for output, name in zip(outputs, names, strict=True))
        return tuple(_with_token_file(output, info) for output in named)


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _with_token_file(link: _Link, info: ValidationInfo) -> _Link:
    address, storage = link.address, info.data.get("storage")
    if not (isinstance(address, NetworkAddress) and address.scheme in WEBSOCKETS and storage):
        return link
    path = beside_the_file(link.token_file, info) if link.token_file else storage.token_file(address)
    return link.model_copy(update={"token_file": path})


def _with_full_path(sensor: SensorSettings, info: ValidationInfo) -> SensorSettings:
    if not isinstance(address := sensor.address, FileAddress):
        return sensor
    address = replace(address, path=beside_the_file(address.path, info))
    return sensor.model_copy(
        update={"url": f"file:{quote(str(address.path))}?speed={address.speed!r}".replace("+", "")}
    )


def load_config(path: str | os.PathLike[str]) -> Config:
    """Read a TOML configuration, or raise `InputError` with one message about its first fault."""
    path = Path(path)
    lines = [
        _STRING_OR_HARD_SPACE.sub(lambda match: match[1] or " ", line)
        for line in read_whole(path, 1, "a configuration", deepest=None)  # its outline tells brackets from text
    ]
    text = "".join(lines)
    try:
        starts = statement_lines(text)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    try:
        return Config.model_validate(tomllib.loads(text), context={"folder": path.absolute().parent})
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {syntax_fault(error, lines)}") from None
    except ValidationError as error:
        raise InputError(f"{path}: line {faulty_line(error, lines, starts)}: {first_fault(error)}") from None
