"""Starts off the map, in a street that is the mapped one but for a single thing in view."""
import random

from measure.maps.bench import PARKED, Bench, Json, found_after_s, on_map

STARTS_PER_STREET = 10
STREET_M = 240
RIDE_S = 3
CHANGES = ("gone", "built", "moved", "set back")


def random_street(chance: random.Random) -> list[Json]:
    things: list[Json] = []
    for side in (-1, 1):
        at_m = -60.0
        while at_m < STREET_M + 60:
            length_m = chance.uniform(8, 20)
            things.append({"kind": "building", "at_m": at_m + length_m / 2, "length_m": length_m,
                           "offset_m": side * chance.uniform(17, 24), "height_m": chance.uniform(6, 12)})
            at_m += length_m + chance.uniform(3, 14)
        things += [{"kind": chance.choice(["pole", "tree"]), "at_m": at + chance.uniform(0, 15),
                    "offset_m": side * chance.uniform(6.5, 9)} for at in range(-60, STREET_M + 60, 25)]
    return things


def changed(street: list[Json], change: str, near_m: float) -> list[Json]:
    houses = [thing for thing in street if thing["kind"] == "building"]
    house = min(houses, key=lambda thing: abs(float(thing["at_m"]) - near_m))
    side = 1 if house["offset_m"] > 0 else -1
    instead: dict[str, list[Json]] = {
        "gone": [],
        "built": [house, {"kind": "box", "at_m": near_m, "offset_m": side * 9, "length_m": 4, "width_m": 3,
                          "height_m": 6}],
        "moved": [{**house, "at_m": house["at_m"] + 4}],
        "set back": [{**house, "offset_m": house["offset_m"] + side * 3}],
    }
    return [thing for thing in street if thing is not house] + instead[change]


def scene_of(things: list[Json]) -> Json:
    return {"road": {"shoulder_m": 2.2, "segments": [{"length_m": STREET_M}]},
            "bike": {"offset_m": -1.6, "speed_mps": 16}, "scenery": [PARKED, *things],
            "traffic": {"cars": 3, "trucks": 1}}


def lookalikes(bench: Bench, count: int) -> bool:
    """One start in five is ridden in the mapped street too, where it must be found."""
    wrong, delays = 0, []
    for number in range(count):
        name = f"street{number // STARTS_PER_STREET}"
        street = random_street(random.Random(f"{bench.seed} {name}"))
        prior = bench.survey(bench.scene(name, scene_of(street)), bench.seed)
        chance = random.Random(f"{bench.seed} {number}")
        start_m, speed_mps = chance.uniform(30, STREET_M - 70), chance.uniform(4, 14)
        change, near_m = chance.choice(CHANGES), start_m + chance.uniform(-10, 35)
        options = ["--seed", str(bench.seed), "--pass", str(chance.randint(1, 9)), "--duration", str(RIDE_S),
                   "--with", f"bike.at_m: {start_m:.1f}, bike.speed_mps: {speed_mps:.1f}"]
        copy = bench.scene("copy", scene_of(changed(street, change, near_m)))
        if on_map(bench.replay([copy, *options], prior)):
            wrong += 1
            print(f"  start {number} is put on the map, with a house {change} at {near_m - start_m:.0f} m")
        if number % 5 == 0:
            delays.append(found_after_s(bench.replay([bench.scene(name, scene_of(street)), *options], prior)))
    in_time = sum(delay <= 2 for delay in delays)
    print(f"lookalikes: {wrong} of {count} starts are put on the map; in the mapped streets, {in_time} of "
          f"{len(delays)} are found within 2 s")
    return wrong == 0 and in_time >= 0.95 * len(delays)
