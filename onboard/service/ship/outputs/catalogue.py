"""Every kind of output."""

from onboard.service.ship.outputs.base import Output, OutputContext
from onboard.service.ship.outputs.local_broker import LocalBroker
from onboard.service.ship.outputs.nmea.output import NmeaOutput
from onboard.service.ship.outputs.signalk.output import SignalKOutput
from onboard.service.ship.outputs.uplink import Uplink

OUTPUTS: tuple[type[Output], ...] = (
    Uplink,
    LocalBroker,
    NmeaOutput,
    SignalKOutput,
)


def configured_outputs(context: OutputContext) -> list[Output]:
    return [output for kind in OUTPUTS for output in kind.configured(context)]
