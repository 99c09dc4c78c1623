"""One lesson, in a process of its own at the lowest priority, so that it can neither delay a report nor hold memory.

The daemon pickles the arguments of `learn` to its standard input, and reads the `Lesson` or the `InputError` back.
"""

import os
import pickle
import sys

from onboard.errors import InputError
from onboard.learning.learner import Lesson, learn
from onboard.vessel.loading import build_ship


def main() -> None:
    os.nice(19)
    parent = os.getppid()
    vessel, watches, to_beat = pickle.load(sys.stdin.buffer)

    def end_with_the_daemon(activity: str, share: float | None) -> None:
        if os.getppid() != parent:
            sys.exit(1)

    outcome: Lesson | InputError
    try:
        ship = build_ship(vessel)
        assert ship is not None, "the daemon learns only with a hull"
        outcome = learn(vessel, ship, watches, to_beat=to_beat, show=end_with_the_daemon)
    except InputError as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)


if __name__ == "__main__":
    main()
