"""Learning in the daemon: keeps the watches, has a hull learned from them now and then, and takes up a better one."""

import asyncio
import json
import logging
import pickle
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from onboard.config import Config
from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.learning.learner import Lesson, ReversedError, TooLittleError, usable
from onboard.learning.memory import Memory
from onboard.learning.watches import Watch
from onboard.messages.health import LearningHealth
from onboard.service.parts import Part
from onboard.service.recovering_store import RecoveringStore
from onboard.storage.learning import FILE_NAME, HULL_NAME, LearningStore, save_hull
from onboard.vessel.learned import LearnedHull, read_learned
from onboard.vessel.response import Ship

log = logging.getLogger(__name__)

_POLL_S = 1.0
_NEW_WATCHES = 6  # between lessons at first: half a day at sea
_NEW_SHARE, _MOST_NEW = 0.5, 84  # later as a share of all that she has seen, up to a week's worth
_LONGEST_LESSON_S = 3 * 3600.0

# Is told of the hull to use, and of any reversed channel.
OnLearned = Callable[[LearnedHull | None, str | None], None]


def _setup(config: Config, vessel: VesselConfig) -> str:
    """What the watches depend on. Her loading, and where a sensor is plugged in, are no part of it."""
    ship = vessel.model_dump(mode="json", include={"id", "length_m", "breadth_m", "positions"})
    links = {"name", "url", "silence_s", "clock"}
    sensors = [sensor.model_dump(mode="json", exclude=links, exclude_defaults=True) for sensor in config.sensors]
    return json.dumps([ship, sorted({json.dumps(sensor) for sensor in sensors if sensor})])


class BackgroundLearning:
    def __init__(self, config: Config, ship: Ship, from_file: LearnedHull | None, on_learned: OnLearned) -> None:
        """`ship` is as configured, and `from_file` is what `learned_file` holds."""
        self._config, self._vessel, self._ship = config, config.vessel or VesselConfig(), ship
        self._folder, self._from_file, self._on_learned = config.storage.directory, from_file, on_learned
        self._store = RecoveringStore(self._folder / FILE_NAME, LearningStore, Part("learning"))
        self.part = self._store.part
        self._new: deque[Watch] = deque(maxlen=100)
        self._memory, self._tried = Memory(), 0
        self._hull: LearnedHull | None = None
        self._reversed: str | None = None
        self._state = "gathering watches"

    @property
    def health(self) -> LearningHealth:
        return LearningHealth(watches=len(self._memory.watches), state=self._state)

    def take(self, watch: Watch) -> None:
        """It may be called from any thread."""
        self._new.append(watch)

    async def recall(self) -> None:
        """Take up what an earlier run left. Nothing that is wrong with it stops the daemon."""
        setup = _setup(self._config, self._vessel)
        try:
            if recalled := await self._store.use(lambda store: store.recall(setup)):
                self._memory, self._tried, self._reversed = recalled
            if (path := self._folder / HULL_NAME).exists():
                self._hull = await asyncio.to_thread(read_learned, path, self._vessel, self._ship)
        except (InputError, ValueError, KeyError, TypeError) as error:
            self.part.fail(f"what was learned before is not used: {error}")
        if self._hull and self._from_file and self._from_file.until >= self._hull.until:
            self._hull = None
        self._announce()

    async def run(self) -> None:
        lesson: asyncio.Task[None] | None = None
        try:
            while True:
                if self._new:
                    while self._new:
                        watch = self._new.popleft()
                        # After a restart the window is filled again with what the last run had already seen.
                        if not any(w.start < watch.end and watch.start < w.end for w in self._memory.watches):
                            self._memory.add(watch)
                    await self._keep()
                if (lesson is None or lesson.done()) and self._is_due():
                    lesson = asyncio.ensure_future(self._learn())
                await asyncio.sleep(_POLL_S)
        finally:
            if lesson:
                lesson.cancel()
                await asyncio.gather(lesson, return_exceptions=True)
            self._store.close()

    def _is_due(self) -> bool:
        if self._memory.seen - self._tried < min(max(_NEW_WATCHES, _NEW_SHARE * self._tried), _MOST_NEW):
            return False
        try:
            usable(self._memory.watches)
        except TooLittleError as error:
            self._state = str(error)
            return False
        return True

    async def _keep(self) -> None:
        memory, tried, reversed_ = Memory(self._memory.watches, self._memory.seen), self._tried, self._reversed
        if await self._store.use(lambda store: store.keep(memory, tried, reversed_)) and not reversed_:
            self.part.recover()

    def _announce(self) -> None:
        if self._reversed:
            self.part.fail(str(ReversedError(self._reversed)))
        if self._hull or self._reversed or self._tried:
            self._on_learned(self._hull, self._reversed)

    async def _learn(self) -> None:
        """It counts as tried only once it has ended, so that a lesson which a power cut breaks off is taken again."""
        seen, self._state = self._memory.seen, "learning"
        try:
            outcome = await self._in_another_process()
            if isinstance(outcome, Lesson) and outcome.is_better:
                await asyncio.to_thread(save_hull, self._folder, outcome.hull)
                self._hull = outcome.hull
        except (OSError, TimeoutError) as error:
            self._tried, self._state = seen, "gathering watches"
            self.part.fail(f"the lesson failed: {error or 'it took too long'}")
            return
        if isinstance(outcome, InputError):
            self._state = str(outcome)
        elif outcome.is_better:
            self._state = f"took up a hull whose misfit on held-back watches is {outcome.hull.improvement:.0%} lower"
        else:
            self._state = "kept the hull in use: the last lesson was no better on held-back watches"
        log.info("learning: %s", self._state)
        self._tried, self._reversed = seen, outcome.channel if isinstance(outcome, ReversedError) else None
        self._announce()
        await self._keep()

    async def _in_another_process(self) -> Lesson | InputError:
        job = pickle.dumps((self._vessel, self._memory.watches, self._hull or self._from_file))
        pipe = asyncio.subprocess.PIPE
        command = sys.executable, "-P", "-m", "onboard.service.ship.learning_job"
        process = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe, stderr=pipe)
        try:
            async with asyncio.timeout(_LONGEST_LESSON_S):
                answer, errors = await process.communicate(job)
        finally:
            with suppress(ProcessLookupError):
                process.kill()
        if process.returncode:
            raise OSError(errors.decode(errors="replace").strip().rpartition("\n")[2] or f"status {process.returncode}")
        outcome: Lesson | InputError = pickle.loads(answer)  # written just now by our own process
        return outcome
