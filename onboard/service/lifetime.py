"""Running until told to stop."""

import asyncio
import signal
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any

Job = Coroutine[Any, Any, None]

_INSIST_S = 5.0  # longer than any job takes to tidy up


def run_until_signalled(main: Callable[[asyncio.Event], Job]) -> None:
    """Run `main` with an event that SIGTERM and Ctrl-C set."""

    async def start() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await main(stop)

    try:
        asyncio.run(start())
    except BaseExceptionGroup as group:
        error: BaseException = group
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        raise error from None


def _insist(task: asyncio.Task[None]) -> None:
    """In Python 3.11 `wait_for`, which aiomqtt uses, swallows a cancellation that comes together with its result."""
    if task.cancel():
        again = task.get_loop().call_later(_INSIST_S, _insist, task)
        task.add_done_callback(lambda _: again.cancel())


@asynccontextmanager
async def running(*jobs: Job) -> AsyncIterator[None]:
    """Run jobs in the background, and cancel them at the end. If one fails, so does the block."""
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(job) for job in jobs]
        try:
            await asyncio.sleep(0)  # lets each job subscribe before the block posts anything
            yield
        finally:
            for task in tasks:
                _insist(task)


async def until_one_ends(*jobs: Awaitable[None]) -> None:
    """Then cancel the others, and raise what it raised."""
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
