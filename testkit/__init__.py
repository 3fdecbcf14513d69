"""What tests of every part share: the reference cases, and ways to run the product."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
CASES = Path(__file__).parent / "cases"
PROVINGS = sorted(path.parent.name for path in CASES.glob("*/runs.csv"))


def provectl(
    *arguments: object, stdin: str = "", cwd: Path | None = None
) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "provectl", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", cwd=cwd, timeout=300)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def micropython(script: Path, *arguments: object, stdin: str = "", heap: str = "2m") -> str:
    """What a script prints under the real interpreter, with the firmware on its path."""
    start = f"import sys; sys.path[:0] = [{str(ROOT / 'firmware')!r}, {str(ROOT)!r}, {str(script.parent)!r}]"
    start += f"; exec(open({str(script)!r}).read())"
    launcher = "import micropython, sys; sys.exit(micropython.main())"
    command = [sys.executable, "-c", launcher, "-X", f"heapsize={heap}", "-c", start, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout
