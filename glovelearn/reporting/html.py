"""Self-contained HTML pages: escaped templates in one style, with figures inline."""

import base64
import io
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined


def render_page(package: str, template: str, **context: Any) -> str:
    """Fill `template` from the `templates` folder of `package`. It extends `page.html`."""
    loader = ChoiceLoader([PackageLoader(package), PackageLoader("glovelearn.reporting")])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["percent"] = lambda fraction: f"{100 * fraction:.1f}%"
    return environment.get_template(template).render(**context)


def figure_uri(figure: Any) -> str:
    """A matplotlib figure as the `src` of an image."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
