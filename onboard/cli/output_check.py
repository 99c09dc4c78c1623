"""The part of `seastate check` that opens each of the [[outputs]]. It sends no sea on any."""

import asyncio

from drivers.address import NetworkAddress, SerialAddress
from drivers.signalk.stream import open_stream
from onboard.cli.common import Section
from onboard.cli.sensor_check import link_fault
from onboard.config import Config
from onboard.config.outputs import OutputConfig
from onboard.service.folder_lock import is_held
from onboard.service.ship.outputs.nmea import links


async def _say_nothing(peer: object) -> None:
    pass


async def _faults(output: OutputConfig) -> list[str]:
    address = output.address
    try:
        if isinstance(address, NetworkAddress) and output.format == "signalk":
            async with open_stream(address, writes=True):
                pass
        elif isinstance(address, NetworkAddress) and output.listen:
            (await asyncio.start_server(lambda _, writer: writer.close(), address.host, address.port)).close()
        else:
            await links.call(address, _say_nothing)
    except (OSError, UnicodeError) as error:  # UnicodeError: a host name that cannot be one
        return [f"{output.name}: {link_fault(error)}"]
    return []


def output_section(settings: Config) -> Section:
    """The ports that a running daemon holds are left alone."""
    running = is_held(settings.storage.directory, "daemon")
    tried = [o for o in settings.outputs if not (running and (o.listen or isinstance(o.address, SerialAddress)))]

    async def together() -> list[list[str]]:
        return await asyncio.gather(*map(_faults, tried))

    facts = {str(o.name): o.url + ("" if o in tried else ", which the daemon holds") for o in settings.outputs}
    return Section("Outputs", facts, [fault for faults in asyncio.run(together()) for fault in faults])
