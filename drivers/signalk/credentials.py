"""What is kept of our access to one server. The token is a secret: it is in this file, and in no message."""

import os
import re
import tempfile
from pathlib import Path
from typing import Literal
from uuid import uuid4

from pydantic import BaseModel, Field, ValidationError

TOKEN = r"^[A-Za-z0-9_.~+/=-]{1,4096}$"  # so it is safe in a header

_MOST_BYTES = 8192


class Credentials(BaseModel, hide_input_in_errors=True, validate_assignment=True):
    version: Literal[1] = 1
    client_id: str = Field(default_factory=lambda: str(uuid4()))
    request: str | None = None  # the path at which the server will answer our request
    denied: bool = False
    token: str | None = Field(default=None, pattern=TOKEN, repr=False)
    by_hand: bool = Field(default=False, exclude=True)  # the file is the user's, with a token and nothing else


def load(path: Path) -> Credentials:
    try:
        with path.open("rb") as file:
            text = file.read(_MOST_BYTES).decode("utf-8-sig", "replace").strip()
    except FileNotFoundError:
        return Credentials()
    except OSError as error:
        raise OSError(f"{path} cannot be read: {error.strerror}; give it to the user that runs seastate") from None
    if re.fullmatch(TOKEN, text):
        return Credentials(token=text, by_hand=True)
    try:
        return Credentials.model_validate_json(text or "{}")
    except ValidationError:
        raise OSError(f"{path} is damaged, or of a later release; delete it to ask for access again") from None


def save(path: Path, credentials: Credentials) -> None:
    """Whole or not at all, and for its owner's eyes only."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
                file.write(credentials.model_dump_json() + "\n")
                file.flush()
                os.fsync(file.fileno())
            if os.geteuid() == 0:  # after `sudo seastate check`, the daemon must still be able to read it
                os.chown(draft, path.parent.stat().st_uid, -1)
            draft.replace(path)
    except OSError as error:
        raise OSError(f"{path} cannot be written: {error.strerror}; set token_file to a place that can") from None
