"""Measures the groups that are named, or all. Exits 1 if a target is missed."""

import itertools
import os
import sys

from ..chip.emulated import SILICON
from . import api, capture, console, history, laptop, memory, storage, timing

GROUPS = {
    "laptop": laptop.wall_times,
    "console": console.wall_times,
    "history": history.wall_times,
    "rate": capture.rate,
    "interpolation": capture.interpolation,
    "baseline": capture.baseline,
    "latency": timing.latency,
    "modbus": timing.modbus,
    "load": timing.full_load,
    "storage": storage.levels,
    "api": api.both,
    "heap": lambda: itertools.chain(memory.largest_proving(), api.heap()),
    "heap-quick": memory.quick,
}


def main(names: list[str]) -> int:
    if unknown := [name for name in names if name not in GROUPS]:
        print(f"error: found {unknown[0]}, expected some of: {', '.join(GROUPS)}", file=sys.stderr)
        return 2
    os.environ.setdefault(SILICON, "1")
    missed = 0
    for name in names or GROUPS:
        clock = "wall clock" if name in ("laptop", "console", "history") else "emulated chip, simulated time"
        print(f"{name} ({clock})", flush=True)
        for figure in GROUPS[name]():
            print(f"  {figure}", flush=True)
            missed += not figure.met
    print(f"{missed} missed." if missed else "Every target is met.")
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
