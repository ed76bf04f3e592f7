"""Turns an upload from a weather station into a timeline with one slot per interval.

An upload is a 16-byte header and then 6-byte readings: seconds since the start, and a raw value.
"""

import struct

HEADER = struct.Struct("<4sBBHII")
READING = struct.Struct("<Ih")
SENSORS = (("temperature", 100), ("humidity", 10), ("pressure", 1), ("wind", 10))


def timeline(upload: bytes) -> dict[str, object]:
    magic, sensor, count, interval, started, duration = HEADER.unpack_from(upload)
    if magic != b"WLOG":
        raise ValueError("not a station log")
    quantity, scale = SENSORS[sensor]

    slots = [0.0] * (duration // interval + 1)
    for number in range(count):
        offset, raw = READING.unpack_from(upload, HEADER.size + number * READING.size)
        slots[offset // interval] = raw / scale

    return {
        "quantity": quantity,
        "started": started,
        "interval": interval,
        "values": slots,
    }
