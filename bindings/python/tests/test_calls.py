"""Projecting, validating, merging, detecting and producing."""

import gzip
import json
import pickle
from datetime import datetime

import pytest
from support import EVENING, MORNING, NOON, parcel, ups

import otep

LAUNDRY = {
    "name": "laundry",
    "statuses": [{"code": "washed", "phase": "preparing", "rank": 1, "meaning": "Clean"}],
}


def test_format_options_are_keywords():
    assert ups().project(otep.Format.CSV, header=False).document.startswith("1ZSAMPLE")
    shipment = json.loads(ups().project("magento", items={"7": 2}, notify=True).document)
    assert (shipment["items"], shipment["notify"]) == ([{"order_item_id": 7, "qty": 2}], True)
    with pytest.raises(otep.Error) as raised:
        ups().project("shopify")
    assert raised.value.kind == "missing_option"
    assert raised.value.missing_options == ("fulfillment_id",)
    with pytest.raises(otep.Error, match="unknown option `colour`"):
        ups().project("epcis", colour="red")


def test_a_projection_lists_what_it_skipped():
    forecast = otep.Producer(parcel()).record("delivered", NOON, time_type="estimated").timeline
    [skip] = forecast.project("epcis").skipped
    assert (skip.index, skip.status_code, skip.occurred_at.isoformat()) == (1, "delivered", NOON)


def test_validation_points_at_the_fault():
    assert otep.validate(gzip.compress(ups().to_json().encode())).conformant is True
    document = parcel().to_dict()
    document["events"][0]["occurred_at"] = "soon"
    report = otep.validate(document)
    assert not report
    assert [error.pointer for error in report.errors] == ["/events/0/occurred_at"]


def test_merging_gives_a_timeline_for_each_subject():
    later = otep.Producer("SR1").record("delivered", NOON).timeline
    merged = otep.merge([later, parcel("SR2"), parcel(), parcel()])
    statuses = [[event.status_code for event in timeline.events] for timeline in merged]
    assert statuses == [["picked_up", "delivered"], ["picked_up"]]


def test_detection():
    best = otep.detect("1z 999 aa1 0123 456 784")[0]
    assert (best.carrier, best.number) == ("ups", "1Z999AA10123456784")
    assert otep.detect("?") == []


def test_anonymizing_takes_out_the_signer():
    assert "PORTER" in ups().to_json()
    assert "PORTER" not in ups().anonymized().to_json()


def test_a_producer_keeps_its_timeline_conformant():
    producer = otep.Producer("SR1").record("delivered", datetime.fromisoformat(NOON))
    producer.record("picked_up", MORNING, location=otep.Location(name="Depot"))
    assert producer.timeline.events[0].location.name == "Depot"
    with pytest.raises(otep.Error, match="reopen=") as raised:
        producer.record("picked_up", EVENING)
    assert raised.value.kind == "closed"
    with pytest.raises(otep.Error, match="offset"):
        producer.record("in_transit", datetime(2026, 6, 10, 10))
    resumed = pickle.loads(pickle.dumps(producer)).record("picked_up", EVENING, reopen="RMA 1")
    assert (len(producer.timeline.events), len(resumed.timeline.events)) == (2, 3)


def test_observing_keeps_only_changes():
    producer = otep.Producer("SR1").observe("in_transit", MORNING).observe("in_transit", NOON)
    assert len(producer.observe("delivered", EVENING).timeline.events) == 2


def test_a_profile_of_your_own():
    timeline = otep.Producer("L1", profile=LAUNDRY).record("washed", NOON).timeline
    assert timeline.current_phase is otep.Phase.PREPARING
    assert otep.validate(timeline, profiles=[LAUNDRY]) != otep.validate(timeline)
    bare = timeline.to_dict()
    del bare["events"][0]["phase"]
    assert otep.read(bare, profiles=LAUNDRY).timelines[0].events[0].phase == "preparing"
    assert otep.Producer("M1", profile="meal").timeline.profile == "meal"
