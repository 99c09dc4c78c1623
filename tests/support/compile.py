"""Fills the kernels' cache, so that tests which run side by side do not each compile them."""

from onboard.service.precompile import precompile
from onboard.service.ship.warm_up import warm_up_example

if __name__ == "__main__":
    precompile()
    warm_up_example(imu=True)
