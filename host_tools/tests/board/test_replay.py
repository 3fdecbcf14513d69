"""`replay` on captures whose true counts follow from how they were written."""

import json

import pytest

from provectl.files.site_file import site_text
from testkit import api, provectl
from testkit.boards import case_site, quick_site

CODES = dict(zip(("meter", "det1", "det2", "det3", "det4", "ref1", "meter_b"), "!@#$%^&", strict=True))


def steady(hertz, seconds, start=0.00013):
    return [start + at / hertz for at in range(int(seconds * hertz))]


def replay(tmp_path, given, *flags, end=0.0, upside_down=(), **rises):
    changes = []
    rest = {name: int(name in upside_down) for name in rises}
    for name, times in rises.items():
        width = 0.002 if name.startswith("det") else 2e-6
        changes += [
            (round((at + late) * 1e9), f"{level ^ rest[name]}{CODES[name]}")
            for at in times
            for late, level in ((0, 1), (width, 0))
        ]
    lines = ["$timescale 1 ns $end", *(f"$var wire 1 {CODES[name]} {name} $end" for name in rises)]
    lines += ["$enddefinitions $end", "#0", *(f"{rest[name]}{CODES[name]}" for name in rises)]
    lines += [f"#{at} {change}" for at, change in sorted(changes)] + ([f"#{round(end * 1e9)}"] if end else [])
    (tmp_path / "capture.vcd").write_text("\n".join(lines))
    (tmp_path / "site.toml").write_text(site_text(given))
    done = provectl("replay", tmp_path / "capture.vcd", "--site", tmp_path / "site.toml", "--json", *flags)
    return json.loads(done.stdout)["passes"] if done.returncode == 0 else (done.returncode, done.stderr)


def story(passes):
    return [round(it["pulses"], 3) if it["status"] == "ok" else it["status"] for it in passes]


def prover(kind, *pairs):
    sections = [
        {"detectors": pair, "volume": 1, "theta_total": "0.03", "theta_volume": "0.01"} for pair in pairs
    ]
    case = "mass-compact-mf-points" if kind == "compact" else "mass-pipe-bidirectional"
    return case_site(case, prover={"kind": kind, "sections": sections})


UNI, ONE_LINE = prover("unidirectional", "1-2"), prover("unidirectional", "1-1")
BOTH_WAYS, COMPACT = prover("bidirectional", "1-2"), prover("compact", "1-2")


@pytest.mark.parametrize(
    "given, det1, det2, expected",
    [
        (UNI, [0.02, 3], [1.2545, 4.5], [1234.5, 1500]),
        (UNI, [1, 1.004, 1.03], [2, 2.01], [1000]),
        (UNI, [1, 1.2], [3, 3.2], [2000]),
        (UNI, [1, 5], [2], [1000, "no_second_detector"]),
        (UNI, [1, 4], [5], ["no_second_detector", 1000]),
        (UNI, [1, 6], [2, 4, 7], [1000, "no_first_detector", 1000]),
        (UNI, [], [2], ["no_first_detector"]),
        (UNI, [2], [1], ["detectors_out_of_order"]),
        (UNI, [1, 4, 6], [2, 3, 7], [1000, "detectors_out_of_order", 1000]),
        (UNI, [1, 1.7], [6], ["no_second_detector", "detector_bounce"]),
        (UNI, [1], [9], ["pulses_stopped"]),
        (UNI, [0.0025], [0.2025], [200]),
        (UNI, [0.4, 0.7], [0.1, 1], ["detectors_out_of_order", 300]),
        (UNI, [2, 2.7], [1, 7], ["detectors_out_of_order", "detector_bounce"]),
        (BOTH_WAYS, [1, 1.06, 6.1, 6.16], [3, 3.06, 4, 4.06], [2000, 2100]),
        (ONE_LINE, [1, 1.2, 3, 3.5], [], [200, 500]),
        (BOTH_WAYS, [1, 4.1], [2, 3], [1000, 1100]),
        (COMPACT, [1, 2.5, 3, 4.5], [1.5, 2.2, 3.5, 4.2], [500, 500]),
        (COMPACT, [1, 3], [1.5, 3.6], [500, 600]),
        (prover("compact", "1-1"), [1, 1.5, 2, 2.8, 3, 3.5, 4, 4.8], [], [500, 500]),
    ],
    ids=lambda value: "" if isinstance(value, dict) else str(value),
)
def test_hits_become_passes(tmp_path, given, det1, det2, expected):
    assert story(replay(tmp_path, given, meter=steady(1000, 8), det1=det1, det2=det2)) == expected


def test_a_site_that_proves_by_api_mpms_is_replayed(tmp_path):
    passes = replay(tmp_path, api.site(), meter=steady(1000, 5), det1=[1, 4.1], det2=[2, 3])
    assert story(passes) == [1000, 1100]


def test_two_pairs_give_a_pass_each(tmp_path):
    given = prover("unidirectional", "1-3", "2-4")
    found = replay(tmp_path, given, meter=steady(500, 4), det1=[1], det2=[1.0001], det3=[3], det4=[3.2])
    assert [(it["detectors"], it["pulses"]) for it in found] == [("1-3", 1000), ("2-4", 1099.95)]


def test_a_detector_of_the_second_pair_may_bounce_on_release(tmp_path):
    given = prover("unidirectional", "1-2", "3-4")
    found = replay(tmp_path, given, meter=steady(500, 6), det1=[1], det2=[2], det3=[4, 4.2], det4=[5.5])
    assert story(found) == [500, 750]


def test_on_one_line_the_return_after_a_rejected_pass_is_no_pass(tmp_path):
    hits = [1, 1.5, 2, 2.8, 3, 3.5, 4, 4.8]
    found = replay(tmp_path, prover("compact", "1-1"), meter=[*steady(1000, 5), 1.2005], det1=hits)
    assert story(found) == ["pulse_noise", 500]


def test_every_one_of_many_quick_passes_is_reported(tmp_path):
    starts = [0.1 + 0.3 * at for at in range(60)]
    found = replay(tmp_path, UNI, meter=steady(2000, 18.5), det1=starts, det2=[at + 0.2 for at in starts])
    assert story(found) == [400] * 60


def test_100_khz_and_a_pass_beyond_the_wrap(tmp_path):
    (fast,) = replay(tmp_path, UNI, meter=steady(99_991.7, 0.3), det1=[0.0512345], det2=[0.2512345])
    assert fast["pulses"] == pytest.approx(19_998.34, rel=3e-7) and fast["seconds"] == 0.2
    (slow,) = replay(tmp_path, UNI, meter=steady(0.14, 330), det1=[15.5], det2=[310.5])
    assert slow["pulses_double"] == slow["pulses_quadruple"] == pytest.approx(41.3, rel=3e-7)


@pytest.mark.parametrize(
    "meter, status",
    [
        (steady(1000, 1.5) + steady(1000, 2, 2.5), "pulses_stopped"),
        (steady(1000, 1.5) + steady(1000, 3, 1.50113), "pulses_stopped"),
        ([*steady(1000, 4), 1.5005], "pulse_noise"),
        (steady(1000, 2) + steady(1080, 2, 2.00013), "unsteady_flow"),
        (steady(1000, 2) + steady(500, 2, 2.00013), "unsteady_flow"),
    ],
    ids=["gap", "one missing", "one extra", "step", "halved"],
)
def test_a_bad_pulse_train_gives_no_number(tmp_path, meter, status):
    (found,) = replay(tmp_path, UNI, meter=meter, det1=[1], det2=[3])
    assert (found["status"], found["pulses"]) == (status, None)


def test_the_site_chooses_polarity_and_interpolation(tmp_path):
    given = quick_site(wiring={"inverted": ["det2"]}, capture={"interpolation": "quadruple"})
    ramp = [(-20 + (400 + 0.4 * at) ** 0.5) / 0.2 for at in range(1, 70)]  # phase 20·t + 0.1·t²
    (found,) = replay(tmp_path, given, meter=ramp, det1=[0.51], det2=[2.74], upside_down=["det2"])
    assert found["pulses"] == found["pulses_quadruple"] != found["pulses_double"]
    assert found["pulses"] == pytest.approx(20 * 2.23 + 0.1 * (2.74**2 - 0.51**2), rel=2e-6)


def test_meters_are_gated_on_the_preset(tmp_path):
    given = case_site("mass-master", sequence={"gate_pulses": 1000})
    found = replay(tmp_path, given, meter=steady(1234.5, 2.7), ref1=steady(1000, 2.7, 0.1))
    assert [(round(it["pulses"], 3), it["ref1_pulses"]) for it in found[:2]] == [(1234.5, 1000)] * 2


def test_a_missing_signal_is_named(tmp_path):
    status, message = replay(tmp_path, UNI, det1=[1], det2=[2])
    assert status == 2 and "expected meter" in message
    assert story(replay(tmp_path, UNI, "--map", "ref1=meter", ref1=steady(100, 3), det1=[1], det2=[2])) == [
        100
    ]


def test_bursts_name_the_key_that_takes_them_and_then_get_a_bound(tmp_path):
    meter = [0.0001 + 0.04 * (at // 20) + 0.0016 * (at % 20) for at in range(2000)]
    (found,) = replay(tmp_path, UNI, meter=meter, det1=[1], det2=[3])
    assert found["status"] == "uneven_pulses" and "capture.pulses" in found["reason"]
    (found,) = replay(tmp_path, UNI | {"capture": {"pulses": "uneven"}}, meter=meter, det1=[1], det2=[3])
    assert (found["pulses"], found["gap_percent"]) == (1000, 0.48)
    shown = provectl("replay", tmp_path / "capture.vcd", "--site", tmp_path / "site.toml")
    assert "out by 0.48 %" in shown.stderr
