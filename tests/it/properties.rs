use otep::{
    Attachment, Event, Format, IncidentReason, Location, Merger, Pod, Reader, Source, SourceType,
    StatusCode, TimeType, Timeline, Validator,
};
use proptest::{
    option,
    prelude::*,
    sample::{Index, select},
    test_runner::{RngSeed, TestRunner},
};
use serde_json::{Value, json};

use crate::{
    support::{at, file, options},
    validate::{edit, flawless},
};

pub fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let seed = RngSeed::Fixed(2026);
    let config =
        ProptestConfig { cases, rng_seed: seed, failure_persistence: None, ..Default::default() };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

/// Events from a small space, so that ties, duplicates and terminals are common.
pub fn events() -> impl Strategy<Value = Vec<Event>> {
    let time = select(
        &[
            "09:00:00Z",
            "11:00:00+02:00",
            "09:00:00.000Z",
            "10:00:00.5Z",
            "07:00:00-04:00",
            "12:00:00Z",
        ][..],
    );
    let common = select(&["in_transit", "delivered", "delivery_failed", "x-weighed"][..])
        .prop_map(StatusCode::from);
    let status = option::weighted(0.85, prop_oneof![common, select(StatusCode::ALL)]);
    let rare = || option::weighted(0.25, select(&["a", "b"][..]));
    let codes = (
        time,
        status,
        option::weighted(0.3, select(TimeType::ALL)),
        option::of(select(IncidentReason::ALL)),
    );
    let event = (codes, rare(), rare(), rare(), option::of(0..3_u8)).prop_map(
        |((time, status, time_type, reason), native, reopen, photo, variant)| {
            let source = Source::new(SourceType::CarrierLabel).with_carrier_code("ups");
            let source = source.with_external_event_code(native.unwrap_or("c"));
            let mut event = Event::new(at(&format!("2026-06-10T{time}")), status, source);
            (event.time_type, event.incident_reason, event.reopen) =
                (time_type, reason, reopen.map(String::from));
            event.pod = photo.map(|url| Pod::new().with_photos([Attachment::new().with_url(url)]));
            variant.into_iter().fold(event, |event, n| {
                event
                    .with_recorded_at(at(&format!("2026-06-11T0{n}:00:00Z")))
                    .with_location(
                        Location::new().with_lat(f64::from(n)).with_lng(9.0 - f64::from(n)),
                    )
                    .with_extra(
                        "x-note",
                        [json!(1), json!({"a": [1]}), json!({"a": [2], "b": 1})][n as usize]
                            .clone(),
                    )
            })
        },
    );
    prop::collection::vec(event, 0..14)
}

pub fn normalised(events: &[Event]) -> Timeline {
    crate::support::timeline(events.to_vec())
}

#[test]
fn any_order_and_any_split_give_the_same_timeline() {
    let shuffled =
        events().prop_flat_map(|events| (Just(events.clone()), Just(events).prop_shuffle()));
    check(400, (shuffled, any::<[Index; 2]>()), |((events, shuffled), cuts)| {
        let whole = normalised(&events).to_json();
        let (a, rest) = shuffled.split_at(cuts[0].index(shuffled.len() + 1));
        let (b, c) = rest.split_at(cuts[1].index(rest.len() + 1));
        let [a, b, c] = [a, b, c].map(normalised);

        let mut merger = Merger::new();
        merger.extend([c.clone(), a.clone(), b.clone(), a.clone()]);
        assert_eq!(
            merger.finish().timelines.iter().map(Timeline::to_json).collect::<Vec<_>>(),
            [&*whole]
        );
        assert_eq!(a.clone().merge(b.clone()).merge(c.clone()).to_json(), whole);
        assert_eq!(a.merge(c.merge(b)).to_json(), whole);
    });
}

#[test]
fn a_normalised_timeline_is_conformant_and_its_accounts_add_up() {
    let schema = jsonschema::validator_for(&serde_json::from_str(otep::SCHEMA).unwrap()).unwrap();
    check(400, events(), |events| {
        let mut timeline = Timeline::new("SR1").with_events(events.clone());
        let accounts = timeline.normalize();
        assert_eq!(timeline.validate().errors(), []);
        assert!(schema.is_valid(&serde_json::to_value(&timeline).unwrap()));

        let scan = |e: &Event| {
            let kind = e.time_type.clone().unwrap_or(TimeType::Actual);
            (e.occurred_at, e.status_code.clone(), kind, e.source.external_event_code.clone())
        };
        let distinct: std::collections::HashSet<_> = events.iter().map(scan).collect();
        let held =
            timeline.events.iter().chain(timeline.set_aside.iter().map(|aside| &aside.event));
        assert_eq!(held.map(scan).collect::<std::collections::HashSet<_>>(), distinct);
        assert_eq!(
            (accounts.events_read, accounts.duplicates),
            (events.len(), events.len() - distinct.len())
        );
        assert!(accounts.is_balanced());
    });
}

fn pointers(value: &Value, pointer: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(members) => members.iter().map(|(name, v)| (name.clone(), v)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(i, v)| (i.to_string(), v)).collect(),
        _ => Vec::new(),
    };
    let child = |(name, value)| {
        let own = format!("{pointer}/{name}");
        [pointers(value, &own), vec![own]].concat()
    };
    children.into_iter().flat_map(child).collect()
}

/// `document`, with one or two of its values replaced by awkward ones.
pub fn damaged(document: Value) -> impl Strategy<Value = Value> {
    let awkward = json!([
        "(absent)", null, true, 0, -91, 1.5, 1e30, "", " ", "x-", "x-a", "é\u{1b}", "CA", "0.2", "0.1\n", "delivered",
        "otep:parcel:delivered", "otep:phase:transit", "otep:reason:x-a", "otep:time-type:actual", "estimated", "meal",
        "2026-06-10", "2026-06-10T09:00", "2026-06-10T09:00:00+23:59", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59.9999Z",
        [], [null], [{}], {}, {"type": "system"}
    ]);
    let change = (select(pointers(&document, "")), select(awkward.as_array().unwrap().clone()));
    prop::collection::vec(change, 1..3).prop_map(move |changes| {
        let mut document = document.clone();
        for (pointer, value) in changes {
            if document.pointer(&pointer).is_some() {
                edit(&mut document, &pointer, value);
            }
        }
        document
    })
}

#[test]
fn what_the_schema_rejects_we_reject() {
    let schema = jsonschema::validator_for(&serde_json::from_str(otep::SCHEMA).unwrap()).unwrap();
    let mut rich = flawless();
    rich["x-estimated-delivery"] = json!("2026-06-11");
    rich["x-set-aside"] = json!([{"why": "same_key", "event": rich["events"][1]}]);
    let rejected = std::cell::Cell::new(0);
    check(4000, damaged(rich), |document| {
        if !schema.is_valid(&document) {
            rejected.set(rejected.get() + 1);
            assert!(!Validator::new().validate(&document.to_string()).is_conformant());
        }
    });
    assert!(rejected.get() > 2000);
}

#[test]
fn whatever_is_read_of_a_damaged_document_is_accounted_for_and_projects() {
    let samples = [flawless(), serde_json::from_str(&file("examples/data/ups.json")).unwrap()];
    for sample in samples {
        check(300, damaged(sample), |document| {
            let reading = Reader::new().read_all(&document.to_string());
            assert!(reading.accounts.is_balanced());
            let kept_unknown =
                reading.accounts.notices.iter().any(|notice| notice.kind == "unknown-code");
            for timeline in reading.timelines {
                assert!(
                    kept_unknown || timeline.validate().is_conformant(),
                    "{}",
                    timeline.validate()
                );
                for format in Format::ALL {
                    let refusal = timeline
                        .project_with(
                            format,
                            &options().with_tracking_url("https://example.com/{}"),
                        )
                        .err();
                    assert!(refusal.is_none_or(|error| error.kind() == otep::ErrorKind::Refused));
                }
            }
        });
    }
}
