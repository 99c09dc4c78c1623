"""The tables of the configuration that describe brokers, listeners and the disk."""

import os
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from drivers.address import NetworkAddress
from drivers.settings import Settings
from onboard.errors import InputError


def beside_the_file(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "")) / path.expanduser()


LocalPath = Annotated[Path, AfterValidator(beside_the_file)]


class Secured(Settings):
    """A table that may name a password. The password itself is never in the configuration, nor in any message."""

    password_file: LocalPath | None = None
    password_env: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_password_here(cls, data: Any) -> Any:
        if isinstance(data, dict) and "password" in data:
            raise ValueError("a password does not belong in this file; use password_file or password_env")
        if isinstance(data, dict) and {"password_file", "password_env"} <= {k for k, v in data.items() if v}:
            raise ValueError("give password_file or password_env, not both")
        return data

    def password(self) -> str | None:
        """Read afresh at each call, so that it can be changed while the service runs."""
        if self.password_file is not None:
            try:
                secret = self.password_file.read_text("utf-8-sig").strip("\r\n")
            except (OSError, UnicodeError) as error:
                cause = getattr(error, "strerror", None) or "it is not UTF-8 text"
                raise InputError(f"{self.password_file}: the password file cannot be read: {cause}") from None
            if not secret:
                raise InputError(f"{self.password_file}: the password file is empty")
            return secret
        if self.password_env is not None and not os.environ.get(self.password_env):
            raise InputError("the environment variable that password_env names is not set")
        return os.environ[self.password_env] if self.password_env else None


class MqttConfig(Secured):
    url: str
    username: str | None = None
    ca_file: LocalPath | None = None
    cert_file: LocalPath | None = None
    key_file: LocalPath | None = None

    @field_validator("url")
    @classmethod
    def _broker_url(cls, url: str) -> str:
        if "@" in url:
            raise ValueError("the URL must not hold a name or password; use username and password_file")
        parts = urlsplit(url)
        if parts.scheme not in ("mqtt", "mqtts") or not parts.hostname or parts.port == 0:
            raise ValueError(f"{url!r} is not a broker URL; write mqtt://host:1883 or mqtts://host:8883")
        return url

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.password_file or self.password_env) and not self.username:
            raise ValueError("a password needs a username; add it")
        if (self.ca_file or self.cert_file) and not self.url.startswith("mqtts"):
            raise ValueError("certificates are used only with TLS; start the url with mqtts://")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file; add it")
        return self


LOCAL_BROKER = MqttConfig(url="mqtt://127.0.0.1:1883")  # for a subscriber that is told of no other


class UplinkConfig(MqttConfig):
    every_s: float = Field(default=300.0, ge=1)


class HttpConfig(Secured):
    listen: str = "127.0.0.1:8080"
    allow_anonymous: bool = False

    @property
    def host_and_port(self) -> tuple[str, int]:
        parts = urlsplit(f"//{self.listen}")
        if parts.port is None:
            raise ValueError(f"listen = {self.listen!r} has no port; write it as 127.0.0.1:8080")
        return parts.hostname or "127.0.0.1", parts.port

    @model_validator(mode="after")
    def _readable(self) -> Self:
        _ = self.host_and_port
        return self


class StorageConfig(Settings):
    directory: LocalPath = Field(default=Path("state"), validate_default=True)
    reports_mb: float = Field(default=1000.0, ge=0.1)
    raw_mb: float = Field(default=2000.0, ge=0)

    def token_file(self, server: NetworkAddress) -> Path:
        """By default, all links to one Signal K server share a token."""
        return self.directory / f"signalk-{server.host}-{server.port}.token"
