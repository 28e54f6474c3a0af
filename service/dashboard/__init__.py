"""The dashboard: static files that talk to the public API, and Plotly from its package."""

import importlib.util
from pathlib import Path

from flask import Blueprint, Response, send_from_directory

_STATIC = Path(__file__).with_name("static")
# Plotly writes style attributes. Scripts come from this service alone.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)

blueprint = Blueprint("dashboard", __name__)


@blueprint.get("/")
def page() -> Response:
    response = send_from_directory(_STATIC, "index.html")
    response.headers["Content-Security-Policy"] = _POLICY
    return response


@blueprint.get("/dashboard/plotly.min.js")
def plotly() -> Response:
    # Found without importing it: the API has no use for Plotly's Python half.
    package = importlib.util.find_spec("plotly")
    assert package is not None and package.origin is not None
    return send_from_directory(Path(package.origin).with_name("package_data"), "plotly.min.js")


@blueprint.get("/dashboard/<name>")
def asset(name: str) -> Response:
    # Some systems' MIME tables give .js a type that browsers refuse for modules.
    kind = "text/javascript" if name.endswith(".js") else None
    return send_from_directory(_STATIC, name, mimetype=kind)
