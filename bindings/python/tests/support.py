"""What the tests share."""

import os
from pathlib import Path

import otep

ROOT = Path(os.environ.get("OTEP_CHECKOUT") or Path(__file__).parents[3])
SAMPLES = ROOT / "tests/samples"
UPS = SAMPLES / "ups.json"
MORNING, NOON, EVENING = (f"2026-06-10T{hour}:00:00-04:00" for hour in ("09", "12", "18"))


def ups():
    return otep.read(UPS).timelines[0]


def parcel(number="SR1"):
    return otep.Producer(number).record("picked_up", MORNING).timeline


def table(time="2026-06-10T09:30:00Z", status="Delivered", place="Depot"):
    return f"tracking_number,time,status,location\nSR1,{time},{status},{place}\n"


def first_event(data, **options):
    return otep.read(data, **options).timelines[0].events[0]
