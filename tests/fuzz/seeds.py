"""A few small, sound inputs for each target, built from the formats' descriptions. Mutation does the rest."""
import json
import math
import pathlib
import runpy
import struct

ROOT = pathlib.Path(__file__).resolve().parents[2]
STEPS = ("run lose pause jump_stamp jump_azimuth spin period factory_bytes sender spoil_byte raw walls "
         "object noise imu_value imu_period jump_imu_clock").split()  # as in script.c


def step(name: str, small: int = 0, value: int = 0) -> bytes:
    return struct.pack("<BBH", STEPS.index(name), small, value)


def scripts() -> list[bytes]:
    run = step("run", 150)
    traffic = step("object", 0, 0x3040) + step("object", 129, 0x1020) + step("object", 66, 0x0808)
    block = b"\xff\xee\x10\x27" + b"\x88\x13\x20" * 32
    troubles = [step("lose", 9), step("pause", 3, 50000), step("jump_stamp", 12, 900), step("sender", 2),
                step("jump_azimuth", 0, 9000), step("spoil_byte", 7, 103), step("noise", 0, 30000),
                step("imu_value", 41, 2000), step("imu_period"), step("jump_imu_clock", 4, 60000),
                step("walls", 1, 400), step("spin", 8),
                step("raw", 2, 512) + bytes(206) + b"$GPRMC,220516,A,5133.82,N*70\r\n" + bytes(276),
                step("raw", 0, 1206) + block * 12 + bytes(6)]
    models = [b"", step("factory_bytes", 0x39, 0x21),
              step("factory_bytes", 0x37, 0x22) + step("period", 0, 1327),
              step("factory_bytes", 0x37, 0x28) + step("period", 0, 664)]
    return [model + traffic + run * 10 for model in models] + \
        [traffic + run * 6 + trouble + run * 4 for trouble in troubles]


def xbus() -> list[bytes]:
    def item(identifier: int, layout: str, *values: float) -> bytes:
        return struct.pack(f">HB{layout}", identifier, struct.calcsize(f">{layout}"), *values)

    def payloads(i: int) -> list[bytes]:
        clock, force = item(0x1020, "H", i) + item(0x1060, "I", 100 * i), (0.01 * i, 0, 9.8)
        return [clock + item(0x2010, "4f", 1, 0, 0, 0) + item(0x4020, "3f", *force) +
                item(0x8020, "3f", 0, 0, 0.001 * i) + item(0xE020, "I", 3),
                clock + item(0x2033, "3d", 0, 1, 2) + item(0x4010, "3f", 0, 0, 0.098) +
                item(0x8030, "4f", 1, 0, 0, 1e-5 * i),
                item(0x2020, "9f", 1, 0, 0, 0, 1, 0, 0, 0, 1) + item(0x4041, "3i", i, 0, 10 << 20) +
                item(0x8042, "IHIHIH", i, 0, 0, 0, 0, 0)]

    def frame(payload: bytes) -> bytes:
        body = bytes([0xFF, 0x36, len(payload)]) + payload
        return b"\xfa" + body + bytes([-sum(body) % 256])

    streams = list(zip(*map(payloads, range(12))))
    return [b"".join(bytes([10, 0x36, len(p)]) + p for p in stream) for stream in streams] + \
        [b"".join(map(frame, streams[0]))]


def lasers() -> list[bytes]:
    rows = "".join(f"- {{laser_id: {i}, rot_correction: 0, vert_correction: {i / 50}}}\n" for i in range(16))
    items = "".join(f"<item><px><id_>{i}</id_><rotCorrection_>0</rotCorrection_>"
                    f"<vertCorrection_>{i}</vertCorrection_></px></item>" for i in range(16))
    return [f"lasers:\n{rows}num_lasers: 16\ndistance_resolution: 0.002\n".encode(),
            f'<?xml version="1.0"?><DB><distLSB_>0.2</distLSB_><points_>{items}</points_></DB>'.encode()]


def link_layer() -> list[bytes]:
    ip = struct.pack(">BBHHHBBHII4H", 0x45, 0, 32, 0, 0, 64, 17, 0, 1, 2, 2368, 2368, 12, 0)
    headers = {1: bytes(12) + b"\x81\0\0\1\x08\0", 113: bytes(14) + b"\x08\0", 276: b"\x08\0" + bytes(18),
               0: b"\2\0\0\0", 101: b""}
    frames = {link: header + ip + b"data" for link, header in headers.items()}

    def pcap(link: int, frame: bytes) -> bytes:
        return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link) + \
            b"".join(struct.pack("<4I", second, 0, len(frame), len(frame)) + frame for second in (9, 10, 5))

    def block(kind: int, body: bytes) -> bytes:
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    pcapng = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)) + \
        block(1, struct.pack("<HHI", 101, 0, 65535)) + \
        block(6, struct.pack("<5I", 0, 1, 2, 32, 32) + frames[101])
    return [*frames.values(), *(pcap(link, frame) for link, frame in frames.items()), pcapng]


def settings() -> list[bytes]:
    typed = [b'\xef\xbb\xbflidar: {port: "2369", z_m: 1.5e0}\r\ndeskew.enabled: Yes\r\n',
             b"---\nmap:\n  file: 'a b.map'\nimu:\n  device: \"/dev/\\u00e9\"\n  baud: 115200\n  x_m: &a 1\n"]
    return typed + [path.read_bytes() for path in sorted((ROOT / "config").glob("papers/*.yaml"))]


def scene() -> list[bytes]:
    return [path.read_bytes() for path in sorted((ROOT / "config/scenes").rglob("*.yaml"))]


def maps() -> list[bytes]:
    voxels = bytes(range(50))
    raw_block = struct.pack("<I", len(voxels) << 3 | 1)[:3] + voxels
    tile = b"\x28\xb5\x2f\xfd\x20" + bytes([len(voxels)]) + raw_block  # a Zstandard frame
    header = b"\x89PMAP\r\n\x1a" + struct.pack("<IIQII4dQII", 2, 20, 0, 2, 0, 0, 0, 0, 50, 4, 0, 0)
    entries = b"".join(struct.pack("<hhIII", x, 0, 15, len(tile), 0) + bytes(128) for x in (0, 1))
    line = b"".join(struct.pack("<3iB", 2000 * i, 40 * i * i, 0, i == 0) for i in range(20)) + bytes(4)
    return [header + tile * 2 + line + entries, voxels]  # the target fills in the checksums


def pcd() -> list[bytes]:
    def header(fields: str, size: int, data: str) -> bytes:
        count = len(fields.split())
        return (f"# .PCD v0.7\nVERSION 0.7\nFIELDS {fields}\nSIZE{f' {size}' * count}\nTYPE{' F' * count}\n"
                f"COUNT{' 1' * count}\nWIDTH 2\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\n"
                f"POINTS 2\nDATA {data}\n").encode()

    floats = struct.pack("<6f", *range(6))
    return [header("x y z intensity", 4, "ascii") + b"1 2 3 0\n4e5 5.5 nan 9\n",
            header("x y z", 4, "binary") + floats,
            header("z x y", 8, "binary") + struct.pack("<6d", *range(6)),
            header("x y z", 4, "binary_compressed") + struct.pack("<IIB", 25, 24, 23) + floats]


def kitti() -> list[bytes]:
    scan = b"".join(struct.pack("<4f", 9 * math.cos(turn), 9 * math.sin(turn), 0.5 - 0.07 * ring, 0)
                    for ring in range(64) for turn in (0.1, 1.4, 2.9, 3.4, 4.8, 6.2))
    return [b"2011-09-26 13:04:32.349659964\n", b" ".join([b"0.25"] * 25 + [b"4"] * 5) + b"\n",
            b"calib_time: 25-May-2012\nR: 1 0 0 0 1 0 0 0 1\nT: -0.8 0.3 -0.8\n", scan, scan[:640],
            b"1.036000e-01\n", b"1.5 -2 0.3 0.1\r\n4 5 6 0\n", b"Tr_imu_velo 1 0 0 -1 0 1 0 0.3 0 0 1 -1\n"]


def client() -> list[bytes]:
    def numbers(names: str) -> dict[str, object]:
        return dict.fromkeys(names.split(), 1.5)

    line = [[-20, 5.1], [40, 9.8]]
    report = {
        "v": 1, "run": "9f3c1a7e", "seq": 412, "t": 1790002831.2, "age_ms": 4.1, "path": line,
        "status": {"valid": True, "lidar": "ok", "imu": "ok", "localisation": "on_map",
                   "faults": ["overload"], "seen_m": numbers("front rear left right"),
                   "sector_seen_m": [70] * 36},
        "ego": {**numbers("x y z roll pitch yaw speed yaw_rate"), "lidar": [0, 0, 2],
                "map": numbers("x y z yaw")},
        "tracks": [{"id": 17, "class": "car", "moving": True, "coasting": False, "in_corridor": True,
                    **numbers("x y vx vy heading length width height confidence acceleration yaw_rate"),
                    "position_cov": [1, 0, 1], "velocity_cov": [1, 0, 1]}],
        "corridor": {"left": line, "right": line},
        "alerts": [{"kind": "rear", "side": None, "level": 1, "track": 17,
                    **numbers("gap bearing closing_speed ttc")}]}
    return [topic + json.dumps(report, separators=(",", ":")).encode() for topic in (b"", b"tracks ")]


def dbc() -> list[bytes]:
    text = ('BO_ 2147483748 A: 8 X\n SG_ P M : 0|2@1+ (1,0) [0|3] "" X\n'
            ' SG_ S m1 : 15|32@0- (1E-2,-4) [0|0] "km/h" X\nCM_ BO_ 1 "two\nlines";\n'
            'BA_ "SystemSignalLongSymbol" SG_ 2147483748 S "Long";\n'
            'SIG_VALTYPE_ 2147483748 S : 1;\nSG_MUL_VAL_ 2147483748 S P 1-1, 2-3;\n')
    return [f"{name}\n{text}".encode() for name in ("S", "A.Long", "P", "Q")]


def journal() -> list[bytes]:
    def line(i: int) -> str:
        alert = {"kind": "rear", "side": "left", "level": 1 + i % 2, "track": 7, "gap": 9.5, "ttc": 2.5}
        return json.dumps({"t": 1790000000.5 + i, "seq": i, "capture": 1 + i // 3, "ridden_m": 9 * i,
                           "ridden_s": i, "speed": 9, "valid": i > 0, "faults": ["overload"][:i % 2],
                           "alerts": [alert][:i % 3]}, separators=(",", ":")) + "\n"

    return ["".join(map(line, range(count))).encode() for count in (2, 5, 6)] + [b"1 2\n2 2\n"]


def scrub() -> list[bytes]:
    return [xbus()[-1], struct.pack(">IB3x", 288, 4) + b"data", bytes(206) + b"$GPRMC" + bytes(300)]


def slcan() -> list[bytes]:
    return [b"\x05\r\at1202AABB\rT1FFFFFFF80102030405060708EA5F\rr1204\rR000000010\r"]


def ros_messages() -> list[tuple[int, str, str, dict[str, object]]]:
    def header(ms: int, frame: str) -> dict[str, object]:
        return {"stamp": {"sec": 9, "nanosec": ms * 10**6}, "frame_id": frame}

    def cloud(ms: int, layout: str) -> dict[str, object]:
        """Five rings of 72 columns, which is about the least that makes a sweep."""
        points = [(9 * math.cos(column / 11.5), -9 * math.sin(column / 11.5), -ring, column / 720, ring)
                  for column in range(72) for ring in range(5)]
        types = {"f": 7, "B": 2}
        fields = [{"name": name, "offset": 4 * i, "datatype": bytearray([types[code]]), "count": 1}
                  for i, (name, code) in enumerate(zip(("x", "y", "z", "time", "ring"), layout))]
        return {"header": header(ms, "lidar"), "height": 1, "width": len(points), "fields": fields,
                "is_bigendian": False, "point_step": struct.calcsize("<" + layout), "row_step": 0,
                "data": b"".join(struct.pack("<" + layout, *point[:len(layout)]) for point in points)}

    def imu(ms: int) -> dict[str, object]:
        return {"header": header(ms, "imu"), "values": (0.0, 0.0, 0.6, 0.8, *[0.01] * 23, 9.8, *[0.0] * 9)}

    def scan(ms: int) -> dict[str, object]:
        data = bytearray((b"\xff\xee" + b"\7" * 98) * 12 + bytes(6))
        packet = {"stamp": header(ms, "")["stamp"], "data": data}
        return {"header": header(ms, "lidar"), "packets": [packet]}

    link = {"header": header(0, "base_link"), "child": "lidar", "pose": (0.0, 0.0, 1.5, 0.0, 0.0, 0.0, 1.0)}
    rows = [(0, "/tf_static", "tf2_msgs/msg/TFMessage", {"transforms": [link]}),
            *((ms, "/imu", "sensor_msgs/msg/Imu", imu(ms)) for ms in (10, 20)),
            *((ms, "/scan", "velodyne_msgs/msg/VelodyneScan", scan(ms)) for ms in (30, 130)),
            *((140, "/points", "sensor_msgs/msg/PointCloud2", cloud(40, kind)) for kind in ("ffffB", "fff"))]
    return [(9 * 10**9 + ms * 10**6, *rest) for ms, *rest in rows]


def ros_message() -> list[bytes]:
    serialise = runpy.run_path(str(ROOT / "tests/scenarios/bags.py"))["serialise"]
    return [serialise(message[3], cdr) for message in ros_messages() for cdr in (False, True)]


def bag() -> list[bytes]:
    write, messages = runpy.run_path(str(ROOT / "tests/scenarios/bags.py")), ros_messages()
    scans, clouds = messages[:5], messages[:3] + messages[-1:]
    return [*(write["ros1"](scans, packing, 1000) for packing in ("none", "lz4", "bz2")),
            *(write["mcap"](scans, packing, chunk_size=1000) for packing in ("", "lz4", "zstd")),
            write["mcap"](clouds), write["pack"](write["mcap"](scans), "zstd"), write["sqlite"](scans, 512),
            write["mcap"](scans, encode=lambda fields: write["pack"](write["serialise"](fields), "zstd"))]


SEEDS = {"bag": bag, "ros_message": ros_message,
         "dbc": dbc, "slcan": slcan, "journal": journal, "scrub": scrub,
         "velodyne": scripts, "xbus": xbus, "link_layer": link_layer, "settings": settings, "scene": scene,
         "map": maps, "pcd": pcd, "kitti": kitti, "client": client, "pipeline": scripts, "lasers": lasers}
