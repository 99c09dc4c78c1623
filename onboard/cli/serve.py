"""The subcommands that run until they are stopped."""

from functools import partial
from typing import Annotated

import typer

from onboard.cli.common import ConfigOption, OptionalConfig, config_or_default, log_events


def run(config: ConfigOption) -> None:
    """Run the shipboard daemon."""
    from onboard.config import load_config
    from onboard.service.lifetime import run_until_signalled
    from onboard.service.ship.daemon import Daemon
    from onboard.service.ship.heap import keep_heap_small

    log_events()
    keep_heap_small()
    settings = load_config(config)
    run_until_signalled(lambda stop: Daemon(settings).run(stop))


def bridge(config: OptionalConfig = None) -> None:
    """Serve the bridge display on another computer, from the ship's broker alone."""
    from onboard.service.lifetime import run_until_signalled
    from onboard.service.remote_bridge import RemoteBridge

    log_events()
    settings = config_or_default(config)
    run_until_signalled(lambda stop: RemoteBridge(settings).run(stop))


def fleet(config: OptionalConfig = None) -> None:
    """Store what the ships send ashore, and serve the fleet dashboard."""
    from onboard.service.fleet.subscriber import run_fleet
    from onboard.service.lifetime import run_until_signalled

    log_events()
    settings = config_or_default(config)
    run_until_signalled(lambda stop: run_fleet(settings, stop))


def demo(
    port: Annotated[int, typer.Option(min=0, max=65535, help="For the pages; 0 takes any free one.")] = 8080,
    duration: Annotated[float | None, typer.Option(min=0, metavar="SECONDS", help="Stop after this long.")] = None,
    mqtt_port: Annotated[int, typer.Option(min=0, max=65535, help="For its broker; 0 takes any free one.")] = 0,
) -> None:
    """Sail a simulated ship through the real drivers, core, broker and displays."""
    say = partial(print, flush=True)
    say("Starting the demo.")
    log_events()
    import asyncio

    from onboard.service.precompile import precompile

    precompile(lambda share: say(f"Compiling: {share:.0%}"))
    from onboard.messages.report import Report
    from onboard.service.demo import Truth, run_demo
    from onboard.service.lifetime import run_until_signalled

    def show(report: Report, truth: Truth) -> None:
        sea = "Hs {hs_m:.1f} m, Tp {tp_s:.1f} s, from {direction_deg:03.0f}°".format_map
        found = "no sea" if report.direction_deg is None else sea(report.model_dump())
        say(f"{report.time:%T}  {found}, {report.quality}  (true: {sea(truth)})")

    async def sail(stop: asyncio.Event) -> None:
        if duration is not None:
            asyncio.get_running_loop().call_later(duration, stop.set)
        await run_demo(port, mqtt_port, stop, say, show)

    run_until_signalled(sail)
