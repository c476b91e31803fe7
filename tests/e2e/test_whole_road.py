import io

import pytest
import xarray

from tests.running import fishweir, serving, until
from tests.studies import SPRING, small_fishery, vr100


def test_a_vr100_upload_brings_new_histories_survival_and_caps_with_no_other_call(tmp_path):
    handlings, pings = small_fishery()
    download = vr100(*(ping for season in pings.values() for ping in season))
    with serving(tmp_path, SPRING + '[harvest]\ntiming = "02-15"\n') as service:
        service.upload(handlings)
        before = service.fresh_results("bayes")
        unheard = service.get("histories", stream="acoustic")["items"]
        receipt = service.upload(download, filename="VR100_10913_D2020.06.01T09.00.00.csv")
        after = service.fresh_results("bayes")
        heard = service.get("histories", stream="acoustic")["items"]
        draws = service.http.get(f"runs/{after['run']}/draws/1").content
        assert service.http.get(f"runs/{before['run']}/draws/0").status_code == 404
        fishweir("export", "draws", "--fit", 1, "-o", "draws.nc", cwd=tmp_path)
        assert service.get("runs")["items"][-1]["method"] == "mle"
    assert service.process.returncode == 0

    met = [sum(one["history"].count(1) for one in histories) for histories in (unheard, heard)]
    assert met[1] - met[0] == receipt["added"] / 2 > 100
    assert after["fitted_version"] == receipt["data_version"] > before["fitted_version"]
    (acoustic,) = (fit for fit in after["survival"] if fit["stream"] == "acoustic")
    assert abs(acoustic["S"]["estimate"] - 0.9 * 0.85) < 3 * acoustic["S"]["se"] < 0.1
    assert after["caps"][-1]["M_from"]["acoustic survival"] == acoustic["M"]["estimate"]
    for file in (io.BytesIO(draws), tmp_path / "draws.nc"):
        with xarray.open_datatree(file, engine="h5netcdf") as tree:
            assert float(tree.posterior["M"].mean()) == pytest.approx(acoustic["M"]["estimate"])
    assert after["caps"][-1]["M"] != before["caps"][-1]["M"]


def test_what_was_acknowledged_survives_a_kill_and_the_restart_catches_up(service):
    receipt = service.upload(small_fishery()[0])
    service.process.kill()
    service.process.wait()
    with serving(service.folder) as restarted:
        assert restarted.fresh_results()["fitted_version"] == receipt["data_version"]
        assert restarted.get(f"uploads/{receipt['id']}")["added"] == receipt["rows"]


def test_a_file_dropped_in_the_inbox_is_fitted(service):
    (service.folder / "inbox" / "handlings.csv").write_text(small_fishery()[0])
    until(lambda: service.get("results")["caps"])
    assert service.get("uploads")["items"][0]["door"] == "inbox"
