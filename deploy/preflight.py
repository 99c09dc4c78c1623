"""Shows that a release works on this computer with this configuration, and leaves its kernels compiled.

Those include the kernels of a ship and of sensors that will be described only later.
It opens no port and no store, so it can run beside the service that it is about to replace.
"""

import sys
from importlib import import_module
from pathlib import Path

from onboard.config import load_config
from onboard.errors import InputError
from onboard.service.precompile import precompile
from onboard.service.ship.warm_up import warm_up, warm_up_example

if __name__ == "__main__":
    try:
        config = load_config(Path(sys.argv[1]))
        precompile()
        for module in ("onboard.cli", "onboard.service.ship.daemon"):
            import_module(module)
        warm_up_example(imu=True)
        warm_up(config)
    except InputError as error:
        sys.exit(str(error))
