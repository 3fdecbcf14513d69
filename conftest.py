"""Settings for every test."""

import os

from hypothesis import settings

os.environ["PROVECTL_LANG"] = "en"  # whatever the developer's own is; commands inherit it

collect_ignore = ["hil_tests/windows"]  # `make test-windows` runs them

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
