"""ROS bags put together from the formats' descriptions, also in ways that a library would not write them.

A message is (arrival_ns, topic, type, fields), with fields as in tools/measure/bags/drivers.py.
"""
import bz2
import contextlib
import sqlite3
import struct

NS = 10**9
BLOCK = 1 << 16


def serialise(fields, cdr=True, order="<", widest=8):
    out = bytearray()

    def number(code, value):
        out.extend(bytes(-len(out) % min(struct.calcsize(code), widest) if cdr else 0))
        out.extend(struct.pack(order + code, value))

    def put(value):
        if isinstance(value, str):
            value = value.encode() + b"\0" * cdr
        if isinstance(value, (bytes, list)):
            number("I", len(value))
        if isinstance(value, (bytes, bytearray)):
            out.extend(value)
        elif isinstance(value, dict):
            for item in [0] * ("frame_id" in value and not cdr) + list(value.values()):
                put(item)
        elif isinstance(value, (list, tuple)):
            for item in value:
                put(item)
        else:
            number({float: "d", int: "I"}.get(type(value), "B"), value)

    put(fields)
    return bytes([0, (order == "<") + 6 * (widest == 4), 0, 0]) * cdr + out


def sized(data):
    return struct.pack("<I", len(data)) + data


def pack(data, packing):
    """lz4 and zstd as frames of stored blocks."""
    blocks = [data[at:at + BLOCK] for at in range(0, len(data), BLOCK)]
    if packing == "lz4":
        return bytes.fromhex("04224d18604082") + \
            b"".join(struct.pack("<I", len(block) | 1 << 31) + block for block in blocks) + bytes(4)
    if packing == "zstd":
        return bytes.fromhex("28b52ffd0038") + \
            b"".join((len(block) << 3).to_bytes(3, "little") + block for block in blocks) + b"\1\0\0"
    return bz2.compress(data, 1) if packing == "bz2" else data


def numbered(messages):
    """Gives each message its topic's number, and whether it is the first there."""
    numbers = {}
    for message in messages:
        first = message[1] not in numbers
        yield numbers.setdefault(message[1], len(numbers) + 1), first, message


def in_chunks(records, size):
    chunk = b""
    for record in records:
        chunk += record
        if len(chunk) >= size:
            yield chunk
            chunk = b""
    yield from [chunk] if chunk else []


def ros1_record(data, **header):
    return sized(b"".join(sized(f"{name}=".encode() + value) for name, value in header.items())) + sized(data)


def ros1(messages, packing="none", chunk_size=50_000):
    """As a recorder leaves it at a power cut: without an index, and with no sizes in the last chunk."""
    def records():
        for number, first, (arrival_ns, topic, kind, fields) in numbered(messages):
            conn = struct.pack("<I", number)
            if first:
                yield ros1_record(sized(b"type=" + kind.replace("/msg", "").encode()), op=b"\7", conn=conn,
                                  topic=topic.encode())
            yield ros1_record(serialise(fields, cdr=False), op=b"\2", conn=conn,
                              time=struct.pack("<II", *divmod(arrival_ns, NS)))

    def chunk(data, size):
        return ros1_record(data, op=b"\5", compression=packing.encode(), size=struct.pack("<I", size))

    *closed, last = in_chunks(records(), chunk_size)
    return b"".join([b"#ROSBAG V2.0\n", ros1_record(b" " * 16, op=b"\3", index_pos=bytes(8)),
                     *(chunk(pack(data, packing), len(data)) for data in closed), chunk(b"", 0),
                     pack(last, packing)])


def mcap_record(opcode, *parts):
    return struct.pack("<BQ", opcode, sum(map(len, parts))) + b"".join(parts)


def mcap(messages, packing=None, encode=serialise, chunk_size=50_000):
    """Without a summary or a footer; and without chunks, unless they have a packing, which may be ""."""
    def records():
        for number, first, (arrival_ns, topic, kind, fields) in numbered(messages):
            key = struct.pack("<H", number)
            if first:
                yield mcap_record(3, key, sized(kind.encode()), sized(b"ros2msg"), sized(b""))
                yield mcap_record(4, key, key, sized(topic.encode()), sized(b"cdr"), sized(b""))
            yield mcap_record(5, key, struct.pack("<IQQ", 0, arrival_ns, arrival_ns), encode(fields))

    def chunk(data):
        packed = pack(data, packing)
        return mcap_record(6, struct.pack("<16xQ4x", len(data)), sized(packing.encode()),
                           struct.pack("<Q", len(packed)), packed)

    return b"".join([b"\x89MCAP0\r\n", mcap_record(1, sized(b"ros2"), sized(b"")),
                     *(records() if packing is None else map(chunk, in_chunks(records(), chunk_size)))])


def fill_sqlite(db, messages):
    db.executescript("CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
                     "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)")
    for number, first, (arrival_ns, topic, kind, fields) in numbered(messages):
        if first:
            db.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr')", (number, topic, kind))
        db.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", (number, arrival_ns, serialise(fields)))
    db.commit()


def sqlite(messages, page_size=4096):
    with contextlib.closing(sqlite3.connect(":memory:")) as db:
        db.execute(f"PRAGMA page_size = {page_size}")
        fill_sqlite(db, messages)
        return db.serialize()
