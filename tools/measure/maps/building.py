"""Making maps: from two rides, and from a long one."""
import subprocess

from measure.maps.bench import PARKED, SCENERY, Bench, Json, on_map

SPEED_MPS = 15


def town(length_m: float) -> Json:
    """A road that winds without meeting itself."""
    segments = [segment for turn in range(round(length_m / 150)) for segment in
                ({"length_m": 115}, {"radius_m": 100, "turn_deg": (-1) ** turn * 20})]
    return {"road": {"shoulder_m": 2.2, "segments": segments}, "scenery": [PARKED, *SCENERY],
            "bike": {"offset_m": -1.6, "speed_mps": SPEED_MPS, "wander_m": 0.25}}


def joined(bench: Bench, _: int) -> bool:
    """Two rides of 500 m, from the two ends of a road of 900 m."""
    scene, rides = bench.scene("town", town(900)), []
    for number in (1, 2):
        way = ["--reverse"] if number == 2 else []
        folder = bench.folder / f"ride{number}"
        subprocess.run([str(bench.pillion), "sim", scene, "--seed", str(bench.seed), "--pass", str(number),
                        *way, "--duration", str(500 / SPEED_MPS), "--out", str(folder)], check=True)
        rides.append(folder / "ride.pcap")
    prior = bench.folder / "joined.map"
    subprocess.run([bench.pillion, "map", *rides, "--out", prior], check=True, stdout=subprocess.DEVNULL)
    reports = bench.replay([scene, "--seed", str(bench.seed), "--pass", "3"], prior)
    print(f"joined: a whole pass is on the map in {on_map(reports)} of {len(reports)} reports")
    return on_map(reports) >= 0.93 * len(reports)


def mapping_cost(bench: Bench, length_m: float) -> tuple[float, int]:
    """CPU seconds and peak kB of `pillion map`. A child of this process would inherit its peak."""
    ride = [bench.scene("long", town(length_m)), "--seed", str(bench.seed), "--pass", "0"]
    usage = bench.folder / "usage.txt"
    timer = ("time", "--format", "%U %S %M", "--output", str(usage))
    with bench.piped(ride, ["map", "-", "--out", str(bench.folder / "long.map")], timer) as run:
        assert run.stdout
        run.stdout.read()
    user_s, system_s, peak_kb = usage.read_text().split()
    return float(user_s) + float(system_s), int(peak_kb)


def scale(bench: Bench, _: int) -> bool:
    (short_s, short_kb), (long_s, long_kb) = mapping_cost(bench, 450), mapping_cost(bench, 4500)
    print(f"scale: 450 m take {short_s:.1f} s and {short_kb / 1000:.0f} MB, and 4,500 m take {long_s:.1f} s "
          f"and {long_kb / 1000:.0f} MB")
    return long_s <= 12 * short_s and long_kb < 2 * short_kb
