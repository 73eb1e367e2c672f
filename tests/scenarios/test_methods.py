"""Each method on the case that its paper built it for, from packets to reports, against the same without it.

Where another method would cover for the one under test, the replay starts from its paper's settings file.
"""
import pytest
import yaml

PAPERS = {
    1: {"deskew.enabled", "subtract.enabled", "detect.occupancy_time"},
    2: {"detect.gap_fill", "corridor.enabled", "track.tracking_point"},
    3: {"detect.virtual_scan", "track.pe_cpd"},
    4: {"detect.static_map", "track.model_free"},
}


@pytest.fixture(scope="module")
def paper(root):
    return lambda number: ("--config", root / f"config/papers/{number}.yaml")


@pytest.fixture(scope="module")
def figures(simulated, replayed, score):
    def on(scene, *options):
        ride = simulated(scene)
        return score(ride / "truth.jsonl", replayed(ride / "ride.pcap", *options))
    return on


@pytest.fixture(scope="module")
def compare(figures):
    """compare(scene, setting, options...) gives the figures with the method, and without it."""
    def both(scene, setting, *options):
        return [figures(scene, *options, "--set", f"{setting}={value}") for value in ("true", "false")]
    return both


def test_deskew_keeps_the_street_still_in_a_swerve(compare):
    on, off = compare("methods/swerve", "deskew.enabled")
    assert on["f1"] > 0.95 and on["false_tracks"] == 0 and on["velocity_mps"] < 0.25
    assert off["velocity_mps"] > 2 * on["velocity_mps"] and off["ego_m"] > 3 * on["ego_m"]


@pytest.fixture(scope="module")
def unrest(simulated, replayed, read_lines):
    """With a setting on and off: how many sweeps' worth of motion the tracker credits the roadside with."""
    def both(setting, *options):
        capture = simulated("methods/clutter") / "ride.pcap"
        options = (*options, "--set", "track.list_doubtful=true")
        runs = [replayed(capture, *options, "--set", f"{setting}={value}")
                for value in ("true", "false")]
        return [sum(track["moving_probability"] for report in read_lines(run) for track in report["tracks"]
                    if abs(track["y"]) > 5) for run in runs]
    return both


def test_subtraction_removes_the_roadside_that_is_in_the_map(figures, unrest, paper, simulated, mapped):
    prior = mapped(simulated("methods/clutter", "--pass", 0) / "ride.pcap")
    alone = (*paper(1), "--set", "detect.occupancy_time=false", "--map", prior)
    kept, (on, off) = figures("methods/clutter", *alone), unrest("subtract.enabled", *alone)
    assert kept["recall"] > 0.9 and on < off / 3


def test_occupancy_time_tells_a_car_from_the_roadside(figures, unrest, paper):
    alone = (*paper(1), "--set", "subtract.enabled=false")
    kept, (on, off) = figures("methods/clutter", *alone), unrest("detect.occupancy_time", *alone)
    assert kept["recall"] > 0.9 and kept["false_tracks"] == 0 and on < off / 2


def test_gap_filling_shows_the_length_of_a_flank_seen_at_a_grazing_angle(compare):
    on, off = compare("methods/far_truck", "detect.gap_fill")
    assert on["f1"] > 0.95 and on["length_m"] < 0.8 * off["length_m"]


def test_the_tracking_point_steadies_a_car_that_draws_level(compare):
    on, off = compare("tracking/drawing_level", "track.tracking_point")
    assert on["f1"] > 0.95 and on["velocity_mps"] < min(0.12, off["velocity_mps"])
    assert on["position_m"] < 0.7 * off["position_m"]


def test_the_virtual_scan_finds_a_long_slow_vehicle(compare):
    on, off = compare("methods/slow_bus", "detect.virtual_scan")
    assert on["f1"] > 0.9 and off["f1"] < 0.5


def test_pe_cpd_finds_the_heading_of_a_car_with_few_returns(simulated, replayed, score):
    """The gain differs much from ride to ride, so several are pooled."""
    rides = [simulated("methods/far_car", "--seed", seed) for seed in range(1, 9)]
    on, off = (score(*(path for ride in rides for path in (
        ride / "truth.jsonl", replayed(ride / "ride.pcap", "--set", f"track.pe_cpd={value}"))))
        for value in ("true", "false"))
    assert on["f1"] > 0.95 and on["heading_deg"] < 0.9 * off["heading_deg"]


def test_the_static_obstacle_map_quiets_the_roadside(compare, paper):
    on, off = compare("methods/clutter", "detect.static_map", *paper(4))
    false_per_hit = [1 / figures["precision"] - 1 for figures in (on, off)]
    assert on["recall"] > 0.9 and false_per_hit[0] < 0.7 * false_per_hit[1]


def test_model_free_tracking_follows_a_car_that_brakes_and_turns(compare):
    on, off = compare("methods/turn_and_brake", "track.model_free")
    assert on["f1"] > 0.95 and on["id_switches"] == 0
    assert on["velocity_mps"] < 0.8 * off["velocity_mps"]
    assert on["heading_deg"] < min(off["heading_deg"], 2.5)


@pytest.mark.parametrize("number", PAPERS)
def test_each_papers_settings_turn_on_just_its_methods_and_track_a_car(figures, paper, number):
    settings = yaml.safe_load(paper(number)[1].read_text())
    assert settings == {key: key in PAPERS[number] for keys in PAPERS.values() for key in keys}
    found = figures("methods/clutter", *paper(number))
    assert found["road_users"] == 1 and found["recall"] > 0.9 and found["velocity_mps"] < 1
