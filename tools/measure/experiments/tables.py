"""Tables."""
import math
from collections.abc import Iterable, Sequence

Cell = str | int | float

# Decimals, for the figures that do not take three.
DECIMALS = {"delay_s": 2, "position_m": 2, "velocity_mps": 2, "heading_deg": 2, "length_m": 2, "path_m": 2,
            "lean_deg": 2, "cpu_ms": 2,
            "missed_per_100": 1, "false_per_100": 1, "standing_listed": 0, "standing_right": 0}


def number(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else f"{value:.{decimals}f}"


def cells(figures: dict[str, float], names: Iterable[str]) -> list[Cell]:
    return [figures[name] if isinstance(figures[name], int) else number(figures[name], DECIMALS.get(name, 3))
            for name in names]


def passes(count: int) -> str:
    return "1 pass" if count == 1 else f"{count} passes"


def quoted(names: Iterable[str]) -> list[str]:
    return [f"`{name}`" for name in names]


def table(caption: str, heads: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return caption + "\n\n" + "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
