"""The dashboard's routes."""

import mimetypes
from collections.abc import Callable
from typing import Annotated, get_args

from fastapi import APIRouter, FastAPI, Query
from fastapi.responses import FileResponse, HTMLResponse, StreamingResponse
from fastapi.staticfiles import StaticFiles

from fishweir.schemas.flags import DoubtFlag, FactFlag
from fishweir.service.api.downloads import download, files
from fishweir.service.api.parameters import TheCaller, TheStudy
from fishweir.service.api.policy import allowed, need_of
from fishweir.service.api.problems import Problem
from fishweir.service.api.public import is_public
from fishweir.service.dashboard import sign_in
from fishweir.service.dashboard.assets import HERE, PLOTLY, TEMPLATES
from fishweir.service.dashboard.listing import PAGES
from fishweir.service.dashboard.report import report

_FLAGS = {"doubts": get_args(DoubtFlag), "facts": get_args(FactFlag)}
_Run = Annotated[int | None, Query(ge=1, lt=2**62)]

router = APIRouter()


def _page(name: str, title: str) -> Callable[[TheStudy, TheCaller], HTMLResponse]:
    def page(study: TheStudy, caller: TheCaller) -> HTMLResponse:
        template = TEMPLATES.select_template([f"{name}.html", "page.html"])
        pages = {one: about for one, about in PAGES.items() if allowed(caller, need_of("GET", one), True)}
        return HTMLResponse(
            template.render(
                settings=study.settings,
                pages=pages,
                name=name,
                title=title,
                flags=_FLAGS,
                caller=caller,
                public=is_public(caller),
            )
        )

    return page


for address, about in PAGES.items():
    router.add_api_route(address, _page(*about), include_in_schema=False)


@router.get("/plotly.min.js", include_in_schema=False)
def plotly_script() -> FileResponse:
    return FileResponse(str(PLOTLY), media_type="text/javascript", headers={"Cache-Control": "max-age=3600"})


@router.get(
    "/api/v1/report",
    tags=["exports"],
    response_class=StreamingResponse,
    responses=files("html") | {"4XX": {"model": Problem}},
)
def run_report(study: TheStudy, run: _Run = None, since: _Run = None) -> StreamingResponse:
    """A report as one self-contained file, of the newest run by default. `since` adds a comparison."""
    return download("report", "html", iter([report(study, run, since)]))


def add_dashboard(app: FastAPI) -> None:
    # Some Windows registries call a script text/plain, which browsers refuse as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.include_router(router)
    app.include_router(sign_in.router)
    # A development install links to each file.
    app.mount("/static", StaticFiles(directory=HERE / "static", follow_symlink=True))
