"""Programs that the tests take from the system. `python -m testkit.programs` finds or installs Node.js."""

import contextlib
import os
import shutil
import subprocess
import sys

IS_ROOT = not hasattr(os, "geteuid") or os.geteuid() == 0


def try_to_run(*command: str) -> None:
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(command, stdout=sys.__stderr__, timeout=600)


def try_apt(packages: str) -> None:
    if shutil.which("apt-get"):
        script = f"apt-get update -q && DEBIAN_FRONTEND=noninteractive apt-get install -qy {packages}"
        try_to_run(*([] if IS_ROOT else ["sudo"]), "sh", "-c", script)


def of_node(name: str) -> str:
    """The path of `node` or `npm`, which the emulated chip and pyright need."""
    if not shutil.which(name):
        try_apt("--no-install-recommends nodejs npm")
    if found := shutil.which(name):
        return found
    raise SystemExit(f"Found no {name}, and could install none. Install Node.js 18 or later, with npm.")


if __name__ == "__main__":
    of_node("node")
    of_node("npm")
