"""Writing the demo study."""

import json
from importlib.resources import files
from pathlib import Path

import numpy as np
import polars as pl

from fishweir.ingest.field.settling import data_files
from fishweir.schemas.errors import InvalidInput
from fishweir.schemas.records.uploads import Hints
from fishweir.service.demo.device_files import write_downloads
from fishweir.service.demo.simulation import STOCKS, simulate
from fishweir.service.records.ledger import stored_names
from fishweir.service.records.study import Study

SEED = 2003


def write_demo(folder: Path) -> None:
    """Writes the settings, the downloads and the true rates, unless they are there already."""
    truth, settings = folder / "truth.json", folder / "study.toml"
    if truth.exists() and settings.exists():
        return
    template = (files(__package__) / "study.toml").read_bytes()
    # An interrupted demo has our settings and no truth.json yet.
    ours = settings.exists() and settings.read_bytes() == template
    if not ours and folder.exists() and any(folder.iterdir()):
        raise InvalidInput(
            f"{folder} is not empty, and the demo must not mix with real data. Name a new folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    settings.write_bytes(template)
    # A generator for each, so that a change to one sex's life leaves the other's fish as they are.
    for_files, *generators = np.random.default_rng(SEED).spawn(1 + len(STOCKS))
    events, sizes = zip(*map(simulate, STOCKS, generators), strict=True)
    write_downloads(pl.concat(events), folder / "downloads", for_files)
    rates = {
        stock.sex: {
            "S": stock.S,
            "M": stock.M,
            "F": stock.F,
            "abundance_in_spring": stock.abundance,
            "stock": size,
            "linf": stock.linf,
            "k": stock.k,
        }
        for stock, size in zip(STOCKS, sizes, strict=True)
    }
    truth.write_text(json.dumps({"simulated": True} | rates, indent=2) + "\n", encoding="utf-8")


def downloads_to_take(study: Study) -> list[tuple[Path, Hints]]:
    """The demo's files that the ledger does not list yet, each with the device that its folder names."""
    folder = study.folder / "downloads"
    with study.snapshot() as cursor:
        stored = stored_names(cursor)
    devices = {path: None if path.parent == folder else path.parent.name for path in data_files(folder)}
    return [(path, Hints(device=device)) for path, device in devices.items() if path.name not in stored]
