"""Lines as a user meets them: names, `--line`, the shared prover file, and the slips between lines."""

import contextlib
import json
from unittest import mock

import openpyxl
import pytest
from typer.testing import CliRunner

from provectl.cli import build_app
from provectl.client import Client
from provectl.client.line_names import look_alike
from provectl.errors import BadInput, Refused
from provectl.files.site_file import read_site, site_text
from provectl.proving.line_cautions import on_lines
from provectl.records.provenance import Provenance
from provectl.station.evidence import repeated_findings
from provectl.station.result import Channel
from prover.site.load import load_site
from testkit.boards import brief_site
from testkit.inline import inline_board

APP = build_app()


def site(serial, **tables):
    return brief_site(**tables | {"meter": {"serial": serial} | tables.get("meter", {})})


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Types a command at a board in this process. Errors come as they were raised."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flash").mkdir()
    for name in "abc":
        (tmp_path / f"{name}.toml").write_text(site_text(site(f"Т-{name}")), "utf-8")
    with inline_board(tmp_path / "flash") as board:
        board.power_on()
        carry = board.carry

        def carry_and_work(command, *rest):
            if command == "events":
                board.run(0.1)
            return carry(command, *rest)

        def run(*words, status=0):
            done = CliRunner().invoke(APP, words, catch_exceptions=False)
            assert done.exit_code == status, done.output
            return done

        board.carry, run.board = carry_and_work, board
        with mock.patch("provectl.client.connect", lambda port: contextlib.nullcontext(Client(board))):
            yield run


def two_lines(run):
    run("config", "push", "a.toml", "--line", "ИЛ-1")
    run("config", "push", "b.toml", "--line", "ИЛ-2")


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("ИЛ-1", "ил 01", True),
        ("A1", "А1", True),
        ("North", "nоrth", True),
        ("№ 3", "З", True),
        ("1-1", "11", False),
        ("10", "1", False),
        ("ИЛ-1", "ИЛ-2", False),
        ("1+", "1", False),
    ],
)
def test_names_that_could_be_taken_for_each_other(one, other, alike):
    assert look_alike(one, other) == alike


def test_lines_are_pushed_listed_read_chosen_and_removed(run, tmp_path):
    run("config", "push", "c.toml")
    assert json.loads(run("lines", "--json").stdout)["lines"] == []
    two_lines(run)
    (saved,) = tmp_path.glob("unnamed-site-*.toml")
    assert read_site(saved).given["meter"]["serial"] == "Т-c"
    with pytest.raises(BadInput, match="could be taken for it"):
        run("config", "push", "c.toml", "--line", "ил 2")
    with pytest.raises(BadInput, match="say which with --line"):
        run("config", "push", "c.toml")
    with pytest.raises(BadInput, match='expected one of: "ИЛ-1", "ИЛ-2"'):
        run("status", "--line", "ИЛ-3")
    assert "Т-b" in run("config", "pull", "--line", "ИЛ-2").stdout
    run("config", "diff", "b.toml", "--line", "ИЛ-2")
    assert 'the chosen line, "ИЛ-1"' in run("config", "diff", "b.toml", status=1).stderr
    assert json.loads(run("status", "--line", "ил2", "--json").stdout)["line"] == "ИЛ-2"
    found = json.loads(run("lines", "--json").stdout)
    assert [(it["number"], it["serial"], it["chosen"]) for it in found["lines"]] == [
        (1, "Т-a", False),
        (2, "Т-b", True),
    ]
    assert json.loads(run("lines", "--json", "choose", "ИЛ-1").stdout) == {"line": "ИЛ-1"}
    run("lines", "remove", "ИЛ-1")
    assert "No line is chosen" in run("lines").stdout
    log = run("log").stdout
    assert "meter.serial: (not given) -> Т-b" in log and "meter.serial: Т-a -> (not given)" in log
    assert "line ИЛ-2 chosen, through the link port" in log and "line ИЛ-1 removed" in log


def test_prove_takes_only_the_line_that_is_meant(run, tmp_path):
    two_lines(run)
    with pytest.raises(BadInput, match="say which with --line"):
        run("prove", "--yes")
    for line in ("ИЛ-2", "ИЛ-3"):
        with pytest.raises(BadInput, match='this is the file of line "ИЛ-1"'):
            run("prove", "--site", "a.toml", "--line", line)
    once = ("prove", "--point", "1", "--runs", "1", "--json")
    assert 'Line "ИЛ-2": meter No. Т-b.' in run(*once, "--line", "ИЛ-2", "--site", "b.toml").stderr
    with pytest.raises(Refused, match="open on another line"):
        run(*once, "--line", "ИЛ-1")
    result = json.loads(run(*once).stdout)
    assert (result["line"], len(result["runs"])) == ("ИЛ-2", 2)
    (folder,) = (tmp_path / "records/provings").iterdir()
    assert json.loads((folder / "result.json").read_bytes())["line"] == "ИЛ-2"
    run("report", str(folder / "runs.csv"), "--site", "b.toml", "-o", "p.xlsx", "--lang", "en")
    rows = [[it for it in row if it] for sheet in openpyxl.load_workbook("p.xlsx") for row in sheet.values]
    assert ["Line chosen on the board", "ИЛ-2"] in [[str(it).rstrip(":") for it in row] for row in rows]


def test_a_new_prover_file_stops_the_lines_that_have_the_old(run, tmp_path):
    given = site("x")
    shared = site_text({"prover": given.pop("prover")})
    shared += '[[certificates]]\nname = "ТПУ"\nnumber = "1"\nvalid_until = "31.05.2099"\n'
    (tmp_path / "prover.toml").write_text(shared, "utf-8")
    for name in "ab":
        text = (
            site_text(given | {"meter": given["meter"] | {"serial": name}})
            + '[prover]\nfile = "prover.toml"\n'
        )
        (tmp_path / f"{name}.toml").write_text(text, "utf-8")
    two_lines(run)
    assert "31.05.2099" in run("config", "pull", "--line", "ИЛ-2").stdout
    (tmp_path / "prover.toml").write_text("# A remark\n" + shared, "utf-8")
    assert "earlier" not in run("config", "push", "a.toml", "--line", "ИЛ-1").stderr
    (tmp_path / "prover.toml").write_text(shared.replace("0.02\n", "0.0201\n"), "utf-8")
    assert (
        'line "ИЛ-2" has an earlier prover.toml' in run("config", "push", "a.toml", "--line", "ИЛ-1").stderr
    )
    once = ("prove", "--point", "1", "--runs", "1", "--line", "ИЛ-2")
    with pytest.raises(Refused, match="prover file has changed"):
        run(*once)
    run(*once, "--site", "b.toml")
    assert str(run.board.client.settings()["prover"]["sections"][0]["volume"]) == "0.0201"


@pytest.mark.parametrize(
    ("own", "shared", "message"),
    [
        ('file = "none.toml"', "", r"site.toml, line \d+: prover.file: .*none.toml"),
        ("file = 5", "", "expected the path of a .toml file"),
        ("file = 'C:\\p.toml'", "", "expected the path of a .toml file"),
        ('file = "site.toml"', "", "holds only"),
        ('file = "p.toml"\nwall = 5', "", "give it only in"),
        ('file = "p.toml"', "[meter]", r"p.toml, line \d+: meter: a prover file holds only"),
        ('file = "p.toml"', "volum = 1", r"p.toml, line \d+: prover.sections\[1\].volum"),
        (
            'file = "p.toml"',
            '[[certificates]]\nname="a"\nnumber="1"\nvalid_until="x"',
            r"p.toml, line \d+: cert",
        ),
    ],
)
def test_a_fault_is_named_in_the_file_that_has_it(tmp_path, own, shared, message):
    given = site("x")
    (tmp_path / "p.toml").write_text(site_text({"prover": given.pop("prover")}) + shared + "\n", "utf-8")
    (tmp_path / "site.toml").write_text(f"{site_text(given)}[prover]\n{own}\n", "utf-8")
    with pytest.raises(BadInput, match=message):
        read_site(tmp_path / "site.toml")


APART = {"wiring": {"pulse1": "none", "pulse2": "meter"}, "readings": {}}
SECTION = {"detectors": "1-2", "volume": "0.03", "theta_total": "0.03", "theta_volume": "0.01"}


@pytest.mark.parametrize(
    ("first", "second", "codes"),
    [
        ({}, APART, []),
        ({}, {}, ["lines_share_input"]),
        ({"wiring": {"selector": 1}}, {"wiring": {"selector": 2}}, []),
        ({"wiring": {"selector": 1}}, {"wiring": {"selector": 1}}, ["lines_share_input"]),
        ({"wiring": {"selector": 1}}, {}, ["lines_share_input"]),
        ({}, APART | {"meter": {"serial": "t 1"}}, ["lines_share_meter"]),
        ({}, APART | {"protocol": {"line": "№1"}}, ["line_named_otherwise"]),
        ({"wiring": {"inverted": ["launch"]}}, APART, ["lines_differ_in_polarity"]),
        ({}, APART | {"prover": {"sections": [SECTION]}}, ["lines_differ_in_prover"]),
    ],
)
def test_what_lines_have_wrong_between_them(first, second, codes):
    sites = {}
    for name, tables in (("1", first), ("2", second)):
        given = site(f"Т-{name}", **{key: it for key, it in tables.items() if key != "prover"})
        given["prover"] |= {"serial": "П-1"} | tables.get("prover", {})
        sites[name] = load_site(given)
    lines = [{"name": name, "number": int(name), "outdated": False} for name in sites]
    assert [finding["code"] for finding in on_lines(lines, sites)] == codes


def test_an_approval_file_names_the_line_that_differs(run, tmp_path):
    own = [
        json.loads(run("config", "push", f"{name}.toml", "--json").stdout)["settings_crc32"] for name in "ab"
    ]
    two_lines(run)
    found = json.loads(run("identify", "--json").stdout)
    text = "".join(f'{key} = "{found[key]}"\n' for key in ("name", "version", "settings_crc32"))
    text += f'algorithm = "CRC32"\nchecksum = "{found["crc32"]}"\n'
    text += "".join(f'[[lines]]\nname = "ИЛ-{at}"\ncrc32 = "{crc}"\n' for at, crc in enumerate(own, 1))
    (tmp_path / "approved.toml").write_text(text, "utf-8")
    run("lines", "choose", "ИЛ-2")
    with mock.patch("provectl.install.approval.own_build", lambda board: {"main.py": b""}):
        run("verify", "approved.toml")
        run("config", "push", "c.toml", "--line", "ИЛ-1")
        run("config", "push", "c.toml", "--line", "ИЛ-3")
        items = json.loads(run("verify", "approved.toml", "--json", status=1).stdout)["items"]
    assert [it["item"] for it in items if not it["match"]] == ["settings_crc32", "line ИЛ-1", "line ИЛ-3"]


@pytest.mark.parametrize(
    ("second", "warned"),
    [
        ({}, False),
        ({"settings_crc32": "B"}, True),
        ({"settings_crc32": "B", "serial": "2"}, False),
        ({"settings_crc32": "B", "line": None}, False),
    ],
)
def test_a_station_is_told_of_lines_that_changed_between_its_provings(second, warned):
    first = {"serial": "1", "line": "1", "settings_crc32": "A"}
    channels = [Channel(name, "", name, "", "proving", "pass") for name in "12"]
    for channel, identity in zip(channels, (first, first | {"line": "2"} | second), strict=True):
        channel.proving = mock.Mock(runs=[], provenance=Provenance(identity=identity))
    codes = [finding["code"] for finding in repeated_findings(channels[1], channels[:1])]
    assert codes == ["channel_other_settings"] * warned


def test_status_gives_the_board_time_to_sample_a_line_that_it_has_just_chosen(run, tmp_path):
    (tmp_path / "b.toml").write_text(site_text(site("Т-b", readings={"source": "analog"})), "utf-8")
    two_lines(run)
    with mock.patch("time.sleep", run.board.run):
        readings = json.loads(run("status", "--line", "ИЛ-2", "--json").stdout)["readings"]
    assert readings and None not in [it["value"] for it in readings.values()]


def test_the_trail_spells_a_certificate_as_it_was_typed(run, tmp_path):
    certificates = [{"name": 'ТПУ "Сапфир"', "number": "С-5", "valid_until": "31.05.2099"}]
    (tmp_path / "a.toml").write_text(site_text(site("Т-a") | {"certificates": certificates}), "utf-8")
    two_lines(run)
    assert 'name: ТПУ "Сапфир"' in run("log").stdout


def test_an_open_check_is_called_no_proving_and_its_protocol_is_headed_with_its_line(run, tmp_path):
    (tmp_path / "a.toml").write_text(site_text(site("Т-a", routine={"runs": 2, "limit": "0.25"})), "utf-8")
    two_lines(run)
    run("prove", "--routine", "--line", "ИЛ-1", "--point", "1")
    said = [run("exclude", "--point", "1", "--run", "1", "--reason", "a").output]
    assert "--routine" in said[0]
    said += [run("status").output, run("log").output]
    run("pull")
    said.append(run("report", "records/runs.csv", "--site", "records/site.toml", "-o", "p.xlsx").output)
    for words in (
        "lines choose ИЛ-2",
        "exclude --point 1 --run 9 --reason a",
        "config push c.toml --line ИЛ-1",
    ):
        with pytest.raises((Refused, BadInput)) as raised:
            run(*words.split())
        said.append(str(raised.value))
    assert [text for text in said if "proving" in text] == []
    rows = [list(filter(None, row)) for row in openpyxl.load_workbook("p.xlsx").worksheets[0].values]
    assert ["ИЛ №", "ИЛ-1"] in [row[:2] for row in rows]
