"""The manual against the product: its links lead somewhere, and its commands and options exist."""
import functools
import json
import pathlib
import re
import shlex
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "third_party/README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PROGRAM = re.compile(r"(?:^|[|&;] |sudo |build/bin/)(pillion [a-z]+\b|pilliond|tools/[\w/-]+)( [^|&;]*)?")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def calls(page):
    """Each program that a line of shell or a span of code names, with its words."""
    shell = [text for language, text in BLOCK.findall(page.read_text()) if language == "sh"]
    for line in [*"".join(shell).replace("\\\n", "").splitlines(), *re.findall(r"`([^`]+)`", prose(page))]:
        for program, words in PROGRAM.findall(line):
            if words:
                yield program, shlex.split(words, comments=True)


@functools.cache
def help_of(*command):
    return subprocess.check_output([*command, "--help"], text=True, timeout=60)


@each_page
def test_links_and_paths_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
    for path in re.findall(r"`((?:config|docs|include|src|tests|tools)/[a-z0-9_./*-]+)`", prose(page)):
        assert list(ROOT.glob(path)), path


@each_page
def test_commands_have_the_options_and_settings_that_are_shown(page, bin_dir, pillion):
    for program, words in calls(page):
        name, *job = program.split()
        usage = help_of((ROOT if "/" in name else bin_dir) / name, *job)
        for word, value in zip(words, [*words[1:], ""]):
            if word.startswith("--"):
                assert word.split("=")[0] in ["--help", *re.findall(r"--[\w-]+", usage)], f"{program} {word}"
            if word == "--set" and "=" in value and not value.isupper():
                pillion("config", "--set", value)


def test_every_fault_has_a_meaning_and_a_remedy():
    """The viewer shows these cells."""
    table = (ROOT / "docs/feed.md").read_text().split("\n## Faults\n")[1].split("\n## ")[0]
    rows = [line.split("|")[1:-1] for line in table.splitlines() if line.startswith("| `")]
    assert all(len(row) == 4 and all(cell.strip() for cell in row) for row in rows)
    status = json.loads((ROOT / "config/report.schema.json").read_text())["$defs"]["status"]
    described = {code for row in rows for code in re.findall(r"`(\w+)`", row[0])}
    assert described == set(status["properties"]["faults"]["items"]["enum"])
