"""The dashboard's routes."""

import mimetypes
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, FastAPI, Request
from fastapi.responses import FileResponse, HTMLResponse
from fastapi.staticfiles import StaticFiles
from fastapi.templating import Jinja2Templates

from fishweir.service.api.parameters import TheStudy

_HERE = Path(__file__).parent
_TEMPLATES = Jinja2Templates(_HERE / "templates")
# plotly styles its charts inline, and saves them as images through blob and data addresses.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'"
)

router = APIRouter(include_in_schema=False)


@router.get("/")
def overview(request: Request, study: TheStudy) -> HTMLResponse:
    context = {"settings": study.settings}
    return _TEMPLATES.TemplateResponse(
        request, "overview.html", context, headers={"Content-Security-Policy": _POLICY}
    )


@router.get("/plotly.min.js")
def plotly_script() -> FileResponse:
    script = files("plotly") / "package_data" / "plotly.min.js"
    return FileResponse(str(script), media_type="text/javascript")


def add_dashboard(app: FastAPI) -> None:
    # Some Windows registries call a script text/plain, which browsers refuse as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.include_router(router)
    # A development install links to each file.
    app.mount("/static", StaticFiles(directory=_HERE / "static", follow_symlink=True))
