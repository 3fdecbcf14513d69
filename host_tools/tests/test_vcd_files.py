"""Captures as logic analysers and simulators write them."""

import tracemalloc
from fractions import Fraction

import pytest
from vcd import VCDWriter

from provectl.errors import BadInput
from provectl.files.vcd import Capture, parse_map, read_changes

SIGROK = """META samplerate: 24000000
$date Sun Dec 20 10:00:00 2026 $end
$version libsigrok 0.5.2 $end
$comment
  Acquisition with 4/8 channels at 24 MHz
$end
$timescale 100 ps $end
$scope module libsigrok $end
$var wire 1 ! D0 $end
$var wire 1 " Детектор 1 $end
$var wire 1 # DET2 $end
$var wire 1 $ D3 $end
$upscope $end
$enddefinitions $end
#0 1! 0" 0# 0$
#417 0! 1" 1$
#833 1! 1#
#1250
"""
SIMULATOR = """$timescale
 1ns
$end
$scope module bench $end
$var reg 1 m meter $end
$var wire 1 d det1 [0] $end
$var reg 8 b count [7:0] $end
$var real 64 r flow $end
$scope module inner $end $var wire 1 i meter $end $upscope $end
$upscope $end
$enddefinitions $end
$dumpvars xm zd bxxxxxxxx b r0 r 0i $end
#5 0m b0 d 1i
#10 1m b101 b r1.5e2 r $comment 0m #3 $end
#20 xm
#25 1m
#30 Xm b1 d
#40 0m"""


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "a.vcd").write_bytes(text.encode(encoding))
        return tmp_path / "a.vcd"

    return saved


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1251", "utf-16"])
def test_sigrok(saved, encoding):
    path = saved(SIGROK.replace("\n", "\r\n"), encoding)
    capture = Capture(path, parse_map(["D0=meter", "det1=Детектор 1"]))
    assert list(capture.edges()) == [(417, "meter", 0), (417, "det1", 1), (833, "meter", 1), (833, "det2", 1)]
    assert capture.initial == {"meter": 1, "det1": 0, "det2": 0}
    assert (capture.tick, capture.end) == (Fraction(1, 10**10), Fraction(125, 10**9))


def test_simulator_with_unknown_states_buses_and_scopes(saved):
    found = [(time * 10**9, *rest) for time, *rest in read_changes(saved(SIMULATOR), {})]
    assert found == [(10, "meter", 1), (30, "det1", 1), (40, "meter", 0)]


def test_map_picks_a_scope_and_swaps_names(saved):
    assert list(Capture(saved(SIMULATOR), {"inner.meter": "meter", "det1": "det2"}).edges()) == [
        (5, "meter", 1),
        (30, "det2", 1),
    ]
    assert next(Capture(saved(SIMULATOR), {"meter": "det1", "det1": "meter"}).edges()) == (10, "det1", 1)


@pytest.mark.parametrize("line_end", ["\n", " "])
def test_a_long_capture_from_another_writer_is_streamed(tmp_path, line_end):
    path, count = tmp_path / "long.vcd", 60_000
    with path.open("w") as file, VCDWriter(file, timescale="10 us") as writer:
        meter = writer.register_var("top", "meter", "wire", 1, init=0)
        for edge in range(1, count + 1):
            writer.change(meter, edge * 7_000_003, edge % 2)
    path.write_text(path.read_text().replace("\n", line_end))
    tracemalloc.start()
    right = sum(found == (n * 7_000_003, "meter", n % 2) for n, found in enumerate(Capture(path).edges(), 1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert right == count
    assert peak < 4_000_000  # the file's words at once take 7 MB


@pytest.mark.parametrize(
    ("text", "rename", "cause"),
    [
        (SIGROK.replace("DET2", "D2"), {}, "found the signals D0, Детектор 1, D2, D3.*--map"),
        (SIGROK, {"D9": "meter"}, '--map names "D9"'),
        (SIGROK.replace("D3", "det2"), {}, "several signals are named det2"),
        (SIGROK.replace("#833", "#400"), {}, "line 17: time goes back"),
        (SIGROK.replace("#833", "#8.3"), {}, "line 17: .*expected a whole time"),
        (SIGROK.replace("1#", "1%"), {}, "line 17: .*no declared signal"),
        (SIGROK.replace("$timescale 100 ps $end", ""), {}, r"no \$timescale"),
        (SIGROK.replace("100 ps", "0 ns"), {}, "line 7: found the time scale"),
        (SIGROK[:200], {}, "cut short"),
        (SIMULATOR, {"count[7:0]": "ref1"}, "found the width 8"),
        ("point,run\n1,1\n", {}, "not a VCD file"),
        ("\0" * 300_000, {}, "not a VCD file"),
    ],
    ids=range(12),
)
def test_refusals(saved, text, rename, cause):
    with pytest.raises(BadInput, match=f"a.vcd.*{cause}"):
        list(read_changes(saved(text), rename))


@pytest.mark.parametrize("flags", [["D0"], ["D0=metre"], ["D0=meter,D1=meter"], ["D0=meter", "D0=det1"]])
def test_bad_map(flags):
    with pytest.raises(BadInput, match="--map"):
        parse_map(flags)
