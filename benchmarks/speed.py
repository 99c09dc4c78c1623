"""Speed and memory on one core: `python -m benchmarks.speed [PART...]`. It exits with 1 if a limit is missed."""

from benchmarks import measure  # isort: skip

import sys

from benchmarks import daemon, first_start, kernels, programs, released

USUAL = [programs.update, programs.short, programs.table, programs.log, programs.imu]
USUAL += [kernels.welch, kernels.thomson, kernels.kalman, kernels.cold_estimate]
USUAL += [daemon.daemon, first_start.first_start]
PARTS = {part.__name__: part for part in (*USUAL, programs.season)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"no such part: {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    print(f"Where no other baseline is named, a time stands against that of {released.COMMIT}, and then their ratio.\n")
    print("| Part | Work | Measured | Limit |\n|---|---|---|---|")
    results: list[measure.Result] = []
    for name in sys.argv[1:] or [part.__name__ for part in USUAL]:
        for result in PARTS[name]():
            results.append(result)
            verdict = "" if result.holds else ": MISSED"
            print(f"| `{name}` | {result.work} | {result.measured} | {result.limit}{verdict} |", flush=True)
    sys.exit(not all(result.holds for result in results))
