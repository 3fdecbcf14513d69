"""`make kit EMBEDDABLE=FILE`."""

import sys
from pathlib import Path

from .packing import WrongPython, build_kit

embeddable, folder = sys.argv[1:]
try:
    if not embeddable:
        raise WrongPython("name python.org's embeddable Python: make kit EMBEDDABLE=python-…-embed-amd64.zip")
    print(build_kit(Path(embeddable).expanduser(), Path(folder)))
except WrongPython as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
