"""Commands that run the service."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishweir.service.cli.options import Cluster, LogFormat, Port, StudyDir, call
from fishweir.service.cli.output import progress, tell

if TYPE_CHECKING:
    from fishweir.service.refit.scheduling.worker import Worker


def serve(
    host: Annotated[
        str, typer.Option(metavar="H", help="Any other than loopback needs a token.")
    ] = "127.0.0.1",
    port: Port = 8000,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Answer to this name too, as to access.hosts.")
    ] = None,
    log_format: LogFormat = None,
    cluster: Cluster = None,
    study: StudyDir = None,
) -> None:
    """Run the API, the dashboard, the inbox and the scheduler."""
    worker = _head_start(call.study)
    from fishweir.schemas.settings.operation import host_name
    from fishweir.service.cli.server import check_address, listen, open_or_alert, run

    hosts = [host_name(name) for name in [*(allow_host or ()), *[host] * (":" not in host and host != "")]]
    check_address(host, call.study)
    if cluster:
        from fishweir.service.workers import cluster as dask

        dask.Cluster(cluster).close()
    with open_or_alert(call.study, cluster) as opened, listen(host, port) as listener:
        run(opened, worker, listener, hosts, log_format)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("fishweir-demo"),
    port: Port = 8000,
    serve: Annotated[bool, typer.Option(help="Serve the study once it is taken in.")] = True,
) -> None:
    """Write a simulated study as device files, take them in, and serve it."""
    from fishweir.service.cli.server import listen, run
    from fishweir.service.demo.folder import downloads_to_take, write_demo
    from fishweir.service.intake.uploads import take_file
    from fishweir.service.records.study import Study

    if serve:
        # A port that is taken should be said now, not after the work.
        listen("127.0.0.1", port).close()
    tell(f"The SIMULATED study is in {folder}. Its true rates are in {folder / 'truth.json'}.")
    write_demo(folder)
    worker = _head_start(folder) if serve else None
    with Study(folder) as study:
        if downloads := downloads_to_take(study):
            tell(f"Taking in {len(downloads)} files.")
        for (path, hints), _ in progress(downloads, "Taking in"):
            take_file(study, path, hints, "command")
        if serve:
            with listen("127.0.0.1", port) as listener:
                run(study, worker, listener, [], "text")


def _head_start(folder: Path) -> "Worker | None":
    """The fit worker takes longest to get ready, so it starts before the service loads."""
    from fishweir.schemas.settings.study_toml import parse_settings
    from fishweir.service.refit.scheduling.worker import Worker
    from fishweir.service.store.folder import settings_bytes

    return Worker() if parse_settings(settings_bytes(folder)).survival.method == "bayes" else None
