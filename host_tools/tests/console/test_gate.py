"""Who may reach the console, and what it may reach."""

import http.client
import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest

from provectl.console.folder import Folder, safe_name
from provectl.errors import BadInput
from testkit import browser, provectl

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gate") / "out"
    folder.mkdir()
    (folder / "runs.csv").write_text("point,run\n")
    (folder / "page.html").write_text("<script>alert(1)</script>")
    (folder.parent / "private.txt").write_text("not the console's")
    (folder / "link.txt").symlink_to(folder.parent / "private.txt")
    with browser.console(folder) as found:
        yield found


def ask(running, path, headers=None, method="GET"):
    """Always of the console's own socket, whatever the headers say."""
    address = urlsplit(running.url)
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
    connection.request(method, path, headers=headers or {})
    answer = connection.getresponse()
    body = b"" if answer.status == 101 else answer.read()
    connection.close()
    return answer.status, answer.headers, body.decode(errors="replace")


@pytest.fixture(scope="module")
def admitted(running):
    """The headers of the browser that was given the address, and each kind of request with its status."""
    status, headers, page = ask(running, f"/?{urlsplit(running.url).query}")
    assert status == 200
    script, upload = (
        re.findall(pattern, page)[0] for pattern in (r'/_nicegui/[^"]+\.js', r"/_nicegui/client/[^\"]+")
    )
    requests = {
        "page": ("/prove", {}, "GET", 200),
        "script": (script, {}, "GET", 200),
        "web socket": (SOCKET + "websocket", UPGRADE, "GET", 101),
        "polling": (SOCKET + "polling", {}, "GET", 200),
        "upload": (upload, {}, "POST", 200),
        "download": ("/files/runs.csv", {}, "GET", 200),
    }
    return {"Cookie": headers["Set-Cookie"].partition(";")[0], "Origin": running.origin}, requests


@pytest.mark.parametrize("kind", ["upload", "page", "script", "web socket", "polling", "download"])
def test_each_kind_of_request_needs_the_token_and_our_own_host_and_origin(running, admitted, kind):
    ours, (path, headers, method, status) = admitted[0], admitted[1][kind]
    address, joint = urlsplit(running.url), "&" if "?" in path else "?"
    assert ask(running, path, headers | ours, method)[0] == status

    def refused(target, changed):
        sent = {name: value for name, value in (headers | ours | changed).items() if value is not None}
        return ask(running, target, sent, method)[0] == 403

    assert refused(path, {"Cookie": None})
    assert refused(path, {"Cookie": ours["Cookie"][:-1]})
    assert refused(path, {"Origin": None, "Sec-Fetch-Site": "same-site"})
    for wrong in ("token=", f"{address.query}x", "token=%D1%8F"):
        assert refused(path + joint + wrong, {"Cookie": None})
    for target in (path, path + joint + address.query):
        for host in (f"other.invalid:{address.port}", f"{address.netloc}.other.invalid", "127.0.0.1", ""):
            assert refused(target, {"Host": host})
        for origin in ("http://other.invalid", "null", "http://127.0.0.1", f"{running.origin}0", ""):
            assert refused(target, {"Origin": origin})


def test_it_listens_on_the_loopback_alone(running):
    port = f":{urlsplit(running.url).port:04X}"
    tables = [it for it in (Path("/proc/net/tcp"), Path("/proc/net/tcp6")) if it.exists()]
    rows = [line.split() for table in tables for line in table.read_text().splitlines()]
    assert urlsplit(running.url).hostname == "127.0.0.1"
    assert not tables or [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"] == [
        f"0100007F{port}"
    ]


def test_a_page_cannot_be_framed_and_its_cookie_is_kept_from_scripts(running):
    headers = ask(running, f"/?{urlsplit(running.url).query}")[1]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert "HttpOnly" in headers["Set-Cookie"] and "SameSite=Strict" in headers["Set-Cookie"]


def test_no_file_outside_the_folder_is_served(running, admitted):
    outside = quote(str(running.folder.parent / "private.txt"))
    for path in (
        "../private.txt",
        "..%2Fprivate.txt",
        outside,
        "link.txt",
        ".console/running.json",
        "%00",
        "",
    ):
        status, _headers, body = ask(running, f"/files/{path}", admitted[0])
        assert status == 404 and "not the console's" not in body, path


def test_a_page_in_the_folder_is_downloaded_and_never_shown(running, admitted):
    headers = ask(running, "/files/page.html", admitted[0])[1]
    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["Content-Type"] == "application/octet-stream"


def test_a_second_start_leads_to_the_console_that_is_running(running):
    again = provectl("console", "--json", "--out", running.folder)
    assert (again.returncode, json.loads(again.stdout)) == (0, {"url": running.url})
    other = provectl(
        "console", "--json", "--out", running.folder, "--port", f"virtual:{running.folder}/board"
    )
    assert other.returncode == 2 and "another console has this folder" in other.stderr


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../a.csv", "_.._a.csv"),
        ("C:\\a.csv", "C__a.csv"),
        ("NUL.toml", "_NUL.toml"),
        ("..", "_"),
        ("ИЛ 1", "ИЛ 1"),
    ],
)
def test_a_name_from_a_user_is_one_file_of_the_folder(name, safe):
    assert safe_name(name) == safe


def test_a_path_that_leads_out_is_refused_and_a_damaged_draft_is_none(tmp_path):
    folder = Folder(tmp_path / "out")
    with pytest.raises(BadInput, match="outside the console's folder"):
        folder.inside("lines/../../out2/site.toml")
    folder.keep_draft("../form", {"serial": "№ 1"})
    assert Folder(tmp_path / "out").draft("../form") == {"serial": "№ 1"}
    (kept,) = (tmp_path / "out/.console/drafts").iterdir()
    kept.write_bytes(b'{"ser')
    assert folder.draft("../form") is None


def test_help_imports_nothing_of_the_console():
    command = [sys.executable, "-X", "importtime", "-m", "provectl", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert "console" in done.stdout
    assert not re.search(r"\| +(nicegui|fastapi|uvicorn|provectl\.console)", done.stderr)
