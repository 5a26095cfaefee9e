"""Writes the researcher's tutorial as a notebook. Run it after changing that page."""

import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PAGE = Path(__file__).parents[1] / "tutorial-recordings.md"
CODE = re.compile(r"^```(sh|python)\n(.*?)\n```$", re.MULTILINE | re.DOTALL)


def notebook_of(page: Path) -> nbformat.NotebookNode:
    introduction, *parts = CODE.split(page.read_text(encoding="utf-8"))
    cells = [new_markdown_cell(introduction.strip())]
    for language, code, prose in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        cells.append(new_code_cell(re.sub(r"(?m)^", "!", code) if language == "sh" else code))
        if prose.strip():
            cells.append(new_markdown_cell(prose.strip()))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # random ones would change the file each time
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


if __name__ == "__main__":
    nbformat.write(notebook_of(PAGE), PAGE.with_suffix(".ipynb"))
