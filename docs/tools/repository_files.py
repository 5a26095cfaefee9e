"""An MkDocs hook that adds the files outside docs/ to the site, so that one link works in both places."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "CONTRIBUTING.md"}
LINKED_FILES = ("configs/*.yaml", "examples/*.py")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    linked = {path.relative_to(ROOT).as_posix() for pattern in LINKED_FILES for path in ROOT.glob(pattern)}
    for name in sorted(linked | PAGES.keys()):
        files.append(File.generated(config, PAGES.get(name, name), abs_src_path=str(ROOT / name)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """On the site, the repository's root and docs/ are one folder."""
    return re.sub(r"\]\((docs|\.\.)/", "](", markdown).replace("](README.md", "](index.md")
