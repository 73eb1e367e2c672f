"""Clouds as other software leaves them, all of the simulator's `street`."""
import pytest


@pytest.mark.parametrize("name, least", [
    ("street_leaf_0.5.pcd", 64), ("street_strays_below.pcd", 57), ("tiles", 64)])
def test_the_bike_is_found_on_a_thinned_strewn_or_tiled_cloud(name, least, data, simulated, mapped, replayed,
                                                              read_lines):
    street = simulated("street", "--duration", 8) / "ride.pcap"
    reports = read_lines(replayed(street, "--map", mapped(data / "field" / name)))
    assert sum(report["status"]["localisation"] == "on_map" for report in reports) >= least


def test_tiles_give_one_map_as_a_folder_or_as_files(data, pillion, mapped, tmp_path):
    tiles = data / "field/tiles"
    assert "75799" in pillion("map", *sorted(tiles.glob("*.pcd")), "--out", tmp_path / "m").stdout
    assert (tmp_path / "m").read_bytes() == mapped(tiles).read_bytes()


def test_millimetres_and_a_wrong_up_are_named(data, pillion, tmp_path):
    def message(cloud, status):
        return pillion("map", cloud, "--out", tmp_path / "m", status=status).stderr

    assert "millimetres" in message(data / "field/street_mm.pcd", 1)
    assert "upside down" in message(data / "field/street_upside_down.pcd", 0)
    upright = (data / "field/street_leaf_0.5.pcd").read_bytes()
    assert message(data / "field/street_leaf_0.5.pcd", 0) == ""
    (tmp_path / "y.pcd").write_bytes(upright.replace(b"FIELDS x y z", b"FIELDS z x y"))
    assert "with y up" in message(tmp_path / "y.pcd", 0)
