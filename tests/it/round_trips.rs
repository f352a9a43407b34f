use otep::{Event, Format, FormatOptions, Subject, Timeline};

use crate::{
    properties::{check, events, normalised},
    support::{STORIES, read, story},
};

const STANDARDS: [Format; 3] = [Format::Epcis, Format::OneRecord, Format::UnCefact];

fn survives(timeline: &Timeline, options: &FormatOptions) {
    let essence = |e: &Event| {
        let when = (e.occurred_at, e.occurred_at.offset(), e.is_actual());
        (when, e.status_code.clone(), e.phase.clone(), e.incident_reason.clone(), e.detail.clone())
    };
    for format in STANDARDS {
        let projection = timeline.project_with(format, options).unwrap();
        let carried = timeline.events.iter().enumerate();
        let carried = carried
            .filter(|(index, _)| projection.skipped().iter().all(|skip| skip.index != *index));
        let sent: Vec<_> = carried.map(|(_, event)| essence(event)).collect();

        let reading = read(projection.document());
        assert_eq!((reading.source.unwrap().as_str(), reading.errors.len()), (format.as_str(), 0));
        // A forecast comes back set aside if only a skipped event had re-opened the timeline.
        let aside = reading.timelines.iter().flat_map(|back| &back.set_aside).map(|a| &a.event);
        let back = reading.timelines.iter().flat_map(|back| &back.events);
        let mut back: Vec<_> = back.chain(aside.filter(|e| !e.is_actual())).map(essence).collect();
        back.sort_by_key(|(when, ..)| when.0);
        assert_eq!(back, sent, "{format}");
        for Timeline { subject, profile, .. } in &reading.timelines {
            let identity =
                |s: &Subject| (s.to_string(), s.tracking_number.clone(), s.gs1_sscc.clone());
            assert_eq!(
                (identity(subject), profile),
                (identity(&timeline.subject), &timeline.profile),
                "{format}"
            );
        }
    }
}

#[test]
fn every_carried_event_comes_back_from_each_standard() {
    check(120, (events(), "[!-~é][ -~]{0,8}"), |(events, number)| {
        let mut timeline = normalised(&events);
        timeline.subject = Subject::from(format!("N{number}"));
        survives(&timeline, &FormatOptions::new());
    });
}

#[test]
fn the_stories_come_back_whatever_the_options() {
    let options =
        FormatOptions::new().with_base("https://example.com/p/").with_company_prefix_length(7);
    for mut timeline in STORIES.map(story) {
        survives(&timeline, &FormatOptions::new());
        timeline.subject.piece_id = Some("2/3".into());
        survives(&timeline, &options);
    }
}

#[test]
fn one_record_carries_the_place_the_actor_and_proof_links() {
    let sent = story("delivered");
    let back = read(sent.project(Format::OneRecord).unwrap().document()).timelines.remove(0);
    assert_eq!(back.events[0], sent.events[0]);
    assert_eq!(back.events[1].actor, sent.events[1].actor);
    assert_eq!(
        back.events[1].pod.as_ref().unwrap().photos,
        sent.events[1].pod.as_ref().unwrap().photos
    );
}
