"""A small file in each format, written for these tests."""

from datetime import datetime

from fishweir.ingest.formats.relayed import relayed_bytes
from fishweir.schemas.records.lines import Line
from tests.ingest.formats import (
    test_ats,
    test_cabled,
    test_device_manager,
    test_etn_animals,
    test_fathom,
    test_glatos_receivers,
    test_is1001,
    test_oregon_hdx,
    test_oregon_orsr,
    test_otn,
    test_ptagis_csv,
    test_ptagis_m5,
    test_ptagis_minimon,
    test_thelma,
    test_vr100,
    test_vue_events,
)
from tests.sheets import SHEETS
from tests.studies import vue

READER_LINES = [
    "TAG: 01 05 04/03/2018 09:42:19.070 3DD.003E04BB21 30.0 C 202 mV",
    "SRP: 01 09/25/2022 03:01:26.100 16,0,0,2,5,-3,378,3,38,237,199,44",
    "ALM: 01 00 01/01/2012 00:00:00.000 Controller Date/Time Lost",
    "D 2017-03-04 10:25:54.97 00:00:00.51 HA 900_226000054864 A3 6 .",
    "E 2020-01-08 11:38:22.36 supply power ok 12.7V",
    "DTY ARR TRF DUR TTY TAG SCD NCD SPV",
    "S 2021-07-30 15:56:28.100 G 00:00:00.100 A 900_226000054864 CY1 2 13.1",
    "20-08-2012 11:46:28 01 TAG *3D6.000AC95916 46.563160 N 114.442042 W",
    "C0 C2 3E7.0000001DC0 21-06-2017 10:51:53",
    "1000000900226000054864240430134500",
    "LA 900 226000054864",
]
EXAMPLES = {
    "relay": relayed_bytes(
        "Weir", "s", enumerate(Line(time=datetime(2024, 1, 1), text=one) for one in READER_LINES)
    ),
    "ptagis_m5": test_ptagis_m5.m5(*READER_LINES[:3]),
    "vr100": test_vr100.EXPORT,
    "vue": vue(("2011-05-08 05:38:32", "VR2W-1", 7), ("2011-05-08 05:40:00", "VR2W-1", 7)),
    "vue_events": test_vue_events.EVENTS,
    "fathom": test_fathom.LOG,
    "glatos": "detection_timestamp_utc,transmitter_codespace,transmitter_id,receiver_sn\n"
    "2012-04-29,A69-9001,3,113213\n",
    "glatos_receivers": test_glatos_receivers.SHEET,
    "otn": test_otn.OLD,
    "etn": "date_time,acoustic_tag_id,receiver_id\n2014-04-18T16:02:26Z,A69-1601-16129,VR2W-124078\n",
    "etn_animals": test_etn_animals.SHEET,
    "imos": "detection_datetime,transmitter_id,receiver_name\n2013-08-10T18:43:20Z,A69-9002-1,VR2W-1\n",
    "thelma": test_thelma.NEWER,
    "ats": test_ats.LOG,
    "innovasea_cabled": test_cabled.LOG,
    "biomark_device_manager": test_device_manager.TEXT,
    "biologic": "site,tag,detected,reader,antenna\n0HR,3DD.003DA210CE,2022-09-27 23:56:00,01,01\n",
    "ptagis_csv": test_ptagis_csv.HISTORY,
    "ptagis_minimon": test_ptagis_minimon.FILE,
    "biomark_is1001": test_is1001.LOG,
    "oregon_orsr": test_oregon_orsr.UPLOAD,
    "oregon_hdx": test_oregon_hdx.UPLOAD.format("BGS"),
    "biomark_hpr": READER_LINES[7] + "\n",
    "destron_fs1001m": READER_LINES[8] + "\n",
    "handlings": 'time,event,pit_tag,age,crew\n13/04/2020 10:30,capture,989.001040497441,15,"a, b"\n',
    "bare_codes": READER_LINES[9] + "\n",
} | SHEETS
