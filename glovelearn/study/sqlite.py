"""SQLite files that several processes share: MLflow's runs and Optuna's studies."""

import os
from collections.abc import Callable
from pathlib import Path

from sqlalchemy.engine import URL, make_url

from glovelearn.core.drafts import draft_for

# Writers take turns, and by default one gives up, and loses its run, after waiting five seconds.
_WAIT_SECONDS = 120


def is_sqlite_file(url: str) -> bool:
    if not url.startswith("sqlite"):
        return False
    parsed = make_url(url)
    return parsed.database not in (None, "", ":memory:") and "uri" not in parsed.query


def shared_sqlite(url: str, create_tables: Callable[[str], None]) -> str:
    """The URL to open in place of `url`, whose file now exists. `create_tables` is given a new file's URL."""
    parsed = make_url(url)
    database = Path(parsed.database or "").resolve()
    if not database.exists():
        # Built aside and linked in: neither library's set-up survives a second process or a kill.
        with draft_for(database, database.parent) as draft:
            create_tables(_pointing_at(parsed, draft))
            try:
                os.link(draft, database)
            except OSError:  # another process was first, or the file system has no links
                if not database.exists():
                    draft.replace(database)
    return _pointing_at(parsed, database)


def _pointing_at(url: URL, file: Path) -> str:
    """SQLAlchemy escapes the path, in which `%` and `?` would otherwise be taken for parts of the URL."""
    query = {"timeout": str(_WAIT_SECONDS), **url.query}
    return url.set(database=str(file), query=query).render_as_string()
