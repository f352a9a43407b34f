use otep::{ErrorKind, Location, Producer, SourceType, Subject};

use crate::support::{event, statuses};

fn delivered() -> Producer {
    let mut producer = Producer::new("SR1", SourceType::SelfDelivery);
    producer.push(event(10, "delivered")).unwrap().push(event(8, "picked_up")).unwrap();
    producer
}

#[test]
fn late_arrivals_take_their_place_and_repeats_change_nothing() {
    let mut producer = delivered();
    producer.push(event(8, "picked_up")).unwrap().push(event(11, "delivered")).unwrap();
    let timeline = producer.finish();
    assert_eq!(
        (statuses(&timeline).as_str(), timeline.set_aside.len()),
        ("picked_up delivered", 0)
    );
    assert_eq!(timeline.validate().errors(), []);
}

#[test]
fn nothing_follows_a_terminal_status_unless_it_reopens() {
    let mut producer = delivered();
    let refused = producer.push(event(11, "in_transit")).unwrap_err();
    insta::assert_snapshot!(refused, @"SR1: `delivered` at 2026-06-10T10:00:00Z closes the timeline; give the event after it a reason with `with_reopen`");
    assert_eq!(producer.push(event(9, "cancelled")).unwrap_err().kind(), ErrorKind::Closed);
    assert_eq!(producer.timeline(), delivered().timeline());

    producer
        .push(event(11, "picked_up").with_reopen("RMA 7"))
        .unwrap()
        .push(event(12, "received"))
        .unwrap();
    assert_eq!(statuses(producer.timeline()), "picked_up delivered picked_up received");
}

#[test]
fn an_event_or_subject_that_breaks_a_rule_is_refused() {
    for bad in
        [event(9, "teleported"), event(9, "received").with_location(Location::new().with_lat(91.0))]
    {
        assert_eq!(delivered().push(bad).unwrap_err().kind(), ErrorKind::Invalid);
    }
    let mut nameless = Producer::new(Subject::new(), SourceType::SelfDelivery);
    assert!(nameless.push(event(9, "received")).unwrap_err().message().contains("tracking_number"));
}
