"""The Modbus side of the real firmware. Addresses are written out, so that none can move unnoticed."""

import math
import random
import struct
import time

import crcmod.predefined
import pytest

from provectl.errors import Refused
from provectl.reports import register_page
from testkit import ROOT
from testkit.boards import configured_board, quick_site, until

crc = crcmod.predefined.mkCrcFun("modbus")
START, ABORT, FINISH = 1, 2, 3


def framed(pdu, unit=1):
    return bytes([unit]) + pdu + struct.pack("<H", crc(bytes([unit]) + pdu))


class Master:
    def __init__(self, port, unit=1):
        self.port, self.unit = port, unit

    def ask(self, pdu):
        """The answer's PDU. Like any master it retries, for the board is silent when it would be late."""
        for _ in range(20):
            self.port.reset_input_buffer()
            self.port.write(framed(pdu, self.unit))
            self.port.timeout = 1.5
            if reply := self.port.read(1):
                reply += self.port.read(self.port.in_waiting)
                assert reply == framed(reply[1:-2], self.unit)
                return reply[1:-2]
        raise AssertionError("no answer")

    def read(self, address, count=1, function=4):
        while (reply := self.ask(struct.pack(">BHH", function, address, count))) == bytes(
            [0x80 | function, 6]
        ):
            time.sleep(0.01)
        assert reply[:2] == bytes([function, 2 * count])
        return list(struct.unpack(f">{count}H", reply[2:]))

    def write(self, address, data):
        """0, or the exception's code."""
        reply = self.ask(struct.pack(">BHHB", 16, address, len(data) // 2, len(data)) + data)
        return reply[1] if reply[0] == 0x90 else 0

    def put(self, address, *values):
        return self.write(address, struct.pack(f">{len(values)}H", *values))

    def command(self, code):
        return self.put(4, 0) or self.put(4, code)

    def float_at(self, address):
        return struct.unpack(">f", struct.pack(">HH", *self.read(address, 2)))[0]


@pytest.fixture
def bench(tmp_path):
    with configured_board(tmp_path, quick_site()) as (board, plant, client):
        yield Master(board.modbus), board, plant, client


def test_the_page_is_the_table():
    assert (ROOT / "docs/reference/modbus-registers.md").read_text("utf-8") == register_page.page(), (
        "run `make docs`"
    )


def test_identity(bench):
    master, _, _, client = bench
    found = client.identify()
    assert "{:04X}{:04X}".format(*master.read(0, 2)) == found["crc32"]
    objects = [
        bytes([at, len(found[key])]) + found[key].encode()
        for at, key in enumerate(("name", "crc32", "version"))
    ]
    assert master.ask(b"\x2b\x0e\x01\x00") == b"\x2b\x0e\x01\x81\x00\x00\x03" + b"".join(objects)
    assert master.ask(b"\x2b\x0e\x04\x02") == b"\x2b\x0e\x04\x81\x00\x00\x01" + objects[2]


def test_changed_code_shows_in_the_checksum_and_stops_a_start(bench):
    master, board, _, client = bench
    approved = master.read(0, 2)
    (board.flash / "boot.py").write_text("")
    until(lambda: master.read(7) == [32])
    assert approved != master.read(0, 2) == list(divmod(int(client.identify()["crc32"], 16), 65536))
    assert master.command(START) == 4


def test_exceptions(bench):
    expected = {
        "01 0000 0001": 1, "05 0000 ff00": 1, "11": 1, "2b 0d 01 00": 1,
        "04 0000 0000": 3, "04 0000 007e": 3, "03 0000 007e": 3, "04 0000": 3, "04 ffff 007e": 3,
        "04 0018 0001": 2, "04 0014 0005": 2, "03 0008 0001": 2, "04 ffff 0002": 2,
        "06 0032 0001": 2, "06 0064 0001": 2, "06 0000 000d": 3, "06 0004 0009": 3,
        "10 0000 0000 00": 3, "10 0000 0001 04 00010001": 3, "10 0000 0002 04 0001": 3,
        "10 0007 0002 04 00010001": 2, "10 0082 0002 04 44570000": 2,
        "2b 0e 05 00": 3, "2b 0e 04 09": 2,
    }  # fmt: skip
    for request, code in expected.items():
        pdu = bytes.fromhex(request)
        assert bench[0].ask(pdu) == bytes([pdu[0] | 0x80, code]), request


def test_others_traffic_and_noise_get_silence_and_the_next_request_an_answer(bench):
    master, board, _, _ = bench
    chance, good = random.Random(3), framed(bytes.fromhex("04 0002 0001"))
    unwanted = [
        framed(good[1:-2], unit=2),
        framed(b"\x03\x08" + good, unit=2),  # another unit's reply that holds a request to us
        framed(b"\x84\x02"),
        framed(good[1:-2], unit=0),
        good[:-1] + b"\x00",
        good[:5],
        *(chance.randbytes(size) for size in (1, 3, 7, 40, 255, 256, 257, 900)),
    ]
    for data in unwanted:
        board.modbus.write(data)
        board.modbus.timeout = 0.1
        assert board.modbus.read(1) == b"", data.hex()
        assert master.read(2) == [1]


def test_a_broadcast_write_is_done_and_not_answered(bench):
    master, board, _, _ = bench
    for _ in range(20):
        board.modbus.write(framed(bytes.fromhex("06 0000 0007"), unit=0))
        board.modbus.timeout = 0.1
        assert board.modbus.read(1) == b""
        if master.read(0, function=3) == [7]:
            return
    raise AssertionError("the write was not done")


def test_a_retried_start_launches_once_also_across_a_reset(bench):
    master, board, plant, _ = bench
    start = (1, 0, 4, 1, START)
    assert (master.put(0, *start), master.read(12)) == (4, [54])
    assert (master.put(4, 0), master.put(0, *start), master.put(0, *start)) == (0, 0, 0)
    until(lambda: master.read(11) == [2])
    assert (master.put(0, *start), master.read(3), master.read(13)) == (0, [0], [1])
    board.cut_power()
    board.power_on()
    assert (master.put(0, *start), master.read(3), len(plant.launches_ns)) == (4, [0], 1)


def test_a_master_that_never_pauses_gets_its_start(tmp_path):
    with configured_board(tmp_path, quick_site(modbus={"baud": 1200})) as (board, _, _):
        master = Master(board.modbus)
        assert master.command(START) == 0
        assert master.read(0, 24)[12] == 2


def test_one_side_controls_and_either_aborts(tmp_path):
    with configured_board(tmp_path, quick_site(readings={"source": "modbus"})) as (board, _, client):
        master = Master(board.modbus)
        client.start(1)
        until(lambda: master.read(7) == [11])
        assert (master.command(START), master.command(FINISH), master.read(14)) == (6, 6, [1])
        assert master.command(ABORT) == 0 and client.wait().code == "aborted"
        assert master.command(START) == 0
        until(lambda: master.read(14) == [2])
        with pytest.raises(Refused):
            client.start(1)
        assert client.abort()
        until(lambda: master.read(11) == [16])


@pytest.mark.parametrize("order", ["high-first", "low-first"])
def test_readings_go_in_and_come_out_and_go_stale(tmp_path, order):
    given = quick_site(
        readings={"source": "modbus", "stale_seconds": 1}, modbus={"word_order": order, "address": 9}
    )

    def words(value):
        data = struct.pack(">f", value)
        return data if order == "high-first" else data[2:] + data[:2]

    with configured_board(tmp_path, given) as (board, _, client):
        master = Master(board.modbus, 9)
        for bad in (math.nan, math.inf, 0.86, 1e30, -850):
            assert master.write(130, words(866.48) + words(bad if bad != 0.86 else 151)) == 3
            assert master.write(130, words(bad)) == 3
        assert client.status()["readings"]["density"]["value"] is None

        def density_is_live():
            assert master.write(130, words(866.48)) == 0 == master.write(232, struct.pack(">i", -525_000))
            block = struct.pack(">117H", *master.read(100, 117))
            integers, decimals = struct.unpack_from(">23i", block, 4), struct.unpack_from(">23h", block, 188)
            found = integers[19], decimals[19], block[172:176], integers[20], decimals[20]
            return found == (866_480_000, 6, words(866.48), -525_000_000, 8)

        until(density_is_live)
        until(lambda: client.status()["readings"]["density"].get("problem") == "reading_stale")


def test_any_run_can_be_read_and_says_which_it_is(bench):
    master, _, _, client = bench
    client.start(2)
    client.wait()
    client.exclude(2, 3, "air in the line")
    assert master.read(300, 8)[3:] == [0, 2, 5, 1, 0]
    for run, flags in ((3, [1, 1]), (4, [1, 0]), (9, [0, 0])):
        master.put(5, 0, 2, run)
        head = master.read(300, 8)
        assert (head[:2], head[3:]) == ([0, 1], [0, 2, run, *flags])
        if flags[0]:
            stored = client.run(2, run)
            assert master.float_at(320) == pytest.approx(float(str(stored["factor"])), rel=6e-8)
            assert master.float_at(476) == pytest.approx(float(str(stored["density"])), rel=6e-8)
    assert math.isnan(master.float_at(320)) and master.read(308, 2) == [0x8000, 0]
    assert master.read(600, 8)[5] == 4 and master.read(700, 8)[3:7] == [1, 4, 61, 1]
