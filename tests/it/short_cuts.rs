//! Each quick way gives what the slow one does.

use otep::{Event, Reader, Timeline, Timestamp, Validator};
use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};

use crate::{
    properties::{check, events, normalised},
    support::{STORIES, story},
};

#[test]
fn a_timeline_is_written_and_read_as_serde_would() {
    let same = |timeline: Timeline| {
        let text = timeline.to_json();
        assert_eq!(text, serde_json::to_string(&timeline).unwrap());
        assert_eq!(Timeline::from_json(&text).unwrap().to_json(), text);
        assert!(
            timeline
                .events
                .iter()
                .all(|event| Event::from_json(&event.to_json()).unwrap() == *event)
        );
        // In an array, it goes through the tree and its repairs.
        let [alone, listed] = [text.clone(), format!("[{text}]")]
            .map(|text| format!("{:?}", Reader::new().read_all(&text)));
        assert_eq!(alone, listed);
    };
    STORIES.map(story).into_iter().for_each(same);
    check(200, events(), |events| same(normalised(&events)));
}

#[test]
fn json_is_parsed_as_serde_would() {
    let tokens = "{ } [ ] , : \"a\" \"a\": \"é\\n\\ud83d\\ude00\" \"\\ud83d\" \"\t\" \" \\ - 0 1 . e 79.6248 0.1234567890123456 1e999 true nul null \n";
    let tokens = prop::collection::vec(select(tokens.split(' ').collect::<Vec<_>>()), 1..5);
    let decimal =
        (any::<i32>(), 0..1_000_000_u32).prop_map(|(whole, part)| format!("{whole}.{part}"));
    check(5000, prop_oneof![9 => tokens.prop_map(|all| all.concat()), 1 => decimal], |value| {
        let text = format!(
            r#"{{"otep_version":"0.1","profile":"parcel","subject":{{}},"events":[],"x-v":[{value}]}}"#
        );
        let theirs = serde_json::from_str::<Value>(&text).ok().map(|json| json["x-v"].clone());
        assert_eq!(
            Timeline::from_json(&text).ok().map(|timeline| json!(timeline.extra["x-v"])),
            theirs
        );
        assert_eq!(
            Validator::new().validate(&text).errors()[0].rule == "invalid-json",
            theirs.is_none()
        );
    });
}

#[test]
fn the_usual_form_of_a_time_is_read_as_the_basic_one_is() {
    let fields =
        (0..=9999, [0..14, 0..33, 0..26, 0..62, 0..62, 0..25, 0..62], select(&["+", "-"][..]));
    check(5000, fields, |(year, [month, day, hour, minute, second, hours, minutes], sign)| {
        let time = format!("T{hour:02}:{minute:02}:{second:02}{sign}{hours:02}:{minutes:02}");
        let usual = format!("{year:04}-{month:02}-{day:02}{time}");
        let basic = format!("{year:04}{month:02}{day:02}{}", time.replace(':', ""));
        let [usual, basic] =
            [usual, basic].map(|text| text.parse::<Timestamp>().ok().map(|at| at.to_string()));
        assert_eq!(usual, basic);
    });
}
