"""An onboard sea-state monitor. The names in `__all__` are the public API; everything else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from onboard.api import analyze, to_xarray
    from onboard.config import Config, load_config
    from onboard.errors import InputError
    from onboard.messages.report import Report
    from onboard.monitor import Monitor

__all__ = ["Config", "InputError", "Monitor", "Report", "analyze", "load_config", "to_xarray"]

# Imported on first use, so that `seastate --help` does not wait for NumPy and numba.
_MODULES = {
    "analyze": "api",
    "to_xarray": "api",
    "Config": "config",
    "load_config": "config",
    "InputError": "errors",
    "Monitor": "monitor",
    "Report": "messages.report",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'onboard' has no attribute {name!r}")
    return getattr(import_module(f"onboard.{_MODULES[name]}"), name)
