import pytest

from provectl.console.folder import Folder
from provectl.proving.history import cache


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    monkeypatch.setattr(cache.platformdirs, "user_cache_path", lambda *_name, **_more: tmp_path / "cache")
    return Folder(tmp_path / "out")
