use std::collections::BTreeSet;

use otep::Validator;
use serde_json::{Value, json};

use crate::support::file;

/// A timeline that passes every rule, warnings too.
pub fn flawless() -> Value {
    let event = |hour: u32, status: &str, phase: &str| {
        let at = format!("2026-06-10T{hour:02}:00:00-04:00");
        json!({"occurred_at": at, "recorded_at": at, "status_code": status, "phase": phase,
               "source": {"type": "carrier_label", "external_event_code": "A", "provider_id": 1}})
    };
    let mut timeline = json!({
        "otep_version": "0.1", "profile": "parcel",
        "subject": {"tracking_number": "SR1", "gs1_sscc": "106141412345678908"},
        "current_status": "delivered", "current_phase": "delivered", "delivered": true,
        "events": [event(8, "in_transit", "transit"), event(9, "delivery_failed", "exception"),
                   event(10, "delivered", "delivered")]
    });
    let events = &mut timeline["events"];
    events[0]["location"] =
        json!({"gln": "0614141000005", "lat": 43.6, "lng": -79.6, "country": "CA"});
    events[0]["actor"] = json!({"type": "driver", "name": "Driver 12"});
    events[0]["time_type"] = json!("actual");
    events[1]["incident_reason"] = json!("consignee_not_home");
    events[2]["pod"] =
        json!({"photos": [{"url": "https://example.com/1.jpg"}], "recipient": "Desk"});
    timeline
}

const ABSENT: &str = "(absent)";

/// Sets or removes the value at a pointer. One past an array's end starts as a copy of its first item.
pub fn edit(document: &mut Value, pointer: &str, value: Value) {
    let (parent, name) = pointer.rsplit_once('/').unwrap();
    if parent.starts_with("/events/3") && document.pointer("/events/3").is_none() {
        let mut late = document["events"][0].clone();
        late["occurred_at"] = json!("2026-06-10T11:00:00-04:00");
        document["events"].as_array_mut().unwrap().push(late);
    }
    match document.pointer_mut(parent) {
        Some(Value::Object(members)) if value == ABSENT => drop(members.remove(name)),
        Some(Value::Object(members)) => drop(members.insert(name.to_owned(), value)),
        Some(Value::Array(items)) => items[name.parse::<usize>().unwrap()] = value,
        _ => {}
    }
}

/// Each rule broken, and where, after these edits to the flawless timeline.
fn broken(edits: &Value) -> String {
    let mut timeline = flawless();
    for (pointer, value) in edits.as_object().unwrap() {
        edit(&mut timeline, pointer, value.clone());
    }
    let report = Validator::new().validate(&timeline.to_string());
    let findings = report.errors().iter().chain(report.warnings());
    findings.map(|f| format!("{} {}", f.rule, f.pointer)).collect::<Vec<_>>().join(", ")
}

#[rustfmt::skip]
fn failing() -> Vec<(&'static str, Value)> {
    vec![
        ("missing-field /events/0/source", json!({"/events/0/source": ABSENT})),
        ("missing-field /events/0/status_code", json!({"/events/0/status_code": ABSENT})),
        ("missing-field /events/0/actor/type", json!({"/events/0/actor/type": ABSENT})),
        ("wrong-type /subject/order_id", json!({"/subject/order_id": "7"})),
        ("wrong-type /events/0/location/lat", json!({"/events/0/location/lat": "43.6"})),
        ("wrong-type /events/2", json!({"/events/2": []})),
        ("empty-text /subject/tracking_number", json!({"/subject/tracking_number": ""})),
        ("version-invalid /otep_version", json!({"/otep_version": "v0.1"})),
        ("version-unsupported /otep_version", json!({"/otep_version": "1.0"})),
        ("profile-unknown /profile", json!({"/profile": "pianos"})),
        ("profile-unregistered /profile", json!({"/profile": "meal", "/events/0/status_code": "collected", "/events/0/phase": "pickup", "/events/1/status_code": "otep:meal:customer_unreachable"})),
        ("subject-unidentified /subject", json!({"/subject": {"order_id": null, "piece_id": "1"}})),
        ("gs1-key-invalid /subject/gs1_sscc", json!({"/subject/gs1_sscc": "00106141412345678908"})),
        ("gs1-check-digit /events/0/location/gln", json!({"/events/0/location/gln": "0614141000006"})),
        ("country-invalid /events/0/location/country", json!({"/events/0/location/country": "CAN"})),
        ("coordinate-range /events/0/location/lat", json!({"/events/0/location/lat": 90.5})),
        ("time-invalid /events/2/occurred_at", json!({"/events/2/occurred_at": "2026-02-30T10:00:00Z"})),
        ("time-invalid /events/0/recorded_at", json!({"/events/0/recorded_at": "2026-06-10 10:00:00Z"})),
        ("time-no-offset /events/0/occurred_at", json!({"/events/0/occurred_at": "2026-06-10T08:00:00"})),
        ("time-epoch /events/0/occurred_at", json!({"/events/0/occurred_at": 1781098200})),
        ("time-epoch /events/0/occurred_at", json!({"/events/0/occurred_at": "/Date(1781098200000)/"})),
        ("status-unknown /events/0/status_code", json!({"/events/0/status_code": "In Transit"})),
        ("code-unknown /events/1/incident_reason", json!({"/events/1/incident_reason": "dog"})),
        ("code-unknown /events/0/source/type", json!({"/events/0/source/type": "pigeon"})),
        ("code-experimental /events/0/status_code", json!({"/events/0/status_code": "otep:parcel:x-weighed"})),
        ("phase-mismatch /events/0/phase", json!({"/events/0/phase": "inbound"})),
        ("phase-mismatch /events/0/phase", json!({"/events/0/status_code": null})),
        ("native-code-required /events/0/source/external_event_code", json!({"/events/0/status_code": null, "/events/0/phase": null, "/events/0/source/external_event_code": ""})),
        ("native-code-missing /events/0/source/external_event_code", json!({"/events/0/source/external_event_code": null})),
        ("recorded-at-missing /events/0/recorded_at", json!({"/events/0/recorded_at": ABSENT})),
        ("phase-missing /events/0/phase", json!({"/events/0/phase": ABSENT})),
        ("reason-missing /events/1/incident_reason", json!({"/events/1/incident_reason": null})),
        ("pod-missing /events/2/pod", json!({"/events/2/pod": ABSENT})),
        ("summary-missing /current_status", json!({"/current_status": ABSENT})),
        ("current-status-mismatch /current_status", json!({"/current_status": "in_transit", "/current_phase": "transit", "/delivered": false})),
        ("current-status-literal /current_status", json!({"/events/2/time_type": "estimated"})),
        ("current-phase-mismatch /current_phase", json!({"/current_phase": "transit"})),
        ("delivered-mismatch /delivered", json!({"/delivered": false})),
        ("events-unsorted /events/1", json!({"/events/0/occurred_at": "2026-06-10T08:30:00-05:00"})),
        ("duplicate-event /events/1", json!({"/events/1/occurred_at": "2026-06-10T12:00:00Z", "/events/1/status_code": "otep:parcel:in_transit", "/events/1/phase": "transit"})),
        ("after-terminal /events/3", json!({"/events/3/status_code": null, "/events/3/phase": null})),
        ("after-terminal /events/2", json!({"/events/1/status_code": "cancelled", "/events/1/phase": "return"})),
        ("terminal-repeated /events/3", json!({"/events/3/status_code": "delivered", "/events/3/phase": "delivered", "/events/3/pod": {}})),
        ("stale-forecast /events/3", json!({"/events/3/time_type": "scheduled"})),
    ]
}

#[test]
fn each_fault_breaks_its_rule_and_no_other() {
    assert_eq!(broken(&json!({})), "");
    for (expected, edits) in failing() {
        assert_eq!(broken(&edits), expected, "{edits}");
    }
}

#[test]
fn every_documented_rule_has_a_failing_case() {
    let page = file("docs/validation.md").split("## Open Trip Model").next().unwrap().to_owned();
    let documented: BTreeSet<_> =
        page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let cases = failing().into_iter().filter_map(|(expected, _)| expected.split(' ').next());
    let unread =
        [1, 200].map(|depth| Validator::new().validate(&"[".repeat(depth)).errors()[0].rule);
    assert_eq!(documented, cases.chain(unread).collect());
}

#[test]
#[rustfmt::skip]
fn what_the_protocol_allows_passes() {
    for edits in [
        json!({"/otep_version": "0.9.2-rc.1"}),
        json!({"/subject": {"package_id": 7.0}}),
        json!({"/events/0/occurred_at": "20260610T0800-04", "/events/0/recorded_at": "2026-06-10T08:00:00"}),
        json!({"/current_status": "otep:parcel:delivered", "/current_phase": "otep:phase:delivered"}),
        json!({"/events/1/status_code": "arrival_scan", "/events/1/phase": "inbound"}),
        json!({"/events/3/occurred_at": "2026-06-10T14:00:00Z"}),
        json!({"/events/3/x-reopen": "RMA", "/current_status": "in_transit", "/current_phase": "transit", "/delivered": false}),
        json!({"/events": [], "/current_status": null, "/current_phase": null, "/delivered": false}),
        json!({"/events/0/anything": {"else": 1}}),
    ] {
        assert_eq!(broken(&edits), "", "{edits}");
    }
}

#[test]
fn all_problems_come_in_one_report() {
    let mut timeline = flawless();
    edit(&mut timeline, "/events/0/phase", json!("inbound"));
    edit(&mut timeline, "/events/1/status_code", json!("Delivery Failed"));
    edit(&mut timeline, "/events/2/pod", json!("A Name"));
    edit(&mut timeline, "/subject/gs1_sscc", json!("106141412345678901"));
    let report = Validator::new().validate(&timeline.to_string());
    insta::assert_snapshot!(report, @r"
    error[status-unknown] events[1].status_code: `Delivery Failed` is no status of profile `parcel`; write `delivery_failed` (§9.3)
    error[wrong-type] events[2].pod: expected an object, found a string (§9.3)
    error[phase-mismatch] events[0].phase: `in_transit` belongs to phase `transit`, found `inbound` (§9.3)
    warning[gs1-check-digit] subject.gs1_sscc: the check digit of `106141412345678901` should be 8 (§9.2)
    ");
    assert_eq!(
        serde_json::to_value(&report).unwrap()["errors"][1],
        json!({"rule": "wrong-type", "path": "events[2].pod", "pointer": "/events/2/pod",
               "section": "9.3", "message": "expected an object, found a string"})
    );
}
