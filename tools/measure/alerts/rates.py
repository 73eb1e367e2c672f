"""The judge's tables."""
from collections import Counter

from .trial import Name
from .verdict import Verdict

Verdicts = dict[Name, Verdict]
FORECASTS = (0.3, 0.6, 0.9)  # each stands for the probabilities within 0.1 of it


def share(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f}%" if whole else "-"


def row(title: str, verdicts: list[Verdict]) -> str:
    count = Counter(verdict.word for verdict in verdicts)
    judged = sum(count[word] for word in ("in time", "early", "late", "missed"))
    twins = count["quiet"] + count["false"]
    cells = [title, judged, *(share(count[word], judged) for word in ("in time", "early", "late", "missed")),
             count["unjudged"], twins, share(count["false"], twins)]
    return "| " + " | ".join(map(str, cells)) + " |"


def is_unseen(kind: str, verdicts: Verdicts) -> bool:
    """Whether the other road user had no track in over half of the kind's collisions."""
    tracked = [verdict.tracked for name, verdict in verdicts.items() if name.kind == kind and name.collides]
    return 2 * sum(tracked) < len(tracked)


def by_kind(verdicts: Verdicts) -> list[str]:
    kinds = list(dict.fromkeys(name.kind for name in verdicts))
    unseen = [kind for kind in kinds if is_unseen(kind, verdicts)]
    groups = {f"`{kind}`": [kind] for kind in kinds} | {"All": kinds}
    if unseen:
        groups[f"All but the untracked ({', '.join(unseen)})"] = [it for it in kinds if it not in unseen]
    return ["| Kind | Collisions | In time | Early | Late | Missed | Not judged | Twins | False |",
            "|---" * 9 + "|",
            *(row(title, [verdict for name, verdict in verdicts.items() if name.kind in members])
              for title, members in groups.items())]


def calibration(verdicts: Verdicts) -> list[str]:
    lines = ["| Probability given | Alerts | Collided within 3 s |", "|---" * 3 + "|"]
    for middle in FORECASTS:
        came = [collided for verdict in verdicts.values() for given, collided in verdict.forecasts
                if abs(given - middle) <= 0.1 + 1e-9]
        lines.append(f"| {middle - 0.1:.1f} to {middle + 0.1:.1f} | {len(came)} | "
                     f"{share(sum(came), len(came))} |")
    return lines
