"""The `[[outputs]]` tables: where the sea and the alerts go, besides MQTT."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from drivers.address import WEBSOCKETS, FileAddress, NetworkAddress, SerialAddress, parse_address
from drivers.settings import PlainName, Settings, scheme_of

_SCHEMES = {"nmea": ("serial", "tcp", "udp"), "signalk": (*WEBSOCKETS, "http", "https")}
_KEYS = {"nmea": ("listen", "sentences", "talker", "maker", "acknowledge"), "signalk": ("token_file",)}


class OutputConfig(Settings):
    url: str
    format: Literal["nmea", "signalk"] = "nmea"  # it follows from the URL
    name: PlainName | None = None
    least_quality: Literal["good", "suspect"] = "suspect"  # a worse sea is sent as missing
    listen: bool = False
    sentences: tuple[Literal["XDR", "PWAM", "ALF"], ...] = Field(default=("XDR", "PWAM", "ALF"), min_length=1)
    talker: str = "WI"
    maker: str = "SSM"
    acknowledge: bool | None = None  # None: yes, unless we listen for the whole network
    token_file: Path | None = None

    @property
    def address(self) -> SerialAddress | NetworkAddress:
        address = parse_address(self.url)
        assert not isinstance(address, FileAddress)
        return replace(address, token_file=self.token_file) if isinstance(address, NetworkAddress) else address

    @model_validator(mode="before")
    @classmethod
    def _format_of_the_link(cls, data: Any) -> Any:
        if isinstance(data, dict) and scheme_of(data.get("url")) in _SCHEMES["signalk"]:
            return {"format": "signalk"} | data
        return data

    @field_validator("url")
    @classmethod
    def _readable_url(cls, url: str) -> str:
        if not any(scheme_of(url) in schemes for schemes in _SCHEMES.values()):
            raise ValueError(
                "write serial:///dev/ttyUSB1?baud=9600, tcp://host:port, udp://host:port or ws://host:3000"
            )
        parse_address(url)
        return url

    @field_validator("talker")
    @classmethod
    def _talker(cls, talker: str) -> str:
        if not (len(talker) == 2 and talker.isascii() and talker.isalnum() and talker.isupper()) or talker[0] == "P":
            raise ValueError('write two capital letters, such as "WI" or "II"; P is for makers\' own sentences')
        return talker

    @field_validator("maker")
    @classmethod
    def _maker(cls, maker: str) -> str:
        if not (len(maker) == 3 and maker.isascii() and maker.isalpha() and maker.isupper()):
            raise ValueError("write three capital letters")
        return maker

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        scheme = scheme_of(self.url)
        if scheme not in _SCHEMES[self.format]:
            raise ValueError(f'format = "{self.format}" needs a URL of {" or ".join(_SCHEMES[self.format])}')
        for other, keys in _KEYS.items():
            if other != self.format and (misplaced := self.model_fields_set.intersection(keys)):
                raise ValueError(f'{min(misplaced)!r} belongs to format = "{other}"')
        if self.listen and scheme != "tcp":
            raise ValueError("listen goes with a tcp URL, which then names this computer's address")
        return self
