"""Writes the small bags that the tests read, so that they need no rosbags.

In tools, run: python -m measure.bags.samples FOLDER
"""
import sys
from pathlib import Path

from .drivers import DRIVERS, recorded
from .room import room
from .writing import write

PACKINGS = {"ros1": ("", "lz4", "bz2"), "sqlite": ("", "file", "message"),
            "mcap": ("", "file", "message", "storage")}

if __name__ == "__main__":
    for container, packings in PACKINGS.items():
        for packing in packings:
            name = f"{container}-{packing or 'plain'}{'.bag' if container == 'ros1' else ''}"
            write(Path(sys.argv[1], name), container, recorded(DRIVERS["ouster"](room(3, 16, 72))), packing)
