"""Times, codes, rows, and behaving as Python's own values do."""

import copy
import math
import pickle
from datetime import date, datetime, timedelta, timezone

import pytest
from support import MORNING, UPS, parcel, ups

import otep


def event(**members):
    usual = {"occurred_at": MORNING, "status_code": None, "source": otep.Source(type="x-own")}
    return otep.Event(**{**usual, **members})


def test_times_stay_what_they_are():
    assert [own.occurred_at.utcoffset() / timedelta(hours=1) for own in ups().events] == [
        -5,
        -4,
        -4,
    ]
    assert ups().estimated_delivery == datetime(2026, 5, 6, 19)
    assert event(recorded_at="2026-06-10").recorded_at == date(2026, 6, 10)
    fine = event(occurred_at="2026-06-10T09:30:00.123456789Z").occurred_at
    assert fine == datetime(2026, 6, 10, 9, 30, 0, 123456, timezone.utc)


def test_a_code_is_text_with_a_description():
    status = ups().current_status
    assert status is otep.StatusCode.DELIVERED
    assert (f"{status}", repr(status)) == ("delivered", "StatusCode.DELIVERED")
    assert {"delivered": 1}[status] == 1
    assert otep.ReasonGroup.CARRIER.description == "The carrier"
    assert ups().state is otep.State.DELIVERED


def test_an_unknown_code_is_kept():
    status = otep.Timeline(subject=parcel().subject, events=[event(status_code="x-drone")])
    code = status.events[0].status_code
    assert isinstance(code, otep.StatusCode)
    assert (code, code.is_listed, repr(code)) == ("x-drone", False, "StatusCode('x-drone')")
    assert "x-drone" not in list(otep.StatusCode)


def test_values_survive_pickling_and_copying():
    reading = otep.read(UPS)
    values = [reading, reading.errors[0], ups(), ups().events[0], otep.StatusCode("x-drone")]
    for value in [*values, ups().project("epcis"), otep.validate("{}"), *otep.detect("1" * 12)]:
        assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)


def test_equality_is_by_value():
    assert len({ups(), ups(), parcel()}) == 2
    assert event() == event(occurred_at="2026-06-10T13:00:00Z") != event(extra={"x-own": 1})
    with pytest.raises(AttributeError):
        ups().delivered = False


def test_reprs_show_what_is_there():
    assert repr(ups()) == "<Timeline 1ZSAMPLE0000000011: delivered, 3 events>"
    assert repr(otep.Location(city="Akron")) == "Location(city='Akron')"


def test_rows_have_one_type_in_each_column():
    rows = ups().rows() + parcel().rows()
    assert len({tuple((key, type(cell)) for key, cell in row.items()) for row in rows}) == 1
    first = rows[0]
    assert first["occurred_at"].isoformat() == "2026-05-04T22:02:00+00:00"
    assert (first["local_time"], first["utc_offset_minutes"]) == (datetime(2026, 5, 4, 17, 2), -300)
    assert (first["city"], first["recipient"], rows[2]["recipient"]) == ("Tulsa", "", "PORTER")
    assert math.isnan(first["lat"])


def test_rows_have_the_columns_of_csv():
    header = ups().project("csv").document.splitlines()[0].split(",")
    assert set(ups().rows()[0]) == {*header, "local_time", "utc_offset_minutes"}
