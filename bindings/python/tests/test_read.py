"""Inputs, options, errors and streams."""

import gzip
import io
import json
import sys
import threading
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from support import ROOT, UPS, first_event, parcel, table

import otep


def test_every_kind_of_input_gives_the_same():
    data = UPS.read_bytes()
    text = data.decode()
    inputs = [text, bytearray(data), memoryview(data), gzip.compress(data), text.encode("utf-16")]
    for own in [*inputs, io.BytesIO(data), io.StringIO(text), json.loads(text)]:
        assert otep.read(own) == otep.read(UPS)


def test_an_encoding_is_for_bytes_alone():
    text = table(place="Łódź")
    assert first_event(text.encode("cp1250"), encoding="cp1250").location.name == "Łódź"
    assert first_event(text, encoding="cp1250").location.name == "Łódź"
    notices = otep.read(table(place="Orléans").encode("cp1252")).accounts.notices
    assert "encoding" in [notice.kind for notice in notices]


def test_a_workbook_is_read_by_sheet():
    path = ROOT / "tests/workbooks/months.xlsx"
    with pytest.raises(otep.Error, match="sheet=") as raised:
        otep.read(path)
    assert raised.value.kind == "ambiguous"
    assert otep.read(path.read_bytes(), sheet=2, timezone="UTC").source == "csv"


@pytest.mark.parametrize(
    "zone",
    ["America/Toronto", "-04:00", ZoneInfo("America/Toronto"), timezone(timedelta(hours=-4))],
)
def test_a_zone_gives_local_times_their_offset(zone):
    event = first_event(table("2026-06-10 09:30"), timezone=zone)
    assert event.occurred_at.isoformat() == "2026-06-10T09:30:00-04:00"


def test_options_reach_the_reader():
    unclear = table("03/04/2026 09:30")
    assert first_event(unclear, date_order="dmy", timezone="UTC").occurred_at.month == 4
    assert first_event(unclear, date_order="mdy", timezone="UTC").occurred_at.month == 3
    assert first_event(table(), raw=True).source.raw["status"] == "Delivered"
    now = datetime(2026, 6, 10, tzinfo=timezone.utc)
    assert first_event("tracking_number,status\nSR1,Delivered", observed_at=now).occurred_at == now


def test_a_crosswalk_is_a_dict_text_or_a_path(tmp_path):
    rules = {"name": "csv", "rules": [{"when": {"status": "Q7"}, "status": "in_transit"}]}
    path = tmp_path / "rules.json"
    path.write_text(json.dumps(rules))
    assert otep.read(table(status="Q7")).accounts.unknown_codes[0].code == "Q7"
    for own in [rules, [rules], json.dumps(rules), [path]]:
        assert first_event(table(status="Q7"), crosswalks=own).status_code == "in_transit"


@pytest.mark.parametrize(
    ("data", "options", "kind"),
    [
        ("", {}, "syntax"),
        ('{"a": 1}', {}, "unrecognized"),
        (UPS, {"source": otep.SourceFormat.FEDEX}, "unrecognized"),
        (UPS, {"source": "pigeon"}, "invalid_option"),
        (UPS, {"max_document_bytes": 10}, "too_large"),
        (UPS.with_name("csv.csv"), {"max_events": 1}, "too_large"),
    ],
)
def test_an_error_has_its_kind(data, options, kind):
    with pytest.raises(otep.Error) as raised:
        otep.read(data, **options)
    assert raised.value.kind == kind


def test_a_wrong_call_says_what_to_do(tmp_path):
    with pytest.raises(otep.Error, match="pathlib.Path"):
        otep.read(str(UPS))
    with pytest.raises(TypeError, match="`time_zone`; use source, timezone"):
        otep.read(UPS, time_zone="UTC")
    with pytest.raises(otep.Error, match="pathlib.Path"):
        otep.validate(str(UPS))
    with pytest.raises(otep.Error, match="`crosswalks`: line 1"):
        otep.read(UPS, crosswalks="{")
    with pytest.raises(TypeError, match="found int"):
        otep.read(7)
    with pytest.raises(FileNotFoundError):
        otep.read(tmp_path / "none.json")


def test_a_broken_line_costs_only_itself():
    text = f'{parcel("A1").to_json()}\n{{"cut": \n{parcel("A2").to_json()}\n'
    assert [len(reading.timelines) for reading in otep.stream(text)] == [1, 0, 1]
    reading = otep.read(text)
    assert [timeline.subject.tracking_number for timeline in reading.timelines] == ["A1", "A2"]
    assert [(error.kind, error.position[0]) for error in reading.errors] == [("syntax", 2)]
    assert reading.accounts.events_kept == 2


def test_a_stream_reads_no_further_than_it_must():
    file = io.BytesIO(f"{parcel().to_json()}\n".encode() * 50_000)
    assert next(otep.stream(file)).timelines == [parcel()]
    assert file.tell() < len(file.getvalue()) / 10


def test_a_files_own_exception_comes_through():
    class Dropped(io.BytesIO):
        def read1(self, size):
            raise ConnectionResetError

    with pytest.raises(ConnectionResetError):
        otep.read(Dropped())


def test_reading_lets_other_threads_run():
    data = json.dumps({**parcel().to_dict(), "events": parcel().to_dict()["events"] * 2000})
    gate, ran = threading.Event(), []
    other = threading.Thread(target=lambda: gate.wait() and ran.append(True))
    usual = sys.getswitchinterval()
    # Python now never takes the GIL from a thread, so the other runs only if reading gives it up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.set()
        assert any(otep.read(data) and ran for _ in range(200))
    finally:
        sys.setswitchinterval(usual)
        other.join()
