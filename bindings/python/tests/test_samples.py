"""Every source's sample gives what the Rust snapshots hold."""

import json
from datetime import date

import pytest
from support import ROOT, SAMPLES

import otep
from otep import _native

FILES = sorted(SAMPLES.iterdir())


def read(data):
    try:
        return otep.read(data)
    except otep.Error as error:
        assert error.remedy == "tracking_number"
        return otep.read(data, tracking_number="05000000000011")


def assert_members(value, wire):
    """Every attribute, at any depth, has the value of its member."""
    if isinstance(value, tuple):
        for item, own in zip(value, wire or [], strict=True):
            assert_members(item, own)
    elif hasattr(value, "_attributes"):
        for key, name in value._attributes.items():
            assert_members(getattr(value, name), wire.get(key))
    elif isinstance(value, date):
        text = value.isoformat()
        assert text[:19] == wire[:19]
        assert len(wire) <= 19 or text[-6:] == wire.replace("Z", "+00:00")[-6:]
    else:
        assert value == wire


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_sample_matches_its_snapshot(path):
    snapshot = (ROOT / f"snapshots/sources/{path.stem}.snap").read_text(encoding="utf-8")
    timelines, errors, notices, unknown = [], [], [], []
    for line in snapshot.split("---\n", 2)[2].splitlines():
        label, _, rest = line.strip().partition(": ")
        if line.startswith("{"):
            timelines.append(json.loads(line))
        elif line.startswith("  {"):
            timelines[-1]["events"].append(json.loads(line))
        elif line.startswith("  "):
            aside = {"why": label, "event": json.loads(rest)}
            timelines[-1].setdefault("x-set-aside", []).append(aside)
        else:
            {"error": errors, "notice": notices}.get(label, unknown).append(rest)

    reading = read(path)
    assert reading.source == path.name.split(".")[0]
    assert [timeline.to_dict() for timeline in reading.timelines] == timelines
    assert_members(tuple(reading.timelines), timelines)
    # Python's advice follows the SDK's words.
    for own, start in zip(reading.errors + reading.accounts.notices, errors + notices, strict=True):
        assert str(own).startswith(start)
    assert len(reading.accounts.unknown_codes) == len(unknown)
    assert read(path.read_bytes()) == read(path.read_bytes().decode()) == reading


def test_the_generated_lists_are_the_sdks():
    assert set(otep.Format) == set(_native.formats())
    assert set(otep.SourceFormat) == set(_native.sources())
    assert {path.name.split(".")[0] for path in FILES} == set(otep.SourceFormat) - {"custom"}
