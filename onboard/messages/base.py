"""What all messages have in common."""

from datetime import datetime
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field


class Message(BaseModel):
    """Readers ignore fields that they do not know, so that a later release may add some."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, serialize_by_alias=True, validate_by_name=True)


class Stamped(Message):
    schema_version: Literal[1] = Field(default=1, alias="schema")
    vessel: str
    time: datetime


_M = TypeVar("_M", bound=Message)


def changed(message: _M, /, **fields: object) -> _M:
    """A copy with other values in these fields. A misspelt one is an error, where `model_copy` would drop it."""
    if unknown := fields.keys() - type(message).model_fields.keys():
        raise TypeError(f"{type(message).__name__} has no field {min(unknown)!r}")
    return message.model_copy(update=fields)
