"""What a display's builder is given: the schema, the page on the feed, the library and the examples."""
import json
import os
import re
import subprocess
import sys

import jsonschema
import pytest
import zmq

EXPORTED = {"pillion_client_open", "pillion_client_close", "pillion_client_set_stale_ms",
            "pillion_client_wait", "pillion_report_parse", "pillion_class_name", "pillion_alert_name",
            "pillion_side_name", "pillion_fault_name", "pillion_client_open_for",
            "pillion_report_parse_for", "pillion_field", "pillion_element", "pillion_number", "pillion_is"}


def output_of(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def field_names(schema):
    if not isinstance(schema, dict):
        return set()
    return set(schema.get("properties", {})).union(*map(field_names, schema.values()))


def test_the_header_the_schema_and_the_page_agree(root):
    codes = re.findall(r'X\(\w+, "(\w+)"\)', (root / "include/pillion/report.h").read_text())
    document = json.loads((root / "config/report.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(document)
    assert document["$defs"]["status"]["properties"]["faults"]["items"]["enum"] == codes

    page = (root / "docs/feed.md").read_text()
    faults = page.partition("\n## Faults\n")[2].partition("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", faults, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == sorted(codes)
    names = (root / "src/report/names.c").read_text()
    words = re.findall(r'"(\w+)"', " ".join(re.findall(r"_names\[\] = {(.*?)}", names, re.S)))
    assert {word for word in words if f'"{word}"' not in json.dumps(document)} == set()
    assert {name for name in [*words, *field_names(document)] if f"`{name}`" not in page} == set()


def test_the_schema_refuses_what_is_wrong(schema, short_ride, replayed, read_lines):
    reports = read_lines(replayed(short_ride))
    for report in reports:
        schema().validate(report)
    good = reports[-1]
    track = good["tracks"][0]
    for change in [{"v": 2}, {"status": {}}, {"alerts": None}, {"tracks": [{**track, "class": "horse"}]},
                   {"tracks": [{**track, "position_cov": [1]}]}, {"undocumented": 1}]:
        assert not schema().is_valid({**good, **change})


def test_the_library_exports_its_interface_and_links_little(bin_dir):
    library = bin_dir.parent / "lib/libpillion-client.so.1"
    symbols = output_of("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    assert {symbol.partition("@")[0] for symbol in symbols} == EXPORTED | {"PILLION_CLIENT_1"}
    needed = re.findall(r"NEEDED.*\[(\w+)", output_of("readelf", "--dynamic", library))
    assert set(needed) <= {"libzmq", "libjansson", "libm", "libc"}


@pytest.fixture
def installed(bin_dir, tmp_path):
    """Moved after installing, as a display's build may do."""
    staged = {**os.environ, "DESTDIR": str(tmp_path)}
    output_of("cmake", "--install", bin_dir.parent, "--prefix", "/usr", env=staged)
    return (tmp_path / "usr").rename(tmp_path / "moved")


def test_the_installed_manual_links_only_to_what_is_installed(installed):
    manual = installed / "share/doc/pillion"
    links = set(re.findall(r"\]\(([^#):]+)[#)]", "".join(page.read_text() for page in manual.glob("*.md"))))
    assert {"feed.md", "examples/subscriber.c"} <= links
    assert [link for link in links if "/" in link and not (manual / link).exists()] == []


def test_the_installed_library_is_found_by_pkg_config_and_cmake(installed, tmp_path):
    source = next(installed.rglob("subscriber.c"))
    found = {**os.environ, "PKG_CONFIG_PATH": str(next(installed.rglob("pillion-client.pc")).parent)}
    flags = output_of("pkg-config", "--cflags", "--libs", "pillion-client", env=found).split()
    assert flags[0].startswith(f"-I{installed}")
    output_of("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", source, "-o", tmp_path / "display", *flags)

    (tmp_path / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.16)
        project(display C)
        find_package(pillion-client 0.1 REQUIRED)
        add_executable(display {source})
        target_link_libraries(display pillion::client)""")
    output_of("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={installed}")
    output_of("cmake", "--build", tmp_path / "build")
    refused = subprocess.run([tmp_path / "build/display", "nonsense"], capture_output=True, text=True)
    assert refused.returncode == 1 and "nonsense" in refused.stderr


@pytest.mark.live
@pytest.mark.parametrize("example", ["subscriber.c", "subscriber.py"])
def test_an_example_follows_the_feed(example, root, bin_dir, free_port):
    source = root / "tools/examples" / example
    assert len(source.read_text().splitlines()) < 40
    command = [sys.executable, source] if example.endswith(".py") else [
        bin_dir.parent / "tools/examples/example_subscriber"]
    sample = json.loads((root / "tests/client/report.json").read_text())

    with zmq.Context() as context, context.socket(zmq.PUB) as feed:
        feed.setsockopt(zmq.LINGER, 0)
        feed.bind(endpoint := f"tcp://127.0.0.1:{free_port()}")
        with subprocess.Popen([*command, endpoint], stdout=subprocess.PIPE, text=True) as display:
            def expect(line, report=None):
                for _ in range(100):
                    if report:
                        feed.send_string("tracks " + json.dumps(report))
                    if display.stdout.readline() == line + "\n":
                        return
                pytest.fail(f"no line '{line}'")

            try:
                expect("unavailable")
                expect("40 km/h, 1 tracks, blind_spot level 1", sample)
                lead = {"track": 17, "gap": 6.6, "headway_s": 0.6}
                expect("40 km/h, 1 tracks, following at 0.6 s, headway level 1",
                       {**sample, "seq": 413, "lead": lead,
                        "alerts": [{**sample["alerts"][0], "kind": "headway"}]})
                expect("restarted", {**sample, "run": "00000002"})
                expect("unavailable")
            finally:
                display.kill()
