"""Keeps an output's link up for good."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable

from onboard.service.parts import Part

log = logging.getLogger(__name__)

_FIRST_RETRY_S = 0.25
_LONGEST_RETRY_S = 5.0


async def keep_up(part: Part, url: str, session: Callable[[], Awaitable[None]]) -> None:
    """Run `session` again whenever it fails, until cancelled. It tells `part` itself when it works."""
    pause = _FIRST_RETRY_S
    while True:
        began = time.monotonic()
        try:
            await session()
        except (OSError, UnicodeError) as error:  # UnicodeError: a host name that cannot be one
            part.fail(f"{url}: {str(error) or 'no answer'}")
        except Exception as error:  # a fault in one output must not stop the monitor
            if (detail := f"{url}: failed with {type(error).__name__}") != part.health.detail:
                log.exception("%s", part.name)
            part.fail(detail)
        pause = _FIRST_RETRY_S if time.monotonic() - began > _LONGEST_RETRY_S else min(2 * pause, _LONGEST_RETRY_S)
        await asyncio.sleep(pause)
