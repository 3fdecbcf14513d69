"""A file is written whole or not at all."""

import errno
import os

import pytest

from provectl.errors import BadInput
from provectl.files.saving import save, save_new


def test_save_makes_the_folder_and_replaces(tmp_path):
    path = tmp_path / "new" / "a.csv"
    save(path, b"one")
    save(path, b"two")
    assert [(each.name, each.read_bytes()) for each in path.parent.iterdir()] == [("a.csv", b"two")]


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_alone(tmp_path, monkeypatch, step, failure):
    def fail(*_):
        raise failure

    (tmp_path / "a.csv").write_bytes(b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(BadInput if isinstance(failure, OSError) else KeyboardInterrupt):
        save(tmp_path / "a.csv", b"new")
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("a.csv", b"old")]


def test_a_record_is_never_replaced_by_another(tmp_path):
    path = tmp_path / "a.csv"
    save_new(path, b"one")
    save_new(path, b"one")
    with pytest.raises(BadInput, match="a.csv: exists with different content"):
        save_new(path, b"two")
    assert path.read_bytes() == b"one"


def test_a_folder_is_not_a_file(tmp_path):
    with pytest.raises(BadInput, match="found a folder"):
        save(tmp_path, b"")
