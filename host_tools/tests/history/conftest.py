import datetime

import pytest

from provectl.proving.history import cache, read_history
from testkit.histories import Chronicle


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache.platformdirs, "user_cache_path", lambda *_name, **_more: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def top(tmp_path):
    return tmp_path / "records"


@pytest.fixture
def board(top):
    return Chronicle(top)


@pytest.fixture
def read(top):
    def history(today="2026-12-20", rehearsal=False, **keys):
        return read_history(top, datetime.date.fromisoformat(today), rehearsal, keys)

    return history


@pytest.fixture
def meter(read):
    def only(*arguments, **keys):
        (found,) = read(*arguments, **keys)["meters"]
        return found

    return only
