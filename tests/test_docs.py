"""The docs are run: `sh` and `python` blocks whole, and `console` blocks as far as needs no hardware."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from glovelearn.cli.app import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# Their headings exist on the site only, where `make docs` checks the links to them.
GENERATED = {"api.md", "commands.md", "config-keys.md"}
NOTEBOOK = ROOT / "docs" / "tutorial-recordings.ipynb"
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMANDS = typer.main.get_command(app).commands


def blocks(page, *languages):
    return [block for block in BLOCK.findall(page.read_text(encoding="utf-8")) if block[0] in languages]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


RUNNABLE = [page for page in PAGES if blocks(page, "sh", "python") and page != NOTEBOOK.with_suffix(".md")]


@pytest.mark.slow
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_page_runs_from_top_to_bottom(page, tmp_path):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    python_so_far = ""
    for language, code in blocks(page, "sh", "python"):
        if language == "python":  # later blocks may use the names of earlier ones
            code = python_so_far = f"{python_so_far}\n{code}" if "import" not in code else code
        command = ["bash", "-euo", "pipefail", "-c"] if language == "sh" else [sys.executable, "-c"]
        result = subprocess.run(
            [*command, code],
            cwd=tmp_path,
            env=os.environ | {"PATH": PATH},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert result.returncode == 0 and "Traceback" not in result.stderr, f"{code}\n{result.stderr}"


def test_the_notebook_is_its_page():
    nbformat = pytest.importorskip("nbformat")
    notebook_of = runpy.run_path(str(ROOT / "docs" / "tools" / "notebook.py"))["notebook_of"]
    stored = nbformat.read(NOTEBOOK, as_version=4)
    assert stored == notebook_of(NOTEBOOK.with_suffix(".md")), "Run python docs/tools/notebook.py."


@pytest.mark.slow
def test_the_notebook_runs_and_prints_what_it_promises(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PATH", PATH)
    notebook = nbclient.execute(nbformat.read(NOTEBOOK, as_version=4), cwd=str(tmp_path), timeout=900)
    printed = "".join(output.get("text", "") for cell in notebook.cells for output in cell.get("outputs", []))
    # A failed `!command` raises nothing, so each is known by its words.
    for promised in ("Nothing looks wrong.", "Classes (4): down, left, right, up", "significant", "['up']"):
        assert promised in printed, printed


def shown_commands():
    for page in PAGES:
        text = "".join(code for _, code in blocks(page, "console")).replace("\\\n", " ")
        for line in re.findall(r"(?:^\$? ?|[|&] )(glovelearn \w[^|&>#\n]*)", text, re.MULTILINE):
            yield pytest.param(line, id=f"{page.name}: {line[:50]}")


@pytest.mark.parametrize("line", list(shown_commands()))
def test_a_command_that_needs_hardware_or_data_is_well_formed(line):
    _, name, *arguments = shlex.split(line)
    assert COMMANDS[name].make_context(name, arguments).params
    assert all((ROOT / item).exists() for item in arguments if item.startswith("configs/"))


def test_every_make_target_that_is_named_exists():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    targets = set(re.findall(r"(?:`|\$ |^)make ([a-z_-]+)", text, re.MULTILINE))
    assert "demo" in targets
    for target in targets:
        kind, _, script = target.partition("-")
        if kind in ("bench", "reproduce") and script:
            assert (ROOT / "experiments" / f"{kind}_{script}.py").exists(), target
        else:
            assert f"\n{target}:" in (ROOT / "Makefile").read_text(), target


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor and target.name not in GENERATED:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                link
            )


@pytest.mark.parametrize("page", [page for page in PAGES if page.name != "glossary.md"], ids=lambda p: p.name)
def test_a_term_is_spelled_out_where_a_page_first_uses_it(page):
    text = re.sub(r"`[^`]*`|\*[^*]+\*", "", prose(page))  # neither code nor the titles of papers
    for term in ("ASL", "DTW", "EKF", "ELM", "EMG", "IMU", "LSL", "OSC", "PCA", "RBF", "SVM"):
        first = re.search(rf"(.?)\b{term}s?\b", text)
        assert first is None or first[1] == "(", f"Write it out, followed by ({term})."


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", prose(PAGES[0])))
    assert listed == {page.name for page in PAGES[2:]}
