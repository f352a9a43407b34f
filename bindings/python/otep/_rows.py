"""A timeline as flat rows, for a data frame.

Polars takes each column's type from the first hundred rows, and fails if those are all null and a
later one is not. So no cell is `None`, and each column has one type whatever the input.
"""

from __future__ import annotations

import math
from datetime import timedelta, timezone
from typing import Any

from ._record import parse_timestamp


def flatten(timeline: dict[str, Any], event: dict[str, Any]) -> dict[str, Any]:
    """One event's row. Its columns are named as those of the `csv` format are."""
    subject, source = timeline["subject"], event["source"]
    place, proof = event.get("location") or {}, event.get("pod") or {}
    time = parse_timestamp(event["occurred_at"])
    return {
        "tracking_number": _text(subject, "tracking_number"),
        # A column has one zone, so the offset goes in a column of its own.
        "occurred_at": time.astimezone(timezone.utc),
        "local_time": time.replace(tzinfo=None),
        "utc_offset_minutes": (time.utcoffset() or timedelta()) // timedelta(minutes=1),
        "status_code": _text(event, "status_code"),
        "phase": _text(event, "phase"),
        "detail": _text(event, "x-detail"),
        "incident_reason": _text(event, "incident_reason"),
        "description": _text(event, "description"),
        "location": _text(place, "name"),
        "city": _text(place, "x-city"),
        "region": _text(place, "x-region"),
        "postal_code": _text(place, "x-postal-code"),
        "country": _text(place, "country"),
        "lat": _number(place, "lat"),
        "lng": _number(place, "lng"),
        "location_code": _text(place, "code"),
        "gln": _text(place, "gln"),
        "carrier_code": _text(source, "carrier_code"),
        "external_event_code": _text(source, "external_event_code"),
        "source_type": _text(source, "type"),
        "time_type": _text(event, "time_type") or "actual",
        "recorded_at": _text(event, "recorded_at"),
        "recipient": _text(proof, "recipient"),
        "reopen": _text(event, "x-reopen"),
        "date_only": bool(event.get("x-date-only")),
        "snapshot": bool(event.get("x-snapshot")),
        "estimated_delivery": _text(timeline, "x-estimated-delivery"),
        "piece_id": _text(subject, "piece_id"),
        "external_tracking_number": _text(subject, "external_tracking_number"),
        "order_id": _text(subject, "order_id"),
        "package_id": _text(subject, "package_id"),
        "gs1_sscc": _text(subject, "gs1_sscc"),
        "profile": _text(timeline, "profile"),
    }


def _text(members: dict[str, Any], key: str) -> str:
    value = members.get(key)
    return "" if value is None else str(value)


def _number(members: dict[str, Any], key: str) -> float:
    value = members.get(key)
    return math.nan if value is None else float(value)
