"""Small studies, and the text of files to put into them."""

import textwrap
from itertools import count

import numpy as np

from fishweir.schemas.records.uploads import Hints
from fishweir.service.histories.current import current_histories
from fishweir.service.intake.uploads import receive, take_in
from fishweir.service.quality.detections import detection_page
from fishweir.service.quality.selection import Selection
from fishweir.service.records.study import Study

SPRING = 'timezone = "UTC"\n[season]\nwindow = ["04-01", "05-31"]\n'
MLE = SPRING + '[survival]\nmethod = "mle"\n'
VR100_HEADER = (
    "Date,Time,Chan,Freq (kHz),Type,Code Space,ID,S/N,Data1,Units1,Slope1,Int1,Data2,Units2,Slope2,Int2,"
    "Signal (dB),Gain Mode,Gain (dB),Latitude,Longitude,Comment\n"
)
VUE_HEADER = (
    "Date and Time (UTC),Receiver,Transmitter,Transmitter Name,Transmitter Serial,Sensor Value,Sensor Unit,"
    "Station Name,Latitude,Longitude\n"
)


def as_bytes(content):
    return content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode()


def open_study(folder, settings=SPRING):
    folder.mkdir(exist_ok=True)
    (folder / "study.toml").write_bytes(as_bytes(settings))
    return Study(folder)


def take(study, content, name="file.csv", replaces=None, **hints):
    with receive(study, name) as arrival:
        arrival.write(as_bytes(content))
        return take_in(study, arrival, Hints.given(**hints), "command", replaces)


def query(study, sql):
    with study.snapshot() as cursor:
        return cursor.execute(sql).fetchall()


def histories(study, stream):
    """By fish: its first season and its history."""
    return {
        one.fish: (one.first_season, one.history) for one in current_histories(study).where(stream).each()
    }


def vr100(*pings):
    """An export of (time, ID) pairs."""
    return VR100_HEADER + "".join(
        f"{time.replace(' ', ',')},1,69,Coded Pinger,A69-1601,{id},,,,,,,,,,84,Auto,18,44.1,-88.4,\n"
        for time, id in pings
    )


def vue(*pings):
    """An export of (time, receiver, ID) triples."""
    return VUE_HEADER + "".join(f"{time},{receiver},A69-1601-{id}\n" for time, receiver, id in pings)


def small_fishery(seasons=range(2015, 2021), seed=5):
    """The handlings of a simulated stock whose S is 0.9 x 0.85, and each season's pings."""
    random = np.random.default_rng(seed)
    numbers = count(1)
    rows, pings, alive, tagged = [], {}, {}, set()
    for season in seasons:
        for _ in range(600 if season == seasons[0] else 140):
            born = season - 4 - (random.geometric(0.235) if season == seasons[0] else 1)
            alive[str(next(numbers))] = born
        heard = [id for id in alive if id in tagged and int(id) % 10 < 3 and random.random() < 0.8]
        pings[season] = [(f"{season}-05-10 10:0{at}:00", id) for id in heard for at in (0, 2)]
        for id, born in list(alive.items()):
            if random.random() < 0.3:
                transmitter = f"A69-1601-{id},3650" if id not in tagged and int(id) % 10 < 3 else ","
                rows.append(f"{season}-04-20,capture,3DD.{id:0>10},{transmitter},{season - born}")
                tagged.add(id)
            if random.random() < 0.1:
                del alive[id]
            elif season < seasons[-1] and random.random() < 0.15:
                rows.append(f"{season + 1}-02-15,harvest,{f'3DD.{id:0>10}' if id in tagged else ''},,,")
                del alive[id]
    return "time,event,pit_tag,acoustic_tag,tag_life_days,age\n" + "\n".join(rows) + "\n", pings


def hear(study, *times, tag="A69-1601-7", count=2, device="VR2W-1", antenna=""):
    rows = "".join(f"{time},{device},{antenna},{tag},{count}\n" for time in times)
    return take(study, "time,device,antenna,tag,count\n" + rows)


def detections(study, **selection):
    study.follow_settings()
    with study.snapshot() as cursor:
        return detection_page(cursor, Selection(**selection), None, 10_000).items


def set_settings(study, text):
    (study.folder / "study.toml").write_text(SPRING + text, encoding="utf-8")
    study.follow_settings()


def marks_and_harvest(season, marked, caught, recaptured):
    rows = [f"{season}-04-15,capture,3DD.{season}{fish:06d}" for fish in range(marked)]
    rows += [f"{season + 1}-02-15,harvest,3DD.{season}{fish:06d}" for fish in range(recaptured)]
    rows += [f"{season + 1}-02-15,harvest,"] * (caught - recaptured)
    return "time,event,pit_tag\n" + "\n".join(rows) + "\n"
