"""The application: every route, behind the guard."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from fishweir.service.api import detections, devices, estimates, exports, fish, results, review, uploads
from fishweir.service.api.examples import add_examples
from fishweir.service.api.guard import Guard
from fishweir.service.api.problems import Problem, answer_with_problems
from fishweir.service.refit.scheduler import Scheduler


def create_app(scheduler: Scheduler) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="fishweir",
        version=version("fishweir"),
        summary="Detections, encounter histories, survival and harvest caps.",
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.scheduler = scheduler
    app.add_middleware(Guard)
    answer_with_problems(app)
    for module in (uploads, detections, fish, results, review, devices, exports, estimates):
        app.include_router(module.router, prefix="/api/v1", responses={"4XX": {"model": Problem}})

    add_examples(app)

    @app.get("/healthz", tags=["operation"])
    async def healthz() -> dict[str, str]:
        """Answers for as long as the service is up."""
        return {"status": "ok"}

    return app
