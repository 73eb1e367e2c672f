"""The hard cases of tracking, each from packets to reports on a scene under config/scenes/tracking."""
import collections
import math
import statistics

import pytest

Sweep = collections.namedtuple("Sweep", "t report objects tracks")
SETTLED_S = 1.5  # the first second is not scored, and a new track has half a second more


def in_bike_frame(label, frame, lag):
    """A labelled object as the report that came lag seconds later should give it."""
    ego = frame["ego"]
    c, s = math.cos(ego["yaw"]), math.sin(ego["yaw"])
    x, y = label["x"] + label["vx"] * lag - ego["tyres"][0], label["y"] + label["vy"] * lag - ego["tyres"][1]
    return dict(label, x=c * x + s * y - ego["speed"] * lag, y=c * y - s * x,
                vx=c * label["vx"] + s * label["vy"], vy=c * label["vy"] - s * label["vx"],
                heading=label["heading"] - ego["yaw"])


def lies_on(track, label):
    c, s = math.cos(label["heading"]), math.sin(label["heading"])
    x, y = track["x"] - label["x"], track["y"] - label["y"]
    return abs(c * x + s * y) <= label["length"] / 2 + 1 and abs(c * y - s * x) <= label["width"] / 2 + 1


@pytest.fixture(scope="module")
def ride(simulated, replayed, read_lines):
    """ride(name) gives each sweep: the labelled objects, and the tracks on each, by the object's id."""
    def sweeps(name, sim=(), replay=()):
        folder = simulated(f"tracking/{name}", *sim)
        reports, found = read_lines(replayed(folder / "ride.pcap", *replay)), []
        for frame in read_lines(folder / "truth.jsonl")[:-1]:
            report = min(reports, key=lambda report: abs(report["t"] - frame["t"]))
            objects = {o["id"]: in_bike_frame(o, frame, report["t"] - frame["t"]) for o in frame["objects"]}
            tracks = {i: [k for k in report["tracks"] if lies_on(k, o)] for i, o in objects.items()}
            found.append(Sweep(frame["scene_t"], report, objects, tracks))
        return [sweep for sweep in found if sweep.t >= SETTLED_S]
    return sweeps


def followed(sweeps, identity=1):
    """Asserts that one track, and only one, is on the object throughout; gives (t, label, track)."""
    assert sweeps
    odd = [(round(sweep.t, 1), len(sweep.tracks[identity])) for sweep in sweeps
           if len(sweep.tracks[identity]) != 1]
    assert not odd, f"(time, tracks on object {identity}): {odd}"
    pairs = [(sweep.t, sweep.objects[identity], sweep.tracks[identity][0]) for sweep in sweeps]
    first_seen = {track["id"]: round(t, 1) for t, _, track in reversed(pairs)}
    assert len(first_seen) == 1, f"ids, and when each took over: {first_seen}"
    return pairs


def ghosts(sweeps):
    """Moving tracks that are on no scripted actor."""
    return [(round(sweep.t, 1), track["id"], track["x"], track["y"]) for sweep in sweeps
            for track in sweep.report["tracks"]
            if track["moving"] and not any(track in on for i, on in sweep.tracks.items() if i < 1000)]


def speed(item):
    return math.hypot(item["vx"], item["vy"])


def worst(pairs, *keys):
    """The largest error in a vector."""
    return max(math.dist([label[k] for k in keys], [track[k] for k in keys]) for _, label, track in pairs)


def test_a_car_that_stops_at_a_light_keeps_its_id(ride):
    pairs = followed(ride("stops_at_a_light"))
    assert not any(track["moving"] for t, _, track in pairs if 9 <= t <= 12.8)
    assert all(track["moving"] for _, label, track in pairs if speed(label) > 2.5)


def test_a_car_hidden_for_a_second_and_a_half_keeps_its_id(ride):
    sweeps = ride("hidden")
    hidden = [sweep.t for sweep in sweeps if sweep.objects[1]["points"] == 0]
    assert 15 <= len(hidden) <= 16
    before = [sweep for sweep in sweeps if hidden[0] - 1 < sweep.t < hidden[0]]
    after = [sweep for sweep in sweeps if sweep.t > hidden[-1] + 0.5]
    followed(before + after)
    assert ghosts(sweeps) == []


@pytest.mark.parametrize("parked_in_the_map", [False, True])
def test_a_car_that_pulls_out_is_reported_within_half_a_second(ride, simulated, mapped, parked_in_the_map):
    options = ()
    if parked_in_the_map:
        cars = ", ".join(f"{{kind: parked_car, at_m: {at_m}, offset_m: -8}}" for at_m in (91, 98, 110))
        survey = simulated("street", "--pass", 0, "--duration", 12, "--with", f"scenery: [{cars}]")
        options = ("--map", mapped(survey / "ride.pcap"))
    sweeps = ride("pulls_out", replay=options)
    under_way_s = next(sweep.t for sweep in sweeps if speed(sweep.objects[1]) >= 1.5)
    assert all(track["moving"] for _, _, track in followed([s for s in sweeps if s.t >= under_way_s + 0.45]))
    assert not any(track["moving"] for sweep in sweeps if sweep.t < 3 for track in sweep.report["tracks"])
    assert ghosts(sweeps) == []


def test_a_car_half_a_metre_from_a_guardrail_is_not_merged_with_it(ride):
    sweeps = ride("guardrail")
    pairs = followed(sweeps)
    assert all(track["moving"] for _, _, track in pairs)
    # Merged, it would be 2.5 m wide and as long as the rail that it touched.
    assert max(track["width"] for _, _, track in pairs) < 2.3
    assert max(track["length"] for _, _, track in pairs) < 5.4
    assert ghosts(sweeps) == []


def test_rain_and_spray_make_no_moving_track(ride):
    sweeps = ride("spray")
    assert ghosts(sweeps) == []
    followed(sweeps, 1)
    followed(sweeps, 2)


def test_seen_m_shrinks_in_rain(ride):
    wet, dry = (statistics.median(max(sweep.report["status"]["sector_seen_m"]) for sweep in sweeps)
                for sweeps in (ride("spray"), ride("spray", sim=("--with", "rain: 0"))))
    assert 0 < wet < 0.9 * dry


def test_a_car_on_the_seam_between_sweeps_is_one_object(ride):
    sweeps = ride("seam")
    pairs = followed(sweeps)
    assert min(label["y"] for _, label, _ in pairs) < -0.5 < 0.5 < max(label["y"] for _, label, _ in pairs)
    # Its two halves are seen 0.1 s apart, in which it goes 1.8 m.
    assert worst(pairs, "x", "y") < 0.6
    assert worst(pairs, "vx", "vy") < 1
    assert ghosts(sweeps) == []


def test_a_car_drawing_level_does_not_appear_to_accelerate(ride):
    pairs = followed(ride("drawing_level"))
    assert pairs[0][1]["x"] < -10 and pairs[-1][1]["x"] > 10
    assert worst(pairs, "vx", "vy") < 0.5


def test_the_centre_of_a_car_allows_for_its_hidden_side(ride):
    # The middle of what is seen lies 0.9 m from the centre beside the bike, and up to 2.2 m ahead or behind.
    assert worst(followed(ride("drawing_level")), "x", "y") < 0.45


@pytest.mark.parametrize("identity", range(1, 6), ids=["car", "truck", "motorcycle", "bicycle", "walker"])
def test_each_road_user_gets_its_class(ride, identity):
    pairs = followed([sweep for sweep in ride("classes") if 2.5 <= sweep.t <= 5], identity)
    assert {track["class"] for _, _, track in pairs} == {pairs[0][1]["class"]}


def test_a_leader_that_moves_off_has_its_speed(ride):
    pairs = followed(ride("queue_car", sim=("--duration", 12)))
    assert worst([pair for pair in pairs if speed(pair[1]) >= 1.3], "vx", "vy") < 0.6


def test_a_car_is_listed_while_it_waits_to_pull_out(ride):
    pairs = followed([sweep for sweep in ride("pulls_out") if 2.5 <= sweep.t < 3])
    assert not any(track["moving"] for _, _, track in pairs)


def test_each_rider_in_view_in_a_pack_is_a_two_wheeler(ride):
    last = ride("riders_in_a_pack", sim=("--duration", 4))[-1]
    in_view = [label for label in last.objects.values() if label["points"] >= 8]
    assert len(in_view) >= 3
    for label in in_view:
        assert any(k["class"] == "two_wheeler" and math.dist((k["x"], k["y"]), (label["x"], label["y"])) < 1
                   for k in last.report["tracks"]), label["id"]


@pytest.mark.parametrize("name, by_s", [
    ("queue_between_rails", 5.3), ("car_past_crest", 5.0), ("bus_across", 4.5), ("trailer_crossing", 4.5),
    ("child_behind_van", 4.6), ("dog", 5.8)])
def test_what_few_rings_meet_is_listed_in_time(ride, name, by_s):
    sweeps = ride(name, sim=("--duration", by_s + 0.2))
    assert sweeps[-1].tracks[1]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_child_who_steps_out_close_to_a_van_is_no_part_of_it(ride, seed):
    classes = [[k["class"] for k in sweep.tracks[1] if k["moving"]]
               for sweep in ride("child_behind_van", sim=("--seed", seed)) if 4.6 < sweep.t < 5.6]
    assert classes == [["pedestrian"]] * 10


@pytest.mark.parametrize("name, from_s, to_s", [("road_closed", 5.9, 6.2), ("boom_gate", 4.4, 6.2)])
def test_a_barrier_is_listed_and_stays_so_between_two_rings(ride, name, from_s, to_s):
    sweeps = [sweep for sweep in ride(name, sim=("--duration", to_s + 0.2)) if sweep.t >= from_s]
    assert sweeps
    for sweep in sweeps:
        assert any(k["x"] > 0 and abs(k["y"]) < k["length"] / 2 and not k["moving"]
                   for k in sweep.report["tracks"]), sweep.t


def test_a_low_roof_makes_no_phantom(ride):
    tracks = [k for sweep in ride("low_ceiling", sim=("--duration", 6)) for k in sweep.report["tracks"]]
    assert not [k for k in tracks if k["moving"] or abs(k["y"]) < 3]
