"""Prints a folder's identity as MicroPython finds it, after checking that an idle watch holds no heap."""

import gc
import json
import sys

sys.path.append(sys.path[1] + "/testkit")

from stored import Booted  # noqa: E402


def heap_after_step(guard):
    guard.step()
    gc.collect()
    return gc.mem_alloc()


guard = Booted(sys.argv[-1]).guard
least, most = 1 << 29, 0
for step in range(60):
    heap = heap_after_step(guard)
    if step > 20:
        least, most = min(least, heap), max(most, heap)
assert most - least < 1024 and guard.fault is None, (least, most)
print(json.dumps(guard.identity(b"salt")))
