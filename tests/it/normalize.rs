use otep::{
    Attachment, Event, Location, Merger, Moment, Phase, Pod, SetAsideCause, Source, SourceType,
    StatusCode, Subject, TimeType, Timeline,
};

use crate::support::{at, event, statuses, timeline, times};

fn causes(timeline: &Timeline) -> Vec<SetAsideCause> {
    timeline.set_aside.iter().map(|aside| aside.why.clone()).collect()
}

#[test]
fn ties_follow_the_lifecycle_and_the_summary_follows_the_events() {
    let timeline =
        timeline([event(9, "delivered"), event(9, "out_for_delivery"), event(8, "received")]);
    assert_eq!(statuses(&timeline), "received out_for_delivery delivered");
    assert_eq!(timeline.events[0].phase, Some(Phase::Inbound));
    assert_eq!((timeline.current_phase, timeline.delivered), (Some(Phase::Delivered), Some(true)));
}

#[test]
fn forecasts_and_uncoded_scans_never_give_the_current_status() {
    let source = Source::new(SourceType::CarrierLabel).with_external_event_code("Z9");
    let timeline = timeline([
        event(8, "in_transit"),
        event(9, "delivered").with_time_type(TimeType::Estimated),
        Event::new(at("2026-06-10T10:00:00Z"), None, source),
    ]);
    assert_eq!(statuses(&timeline), "in_transit delivered -");
    assert_eq!(
        (timeline.current_status, timeline.delivered),
        (Some(StatusCode::InTransit), Some(false))
    );
}

#[test]
fn a_scan_seen_again_folds_into_one_with_everything() {
    let photo = |url: &str| Pod::new().with_photos([Attachment::new().with_url(url)]);
    let first = event(9, "delivered")
        .with_recorded_at(at("2026-06-10T12:00:00+02:00"))
        .with_location(Location::new().with_name("Depot").with_lat(1.0).with_lng(9.0))
        .with_pod(photo("a").with_recipient("Desk"));
    let again = event(9, "delivered")
        .with_occurred_at(at("2026-06-10T11:00:00+02:00"))
        .with_recorded_at(at("2026-06-10T11:00:00Z"))
        .with_location(Location::new().with_country("FR").with_lat(2.0).with_lng(3.0))
        .with_pod(photo("b"));
    let mut timeline = Timeline::new("SR1").with_events([again, first]);
    assert_eq!(timeline.normalize().duplicates, 1);

    assert_eq!(times(&timeline), ["2026-06-10T11:00:00+02:00"]);
    let folded = timeline.events.remove(0);
    assert_eq!(folded.recorded_at, Some(at("2026-06-10T10:00:00Z").into()));
    let place = Location::new().with_name("Depot").with_country("FR").with_lat(1.0).with_lng(9.0);
    assert_eq!(folded.location, Some(place));
    assert_eq!(
        folded.pod.map(|pod| (pod.photos.len(), pod.recipient)),
        Some((2, Some("Desk".into())))
    );
}

#[test]
fn a_different_scan_with_the_same_key_is_set_aside() {
    let scan = |text: &str| event(9, "in_transit").with_description(text);
    assert_eq!(causes(&timeline([scan("Loaded"), scan("Sorted")])), [SetAsideCause::SameKey]);
}

#[test]
fn a_reopen_brings_back_what_was_set_aside() {
    let closed = timeline([event(8, "delivered"), event(10, "in_transit")]);
    assert_eq!(
        (statuses(&closed), causes(&closed)),
        ("delivered".into(), vec![SetAsideCause::AfterTerminal])
    );

    let reopened =
        closed.merge(Timeline::new("SR1").with_events([event(9, "picked_up").with_reopen("RMA")]));
    assert_eq!(
        (statuses(&reopened), causes(&reopened)),
        ("delivered picked_up in_transit".into(), vec![])
    );
    assert_eq!(reopened.delivered, Some(false));
}

#[test]
fn the_estimate_comes_from_the_latest_poll() {
    let poll = |hour, eta: &str| {
        timeline([event(hour, "in_transit")])
            .with_estimated_delivery(eta.parse::<Moment>().unwrap())
    };
    let merged = poll(9, "2026-06-11").merge(poll(8, "2026-06-12"));
    assert_eq!(merged.estimated_delivery.unwrap().to_string(), "2026-06-11");
}

#[test]
fn reused_numbers_stay_apart() {
    let part = |hour, carrier: Option<&str>, piece: Option<&str>| {
        let mut subject = Subject::from("SR1");
        subject.piece_id = piece.map(Into::into);
        let mut source = Source::new(SourceType::CarrierLabel);
        source.carrier_code = carrier.map(Into::into);
        Timeline::new(subject).with_events([event(hour, "in_transit").with_source(source)])
    };
    let sizes = |parts: Vec<Timeline>| {
        let mut merger = Merger::new();
        merger.extend(parts);
        merger.finish().timelines.iter().map(|t| t.events.len()).collect::<Vec<_>>()
    };
    let (ups, dhl) = (Some("ups"), Some("dhl"));
    assert_eq!(
        sizes(vec![part(1, ups, None), part(2, dhl, None), part(3, Some("UPS"), None)]),
        [1, 2]
    );
    assert_eq!(
        sizes(vec![part(1, ups, Some("a")), part(2, ups, Some("b")), part(3, ups, None)]),
        [1, 1, 1]
    );
    assert_eq!(sizes(vec![part(1, ups, Some("a")), part(2, None, None)]), [2]);
}
