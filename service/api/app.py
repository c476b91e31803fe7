"""The application: every route, behind the guard."""

import base64
import hashlib
import re
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse
from fastapi_offline import FastAPIOffline

from fishweir.service.access.gate import Gate
from fishweir.service.api import estimates, lines, operation, status, uploads
from fishweir.service.api.estimating import Estimating
from fishweir.service.api.examples import add_examples
from fishweir.service.api.guard import POLICY, Guard
from fishweir.service.api.metrics import Metered, registry_of
from fishweir.service.api.problems import Problem, answer_with_problems
from fishweir.service.api.routes import add_query
from fishweir.service.queries.catalogue import SECTIONS
from fishweir.service.refit.scheduling.scheduler import Scheduler


def create_app(scheduler: Scheduler, gate: Gate) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="fishweir",
        version=version("fishweir"),
        summary="Detections, encounter histories, survival and harvest caps.",
        docs_url=None,
        redoc_url=None,
    )
    app.state.scheduler, app.state.gate, app.state.registry = scheduler, gate, registry_of(scheduler)
    app.state.estimating = Estimating(scheduler)
    app.add_middleware(Guard, gate)
    app.add_middleware(Metered, app.state.registry)
    answer_with_problems(app)
    for section, queries in SECTIONS.items():
        for query in queries:
            add_query(app.router, query, section)
    for module in (uploads, lines, status, estimates):
        app.include_router(module.router, prefix="/api/v1", responses={"4XX": {"model": Problem}})
    app.include_router(operation.router, responses={"4XX": {"model": Problem}})
    app.add_api_route("/docs", _docs, include_in_schema=False)
    add_examples(app)
    return app


def _docs() -> HTMLResponse:
    page = get_swagger_ui_html(
        openapi_url="/openapi.json",
        title="API · fishweir",
        swagger_js_url="/static-offline-docs/swagger-ui-bundle.js",
        swagger_css_url="/static-offline-docs/swagger-ui.css",
        swagger_favicon_url="data:,",
        swagger_ui_parameters={"validatorUrl": None},
    )
    (script,) = re.findall(rb"(?s)<script>(.*?)</script>", page.body)
    digest = base64.b64encode(hashlib.sha256(script).digest()).decode()
    page.headers["Content-Security-Policy"] = f"{POLICY}; script-src 'self' 'sha256-{digest}'"
    return page
