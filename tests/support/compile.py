"""Fills the kernels' cache, so that tests which run side by side do not each compile them."""

from onboard import Config
from onboard.service.ship.warm_up import warm_up
from onboard.simulation.example import EXAMPLE_VESSEL

if __name__ == "__main__":
    warm_up(Config(vessel=EXAMPLE_VESSEL))
