"""Shows that a release works on this computer with this configuration, and leaves its kernels compiled.

It opens no port and no store, so it can run beside the service that it is about to replace.
"""

import sys
from importlib import import_module
from pathlib import Path

from onboard.config import load_config
from onboard.errors import InputError
from onboard.service.ship.warm_up import warm_up

if __name__ == "__main__":
    for module in ("onboard.cli", "onboard.service.ship.daemon"):
        import_module(module)
    try:
        warm_up(load_config(Path(sys.argv[1])))
    except InputError as error:
        sys.exit(str(error))
