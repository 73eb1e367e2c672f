"""tools/layers, on a small tree that breaks each of its rules once."""
import shutil
import subprocess


def test_each_departure_from_the_layout_is_named(root, tmp_path):
    files = {
        "src/ego/sound.c": '#include "base/sweep.h"\n#include "map/voxel.h"\n#include "pillion/report.h"\n',
        "src/ego/upward.c": '\n#include "track/tracker.h"\n',
        "src/ego/greedy.h": '#include "config/config.h"\n',
        "src/misc/stray.c": "",
        "tools/stray.c": "",
        **{f"src/map/part{i}.c": "" for i in range(21)},
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "docs").mkdir()
    shutil.copy(root / "docs/architecture.md", tmp_path / "docs")
    done = subprocess.run([root / "tools/layers", tmp_path], capture_output=True, text=True)
    assert done.returncode == 1
    assert {line.split(": ")[0] for line in done.stdout.splitlines()} == {
        "src/ego/upward.c:2", "src/ego/greedy.h:1", "src/misc/stray.c", "tools/stray.c", "src/map"}
