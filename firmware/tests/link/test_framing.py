import struct
import zlib

from hypothesis import given
from hypothesis import strategies as st

from prover.link.framing import Deframer, encode

headers = st.tuples(
    st.integers(0, 255), st.integers(0, 255), st.integers(0, 65535), st.integers(0, 2**32 - 1)
)
payloads = st.binary(max_size=300) | st.lists(st.sampled_from(b"\xc0\xc1\x80\x81\x03"), max_size=40).map(
    bytes
)


def good_frames(data, step):
    deframer = Deframer(zlib.crc32)
    found = [frame for at in range(0, len(data), step) for frame in deframer.feed(data[at : at + step])]
    return [frame for frame in found if frame[1] is not None]


def test_the_bytes_on_the_wire_are_fixed():
    body = bytes.fromhex("01 05 c0 12 02 00 c1 00 00 00") + b"{}"
    escaped = bytes.fromhex("01 05 c1 80 12 02 00 c1 81 00 00 00") + b"{}"
    wire = b"\xc0" + escaped + struct.pack("<I", zlib.crc32(body)) + b"\xc0"
    assert encode((1, 5, 0x12C0, 0xC1), b"{}", zlib.crc32) == wire


@given(st.lists(st.tuples(payloads, headers, payloads), max_size=5), st.integers(1, 64))
def test_frames_come_through_any_rubbish_in_any_pieces(parts, step):
    data = b"".join(rubbish + encode(header, payload, zlib.crc32) for rubbish, header, payload in parts)
    assert good_frames(data, step) == [(header, payload) for _, header, payload in parts]


@given(headers, payloads, st.data())
def test_a_frame_with_a_changed_or_missing_byte_is_dropped(header, payload, data):
    frame = bytearray(encode(header, payload, zlib.crc32))
    at = data.draw(st.integers(1, len(frame) - 2))
    frame[at : at + 1] = data.draw(st.binary(max_size=1).filter(lambda new: new != frame[at : at + 1]))
    assert good_frames(bytes(frame), 7) in ([], [(header, payload)])
    assert good_frames(bytes(frame) + encode(header, b"next", zlib.crc32), 7)[-1] == (header, b"next")


@given(headers, st.integers(1, 9))
def test_an_oversized_frame_is_reported_once_from_its_header(header, step):
    start, deframer = encode(header, bytes(4353), zlib.crc32)[:40], Deframer(zlib.crc32)
    found = [frame for at in range(0, 40, step) for frame in deframer.feed(start[at : at + step])]
    assert found == [(header, None)]


def test_the_longest_payload_fits():
    payload = ("я" * 2176).encode()
    assert good_frames(encode((1, 0xC0, 0xC0C0, 0xC1C1C1C1), payload, zlib.crc32), 512)[0][1] == payload
