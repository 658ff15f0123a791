"""The manual stays true to the code."""

import ast
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLDERS = [file.parent.name for file in ROOT.glob("*/__init__.py")]


def test_the_errors_page_quotes_messages_that_exist():
    texts = "\n".join(
        node.value
        for folder in FOLDERS
        for file in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    _, sections = (ROOT / "docs/errors.md").read_text(encoding="utf-8").split("\n## ", maxsplit=1)
    first_cells = [line.split("|")[1].strip() for line in sections.splitlines() if line.startswith("|")]
    rows = [re.findall("`(.*?)`", cell) for cell in first_cells if cell not in ("Message", "---")]
    assert rows
    assert all(rows), "Every row must quote a message."
    quotes = [part.strip() for row in rows for quote in row for part in quote.split("…")]
    assert [quote for quote in quotes if quote not in texts] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_contents_list_every_page():
    contents = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.name})" not in contents] == ["index.md"]


def test_the_api_page_lists_every_package_for_users():
    listed = re.findall(r"\]\(\.\./(\w+)/__init__\.py\)", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    assert set(listed) == set(FOLDERS) - {"cli", "station_configs"}


def commands_in(block):
    """The arguments of each spinrb command. Installing and testing are left to .ci/run."""
    for line in block.splitlines():
        for command in line.split(" && "):
            program, *arguments = shlex.split(command, comments=True)
            if program.endswith("spinrb"):
                yield arguments
            else:
                assert arguments[:2] in (["-m", "venv"], ["-m", "pip"], ["-m", "pytest"]), command


def edit_by_hand(block):
    """Make the edits of a diff whose first line names the file, and whose lines are each unique in it."""
    file = Path(block.splitlines()[0].lstrip("# "))
    text = file.read_text(encoding="utf-8")
    removed = re.findall(r"^- *(.*)", block, re.MULTILINE)
    added = re.findall(r"^\+ *(.*)", block, re.MULTILINE)
    for old, new in zip(removed, added, strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    file.write_text(text, encoding="utf-8")


def without_numbers(text):
    """Digits may differ between platforms, and the columns' widths with them."""
    return re.sub(" +", " ", re.sub(r"-?\d[\d.,]*", "#", text))


def follow(page, spinrb):
    """Do what a page's blocks say, in order. Output that it shows must come from the command before."""
    shutil.copytree(ROOT / "examples", "examples")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    printed = ""
    for language, block in blocks:
        assert "lab.yaml" not in block, "The template's addresses must never be opened."
        if language == "sh":
            for arguments in commands_in(block):
                unseeded = arguments[0] == "run" and "--seed" not in arguments
                outcome = spinrb(*arguments, *(["--seed", "1"] if unseeded else []))
                assert not outcome.status, outcome.err
                printed = outcome.out
        elif language == "python":
            exec(block, {})
        elif language == "diff":
            edit_by_hand(block)
        else:
            assert language == "text"
            for line in block.splitlines():
                assert without_numbers(line) in without_numbers(printed)


def assert_above_99_per_cent(folder):
    result = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    bounds = result["gate"]["repeated"]["bounds_with_statistics"]
    assert 0.99 < bounds["low"] <= result["simulation"]["gate_fidelity"] <= bounds["high"]
    assert result["warnings"] == []


@pytest.mark.slow
def test_the_readme_can_be_followed_and_its_run_gives_the_pictures(spinrb, monkeypatch):
    follow(ROOT / "README.md", spinrb)
    (folder,) = Path("runs").iterdir()
    assert_above_99_per_cent(folder)

    pictures = ROOT / "docs/pictures"
    monkeypatch.setattr("sys.argv", ["draw.py", str(folder), "--out", "."])
    runpy.run_path(str(pictures / "draw.py"), run_name="__main__")
    assert {file.name for file in Path().glob("*.svg")} == {file.name for file in pictures.glob("*.svg")}


@pytest.mark.slow
def test_the_tutorial_can_be_followed(spinrb):
    follow(ROOT / "docs/tutorial.md", spinrb)
    assert_above_99_per_cent(Path("cz"))
    assert Path("decays.pdf").stat().st_size > 0
