import asyncio
from contextlib import suppress

import pytest

from onboard.service import lifetime


@pytest.mark.parametrize("fails", [False, True])
def test_a_job_that_swallows_its_cancellation_still_ends(monkeypatch, fails):
    monkeypatch.setattr(lifetime, "_INSIST_S", 0.01)
    swallowed = []

    async def stubborn():
        while len(swallowed) < 3:
            with suppress(asyncio.CancelledError):
                await asyncio.sleep(60)
                pytest.fail("it was left to run")
            swallowed.append(True)

    async def main():
        with suppress(ExceptionGroup if fails else ()):
            async with lifetime.running(stubborn()):
                if fails:
                    raise OSError

    asyncio.run(main())
    assert len(swallowed) == 3
