import os
import signal
from functools import partial

import pytest

from fishweir.estimators.abundance.lincoln_design import lincoln_design
from fishweir.ingest.reading.ahead import read_ahead
from fishweir.ingest.reading.terms import Terms
from fishweir.schemas.errors import StudyUnavailable, UnreadableFile
from fishweir.schemas.parallel import PARALLEL
from fishweir.schemas.records.uploads import Defaults, Hints
from fishweir.service.intake.uploads import take_file
from fishweir.service.workers import executor
from fishweir.service.workers.executor import workers
from fishweir.service.workers.machine import Machine
from tests.files import read, zipped
from tests.studies import query, set_settings, vr100, vue


@pytest.fixture
def processes(monkeypatch):
    monkeypatch.setattr(executor, "WORTH_SECONDS", 0)
    monkeypatch.setattr(executor, "this_machine", lambda: Machine(2, 2**34))


def test_only_work_that_is_worth_it_leaves_this_process(monkeypatch):
    monkeypatch.setattr(executor, "this_machine", lambda: Machine(2, 2**34))
    mine = str(os.getpid())
    with workers():
        assert list(PARALLEL.get()(os.readlink, ["/proc/self"], seconds=0.1)) == [mine]
        assert mine not in PARALLEL.get()(os.readlink, ["/proc/self"] * 5, seconds=10)


def test_processes_give_what_this_one_gives(processes):
    archive = zipped(
        {
            f"{day}.csv": vue((f"2021-04-{day} 10:00:00", "VR2W-1", 7), ("never", "VR2W-1", 7))
            for day in range(10, 20)
        }
        | {"notes.txt": "Rain.", "VR100_10001.csv": vr100(("2021-04-10 10:00:00.000", 7))}
    )
    alone = read(archive), lincoln_design(replicates=1200)
    with workers():
        assert (read(archive), lincoln_design(replicates=1200)) == alone
        with pytest.raises(UnreadableFile, match=r"b\.csv has no row that can be read"):
            read(zipped({"a.csv": vue(("2021-04-10", "VR2W-1", 7)), "b.csv": vue(("never", "VR2W-1", 7))}))


def test_a_killed_process_is_reported_and_the_next_work_is_done(processes):
    with workers():
        with pytest.raises(StudyUnavailable, match="worker process was stopped"):
            list(PARALLEL.get()(signal.raise_signal, [signal.SIGKILL], 1))
        assert list(PARALLEL.get()(partial(pow, 2), range(9), 1)) == [2**power for power in range(9)]


def test_what_was_read_ahead_is_dropped_if_the_file_or_the_settings_have_changed_since(study, tmp_path):
    paths = [tmp_path / f"VR100_1000{at}.csv" for at in range(2)]
    for path in paths:
        path.write_text(vr100(("2021-04-10 10:00:00.000", 7)))
    first, second = read_ahead(paths, Terms(Hints(), Defaults.of(study.settings)))
    assert None not in (first, second)
    paths[0].write_text(vr100(("2021-04-11 10:00:00.000", 7)))
    take_file(study, paths[0], Hints(), "command", ahead=first)
    set_settings(study, '[devices.VR100-10001]\ntimezone = "UTC-6"\n')
    take_file(study, paths[1], Hints(), "command", ahead=second)
    stored = query(study, "select time::text from detections order by device")
    assert stored == [("2021-04-11 10:00:00",), ("2021-04-10 16:00:00",)]
