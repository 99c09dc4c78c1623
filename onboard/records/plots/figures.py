"""The files that plots are saved to."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from onboard.errors import InputError
from onboard.records.output.files import check_target, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf")


def check_plot(path: Path) -> None:
    if find_spec("matplotlib") is None:
        raise InputError("a plot needs matplotlib; install it with: pip install matplotlib")
    check_target(path, _FORMATS)


def save(figure: "Figure", path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=110)
