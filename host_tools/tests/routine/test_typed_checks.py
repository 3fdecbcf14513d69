"""A meter's routine check from a typed table: its figures, and the ways to a wrong pass."""

import csv
import json
from statistics import fmean

import pytest

from provectl.errors import BadInput
from provectl.files.site_file import read_site, site_text
from provectl.proving.guide import check_stages
from provectl.proving.result_files import calculate_files
from provectl.records.provenance import Provenance
from provectl.reports.proving import write_protocol
from testkit import CASES, provectl
from testkit.boards import case_site
from testkit.oil import correction, rho15_of
from testkit.protocols import all_text, english_words, pdf_pages, squeezed

ROUTINE = {"runs": 3, "limit": "0.25", "document": "Инструкция № 7"}
MASS, VOLUME = "mass-pipe-bidirectional", "volume-pipe"
K, CONTROL_K = 75_200, 40_000


def number(value):
    return float(str(value))


def codes(findings):
    return [finding["code"] for finding in findings]


def rows_of(case):
    with open(CASES / case / "runs.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def references_of(case):
    runs = json.loads((CASES / case / "expected.json").read_text())["runs"]
    return [run for run in runs if run["subject"] == "meter"]


def mass_rows(*deviations, struck=()):
    """Ten tonnes through the control meter in each run."""
    return [
        {
            "point": 1,
            "run": run,
            "seconds": 200,
            "meter_pulses": f"{10 * K * (1 + deviation / 100):.7f}",
            "ref1_pulses": 10 * CONTROL_K,
            "excluded": "air" if run in struck else "",
        }
        for run, deviation in enumerate(deviations, 1)
    ]


@pytest.fixture
def files(tmp_path):
    def write(rows, case=MASS, without=(), certificates=None, **tables):
        if case == MASS and "ref1_pulses" in rows[0]:
            tables = {"control_meter": {"k_factor": CONTROL_K}, "meter": {"applied_in": "meter"}} | tables
        given = case_site(case, **{"routine": ROUTINE} | tables)
        for key in without:
            del given[key.split(".")[0]][key.split(".")[1]]
        given |= {"certificates": certificates} if certificates else {}
        (tmp_path / "site.toml").write_text(site_text(given), "utf-8")
        with open(tmp_path / "runs.csv", "w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        return tmp_path / "runs.csv", tmp_path / "site.toml"

    return write


@pytest.fixture
def check(files):
    return lambda *how, **tables: calculate_files(*files(*how, **tables), routine=True)[2]


@pytest.mark.parametrize(
    "case", [MASS, "mass-master", "mass-compact-flow-correction", "mass-compact-reference"]
)
def test_a_mass_meter_is_judged_by_its_worst_run(check, case):
    rows, k = rows_of(case), number(case_site(case)["meter"]["k_factor"])
    own = [row for row in rows if row.get("subject", "meter") == "meter"]
    expected = [
        100 * (float(row["meter_pulses"]) / k / run["reference"] - 1)
        for row, run in zip(own, references_of(case), strict=True)
    ]
    result = check(rows, case)
    assert [number(run["deviation"]) for run in result["runs"]] == pytest.approx(expected, abs=1e-9)
    assert number(result["deviation"]) == pytest.approx(max(map(abs, expected)), abs=1e-9)
    assert result["verdict"] == ("pass" if max(map(abs, expected)) <= 0.25 else "fail")
    assert not {"range", "enter"} & result.keys() and "factor" not in result["runs"][0]


@pytest.mark.parametrize(
    ("meter", "mf"),
    [
        ({"applied_in": "meter", "installed": "1.002"}, 1),
        ({"applied_in": "computer", "installed": "1.002"}, 1.002),
    ],
)
def test_a_factor_counts_only_where_the_flow_computer_applies_it(check, meter, mf):
    control = {"k_factor": CONTROL_K, "installed": "0.999", "applied_in": "computer"}
    result = check(mass_rows(0.1, 0.05, -0.02), meter=meter, control_meter=control)
    assert number(result["deviation"]) == pytest.approx(100 * (1.001 * mf / 0.999 - 1))
    assert (result["against"], result["verdict"]) == ("control", "pass" if mf == 1 else "fail")


def test_an_unsaid_or_unlikely_place_of_the_factor_is_warned_of_with_the_other_deviation(check):
    (warning,) = (
        it for it in check(mass_rows(0.2, 0.1, 0.1), meter={})["warnings"] if "applied" in it["code"]
    )
    assert number(warning["deviation"]) == pytest.approx(100 * (1.002 * 1.0016 - 1))
    assert "check_applied_in_doubtful" in codes(check(mass_rows(-0.16, -0.17, -0.15))["warnings"])


def test_a_volumetric_point_is_held_against_the_line_between_the_installed_points(check):
    runs = references_of(VOLUME)
    points = [[run for run in runs if run["point"] == at] for at in sorted({run["point"] for run in runs})]
    means = [(fmean(run["flow"] for run in point), fmean(run["factor"] for run in point)) for point in points]
    flows, k = sorted(flow for flow, _ in means), round(means[0][1])
    low, high = round(flows[0] + 5), round(flows[-1] - 5)  # so that a point lies beyond each end
    installed = [{"flow": high, "factor": k + 4}, {"flow": low, "factor": k - 2}]
    in_use = [k - 2 + 6 * min(max((flow - low) / (high - low), 0), 1) for flow, _ in means]
    expected = [100 * (found / kc - 1) for (_, found), kc in zip(means, in_use, strict=True)]
    result = check(rows_of(VOLUME), VOLUME, meter={"installed_points": installed})
    assert [number(point["deviation"]) for point in result["points"]] == pytest.approx(expected, abs=1e-9)
    assert number(result["deviation"]) == pytest.approx(max(map(abs, expected)), abs=1e-9)


def volume_rows(*counts):
    state = {"ref1_t": 24, "ref1_p": 0.6, "meter_t": 20, "meter_p": 1.8, "density_t": 21, "density_p": 1.5}
    return [
        {"point": 1, "run": run, "seconds": 60, "meter_pulses": count, "ref1_pulses": 10_000, "density": 850}
        | state
        for run, count in enumerate(counts, 1)
    ]


def test_a_control_meter_s_volume_is_carried_to_the_meter_with_its_k_at_its_own_flow(check):
    points = [{"flow": 100, "factor": 2000}, {"flow": 500, "factor": 2004}]
    kc = 2000
    for _ in range(10):
        kc = 2000 + (10_000 / kc * 60 - 100) / 100
    rho15 = rho15_of(850, 21, 1.5)
    volume = 10_000 / kc * correction(rho15, 24, 0.6) / correction(rho15, 20, 1.8)
    tables = {"control_meter": {"installed_points": points}, "meter": {"k_factor": 3000}}
    result = check(volume_rows(14_930, 14_890, 14_970), VOLUME, **tables)
    assert number(result["points"][0]["deviation"]) == pytest.approx(
        100 * (14_930 / volume / 3000 - 1), abs=1e-6
    )
    assert result["verdict"] == "pass" and "check_scatter" in codes(result["warnings"])


@pytest.mark.parametrize(
    ("deviations", "struck", "verdict", "reason"),
    [
        ((0.1, -0.25, 0.25), (), "pass", None),
        ((0.1, -0.2500004, 0.1), (), "fail", "deviation_over_limit"),
        ((0.1, 0.1), (), "incomplete", "check_too_few_runs"),
        ((0.3,), (), "fail", "deviation_over_limit"),
        ((0.1, 0.1, 0.1), (2,), "incomplete", "check_too_few_runs"),
        ((0.2, 0.3, 0.22, 0.21), (2,), "repeat", "check_picked"),
        ((0.05, 1.0, 0.04, 0.06), (2,), "pass", None),
        ((0.05, 1.0, 0.9, 0.04, 0.06), (2, 3), "repeat", "check_picked"),
        ((0.1,), (1,), "incomplete", "check_no_runs"),
    ],
)
def test_verdicts(check, deviations, struck, verdict, reason):
    result = check(mass_rows(*deviations, struck=struck))
    assert (result["verdict"], next(iter(codes(result["reasons"])), None)) == (verdict, reason)
    assert codes(result["warnings"]).count("check_struck") == len(struck)


def test_a_failed_point_is_not_undone_by_striking_it_whole_or_by_blanking_its_cells(check):
    moved = mass_rows(0.3, 0.3, 0.3, struck=(1, 2, 3)) + [
        it | {"point": 2} for it in mass_rows(0.1, 0.1, 0.1)
    ]
    assert check(moved)["verdict"] == "repeat"
    for column, verdict in (("seconds", "repeat"), ("ref1_pulses", "incomplete")):
        rows = mass_rows(0.3, 0.3, 0.1, 0.1, 0.1, struck=(1, 2))
        rows[0][column] = rows[1][column] = ""
        assert check(rows)["verdict"] == verdict


def test_an_expired_certificate_leaves_no_verdict(check):
    tables = {"certificates": [{"name": "СРМ", "valid_until": "31.05.2027"}]}
    assert check(mass_rows(0, 0.1, 0.1), protocol={"date": "31.05.2027"}, **tables)["verdict"] == "pass"
    assert check(mass_rows(0, 0.1, 0.1), protocol={"date": "01.06.2027"}, **tables)["verdict"] == "incomplete"
    assert "check_no_date" in codes(check(mass_rows(0, 0.1, 0.1), **tables)["warnings"])


def test_a_column_copied_from_the_other_is_warned_of(check):
    rows = [row | {"ref1_pulses": row["meter_pulses"]} for row in mass_rows(0.5, 0.6, 0.7)]
    assert "check_counts_equal" in codes(check(rows, control_meter={"k_factor": K})["warnings"])


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"routine": {"runs": 3}}, "routine.limit"),
        ({"routine": {"limit": "0.25"}}, "routine.runs"),
        ({"meter": {"applied_in": "computer"}, "without": ["meter.installed"]}, "meter.installed"),
        ({"control_meter": {"k_factor": CONTROL_K, "installed": "1.001"}}, "control_meter.applied_in"),
        ({"meter": {"serial": "№ 0412"}, "control_meter": {"k_factor": K, "serial": "412"}}, "itself"),
        ({"meter": {"role": "control"}}, "meter.role"),
    ],
)
def test_a_site_that_cannot_make_the_check_is_refused_by_its_key(check, tables, key):
    with pytest.raises(BadInput, match=rf"site\.toml.*{key}"):
        check(mass_rows(0.1, 0.1, 0.1), **tables)


def test_a_volumetric_meter_needs_its_installed_k_and_a_limit_its_decimal_mark(check, files):
    with pytest.raises(BadInput, match=r"meter\.installed"):
        check(rows_of(VOLUME), VOLUME)
    runs, site = files(mass_rows(1, 1, 1))
    site.write_text(site.read_text("utf-8").replace("limit = 0.25", "limit = 25"), "utf-8")
    with pytest.raises(BadInput, match=r"routine\.limit: found 25"):
        calculate_files(runs, site, True)


def test_an_empty_count_of_the_control_meter_is_named(check):
    rows = mass_rows(0.1, 0.1, 0.1)
    rows[1]["ref1_pulses"] = ""
    with pytest.raises(BadInput, match="row 3, column ref1_pulses"):
        check(rows)


def test_reference_meters_that_are_not_well_proved_give_no_pass(check):
    case = "mass-compact-reference"
    rows = [row for row in rows_of(case) if row["subject"] == "meter" or int(row["run"]) < 3]
    assert check(rows, case, routine={"runs": 3, "limit": 1})["verdict"] == "incomplete"


def test_the_protocol_has_three_signatures_and_never_prints_a_failing_deviation_as_the_limit(files, tmp_path):
    signers = {"service": "Иванов", "delivering": "Петров", "receiving": "Сидоров", "date": "20.12.2026"}
    loaded, runs, result = calculate_files(
        *files(mass_rows(0.1, 0.2504, 0.1), protocol=signers), routine=True
    )
    for name in ("ru.pdf", "ru.xlsx", "en.pdf"):
        write_protocol(tmp_path / name, loaded.site, runs, Provenance(), name[:2], result)
    for name in ("ru.pdf", "ru.xlsx"):
        text = all_text(tmp_path / name)
        wanted = ["КОНТРОЛЯ МЕТРОЛОГИЧЕСКИХ ХАРАКТЕРИСТИК", "не годен", "0,2504", ROUTINE["document"]]
        assert [it for it in (*wanted, *signers.values()) if squeezed(it) not in text] == []
        assert text.count("Подпись") == 3 and "оверител" not in text
    assert english_words(" ".join(pdf_pages(tmp_path / "ru.pdf"))) == []
    assert "unfit" in all_text(tmp_path / "en.pdf")
    assert calculate_files(tmp_path / "ru.xlsx", tmp_path / "site.toml")[2]["kind"] == "routine"


def test_calc_gives_the_verdict_as_its_status(files):
    runs, site = files(mass_rows(0.1, -0.3, 0.1))
    done = provectl("calc", runs, "--site", site, "--routine", "--json")
    assert (done.returncode, json.loads(done.stdout)["deviation"]) == (1, pytest.approx(0.3))
    assert "-0.300" in provectl("calc", runs, "--site", site, "--routine").stdout


def test_an_api_site_has_no_check():
    site = read_site(next((CASES / "api").rglob("site.toml"))).site
    with pytest.raises(BadInput, match="api-mpms"):
        check_stages(site)
