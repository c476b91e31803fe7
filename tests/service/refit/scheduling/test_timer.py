from datetime import datetime, timedelta

from apscheduler.schedulers import base

from fishweir.service.refit.scheduling.timer import Timer
from tests.running import until


def test_jobs_go_on_whichever_way_the_wall_clock_steps(monkeypatch):
    class Stepped(datetime):
        ahead = timedelta()

        @classmethod
        def now(cls, zone=None):
            return datetime.now(zone) + cls.ahead

    monkeypatch.setattr(base, "datetime", Stepped)
    timer, seen = Timer(), []
    timer.every(0.05, lambda: seen.append(Stepped.ahead.days))
    timer.start()
    try:
        for days in (0, -9000, 9000, -1):
            Stepped.ahead = timedelta(days)
            until(lambda days=days: seen.count(days) >= 3)
    finally:
        timer.stop()
    assert list(dict.fromkeys(seen)) == [0, -9000, 9000, -1]
