import shutil
import zipfile
from collections import namedtuple

import pytest

from fishweir.schemas.errors import InvalidInput, StudyUnavailable, UnreadableFile
from fishweir.service.records.backup import backup_chunks, save_backup
from fishweir.service.records.recovery import rebuild, rebuild_damaged, restore
from fishweir.service.records.study import Study
from fishweir.service.refit.assessment import refit
from tests.stored import contents, fill
from tests.studies import MLE, open_study, query, take, vue

PING = vue(("2021-04-10 10:00:00", "VR2W-1", 7))
Kept = namedtuple("Kept", "folder backup contents")


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    with open_study(folder / "study", MLE) as study:
        fill(study)
        save_backup(backup_chunks(study), folder / "backup.zip")
        return Kept(study.folder, folder / "backup.zip", contents(study))


@pytest.fixture
def copy(kept, tmp_path):
    return shutil.copytree(kept.folder, tmp_path / "copy")


def records(held):
    return {name: value for name, value in held.items() if name not in ("runs", "results")}


def test_a_restore_gives_the_same_records_rulings_tokens_and_results(kept, tmp_path):
    (tmp_path / "study.toml").write_text('timezone = "Asia/Tokyo"')
    assert restore(kept.backup, tmp_path).detections == 6
    with Study(tmp_path) as study:
        assert contents(study) == kept.contents
        assert take(study, PING).added == 1
    assert "Tokyo" in next(tmp_path.glob("backups/*study.toml")).read_text()


def test_a_rebuild_gives_the_same_records_rulings_and_results_and_keeps_the_runs(kept, copy):
    with Study(copy) as study:
        query(study, "delete from pings")
        made = rebuild(study)
        assert (made.before.detections, made.after.detections) == (0, 6)
        assert contents(study) == kept.contents
        again = refit(study, "mle").model_dump(mode="json")
        assert again["survival"] == kept.contents["results"]["survival"] != []


def test_a_damaged_store_is_set_aside_and_remade(kept, copy):
    store = copy / "weir.duckdb"
    store.write_bytes(store.read_bytes()[:20_000])
    with pytest.raises(StudyUnavailable, match="fishweir rebuild"):
        Study(copy)
    rebuild_damaged(copy)
    with Study(copy) as study:
        assert records(contents(study)) == records(kept.contents)
    assert next(copy.glob("backups/damaged-*.duckdb")).stat().st_size == 20_000


def test_a_write_during_a_backup_is_in_it_whole_or_not_at_all(kept, copy, tmp_path):
    with Study(copy) as study:

        def interrupted():
            chunks = backup_chunks(study)
            yield next(chunks)
            take(study, PING)
            yield from chunks

        save_backup(interrupted(), tmp_path / "backup.zip")
    restore(tmp_path / "backup.zip", tmp_path / "restored")
    with Study(tmp_path / "restored") as study:
        rebuild(study)
        assert contents(study) == kept.contents


def test_a_changed_raw_file_stops_a_rebuild_and_is_named_by_a_backup(kept, copy, tmp_path):
    (copy / "raw" / kept.contents["uploads"][0]["sha256"]).write_text("rot")
    with Study(copy) as study:
        with pytest.raises(StudyUnavailable, match="missing or changed"):
            rebuild(study)
        assert contents(study) == kept.contents
        (warning,) = save_backup(backup_chunks(study), tmp_path / "backup.zip").warnings
    assert "fish.csv, has been changed" in warning


def test_a_study_that_has_lost_raw_can_be_read_and_is_never_rebuilt_from_nothing(kept, copy):
    shutil.rmtree(copy / "raw")
    with Study(copy) as study:
        for change in (rebuild, lambda study: take(study, PING)):
            with pytest.raises(StudyUnavailable, match="lacks the last 13"):
                change(study)
        assert contents(study) == kept.contents


def test_a_restore_never_writes_over_records(kept, copy):
    with pytest.raises(InvalidInput, match="holds records"):
        restore(kept.backup, copy)


@pytest.mark.parametrize(
    "damage", [lambda whole: whole[:-99], lambda whole: whole[:999] + b"?!" + whole[1001:]]
)
def test_a_damaged_backup_restores_nothing(kept, tmp_path, damage):
    (tmp_path / "bad.zip").write_bytes(damage(kept.backup.read_bytes()))
    with pytest.raises(UnreadableFile, match="not a whole fishweir backup"):
        restore(tmp_path / "bad.zip", tmp_path / "new")
    assert [path for path in tmp_path.glob("new/*") if path.name != "weir.lock"] == []


def test_names_in_a_backup_reach_nothing_outside_the_study(kept, tmp_path):
    odd = shutil.copy(kept.backup, tmp_path)
    with zipfile.ZipFile(odd, "a") as archive:
        for name in ("../out", "raw/../../../out", f"{tmp_path}/out"):
            archive.writestr(name, "x")
    restore(tmp_path / "backup.zip", tmp_path / "deep" / "new")
    assert list(tmp_path.rglob("out")) == []


def test_a_disk_that_is_nearly_full_takes_no_upload_and_still_answers(study, monkeypatch):
    take(study, PING)
    monkeypatch.setattr("fishweir.service.store.disk.RESERVE", shutil.disk_usage(study.folder).total)
    with pytest.raises(StudyUnavailable, match="is full"):
        take(study, "season,cap\n2020,10\n")
    assert query(study, "select count(*) from uploads") == [(1,)]
