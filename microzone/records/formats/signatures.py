"""What the first bytes of each format look like."""

import re
import struct

from microzone.records.formats.text import decode

HEAD_BYTES = 4096
SAC_HEADER_BYTES = 632
GCF_BLOCK_BYTES = 1024

# Each is a set of patterns that must all open a line.
_TEXT_MARKS = {
    "saf": [r"SESAME ASCII data format"],
    "knet": [r"Origin Time ", r"Station Code ", r"Station Lat\."],
    "bhrc": [r"\* *(VOL1\w*|FILMCNV) +file *:"],
    "esm": [r"EVENT_(NAME|ID):", r"STATION_CODE:"],
    "itaca": [r"Event Date & Time *:", r"Time Increment"],
    "cityshark": [r"Station serial number *:", r"Sample rate *:"],
    "peer": [
        r"(ACCELERATION|VELOCITY|DISPLACEMENT) TIME (SERIES|HISTORY)",
        r"(NPTS *=|.{1,60}NPTS, *DT)",
    ],
}


def format_of(head: bytes) -> str | None:
    if starts_mseed_record(head) or re.match(rb"\d{6}V 0(05|08|10)[ \d]{4}", head):
        return "mseed"
    if sac_byte_order(head):
        return "sac"
    text = decode(head)
    for name, marks in _TEXT_MARKS.items():
        if all(re.search(r"^[ \t]{0,20}" + mark, text, re.I | re.M) for mark in marks):
            # ESM gives spectra under the header of the record that they came from.
            return None if re.search(r"^DATA_TYPE:.*SPECTR", text, re.M) else name
    return "gcf" if _is_gcf(head) else None


def starts_mseed_record(head: bytes) -> bool:
    if len(head) < 48 or not re.match(rb"[\d \0]{6}[DRQM][ \0]", head):
        return False
    dates = (struct.unpack_from(order + "HH", head, 20) for order in "<>")
    dated = any(1900 <= year <= 2100 and 1 <= day <= 366 for year, day in dates)
    return dated and head[24] < 24 and head[25] < 60 and head[26] <= 60


def sac_byte_order(head: bytes) -> str | None:
    if len(head) < 440:
        return None
    for order in "<>":
        (version,) = struct.unpack_from(order + "i", head, 304)
        (kind,) = struct.unpack_from(order + "i", head, 340)
        (even,) = struct.unpack_from(order + "i", head, 420)
        if version in (6, 7) and kind in (1, -12345) and even in (-1, 0, 1, -12345):
            return order
    return None


def _is_gcf(head: bytes) -> bool:
    """GCF has no signature, but a data block's differences add up to its last value."""
    for offset in range(0, len(head) - GCF_BLOCK_BYTES + 1, GCF_BLOCK_BYTES):
        rate, packing, words = head[offset + 13], head[offset + 14] & 7, head[offset + 15]
        code = {1: "i", 2: "h", 4: "b"}.get(packing)
        if rate and code and 0 < words <= 250:
            first, *steps, last = struct.unpack_from(
                f">i{words * packing}{code}i", head, offset + 16
            )
            if steps[0] == 0 and (first + sum(steps) - last) % 2**32 == 0:
                return True
    return False
