use otep::{Crosswalk, IncidentReason, Reader, Reading};
use serde_json::{Value, json};

use crate::support::{errors, file, read_with, statuses, times};

fn read(crosswalk: impl ToString, text: impl ToString) -> Reading {
    read_with(
        Reader::new().with_crosswalk(Crosswalk::from_json(&crosswalk.to_string()).unwrap()),
        text,
    )
}

#[test]
fn a_layout_describes_a_new_json_source() {
    let crosswalk = file("examples/data/hilltop.crosswalk.json");
    let mut reply: Value = serde_json::from_str(&file("examples/data/hilltop.json")).unwrap();
    let others = [
        json!({"ref": "HT-9", "problem": "No such parcel"}),
        json!({"ref": "HT-8", "history": []}),
    ];
    reply["parcels"].as_array_mut().unwrap().extend(others);
    let reading = read(&crosswalk, reply);
    assert_eq!(errors(&reading), "HT-9: hilltop answered: No such parcel");
    let subjects: Vec<_> = reading.timelines.iter().map(|t| t.subject.to_string()).collect();
    assert_eq!(subjects, ["HT-8", "HT-204"]);

    let timeline = &reading.timelines[1];
    assert_eq!(statuses(timeline), "picked_up delivery_failed delivered");
    assert_eq!(times(timeline)[0], "2026-06-10T08:12:00+01:00");
    assert_eq!(timeline.events[1].incident_reason, Some(IncidentReason::ConsigneeNotHome));
    assert_eq!(timeline.events[2].pod.as_ref().unwrap().recipient.as_deref(), Some("Front Desk"));
    assert_eq!(timeline.events[2].source.carrier_code.as_deref(), Some("hilltop"));
    assert_eq!(read(crosswalk, file("examples/data/ups.json")).source.unwrap().as_str(), "ups");
}

#[test]
fn a_layout_describes_a_table_or_flat_json() {
    let crosswalk = json!({"name": "depot", "zone": "+02:00", "rules": [{"when": {"step": "7"}, "status": "received"}],
        "layout": {"tracking_number": "Ref.", "occurred_at": "Seen", "date_order": "dmy", "codes": {"step": "Step"}}});
    let rows = json!([{"Ref.": "D1", "Seen": "03/04/2026 09:00", "Step": 7}, {"Ref.": "D1", "Seen": "03/04/2026 10:00", "Step": 8}]);
    for text in [
        "REF.;seen;step\nD1;03/04/2026 09:00;7\nD1;03/04/2026 10:00;8".to_owned(),
        rows.to_string(),
    ] {
        let reading = read(&crosswalk, text);
        assert_eq!(statuses(&reading.timelines[0]), "received -");
        assert_eq!(times(&reading.timelines[0])[0], "2026-04-03T09:00:00+02:00");
        assert_eq!(reading.accounts.unknown_codes[0].crosswalk, "depot");
    }
}

#[test]
fn rules_go_before_those_of_the_source_that_they_name() {
    let reply = file("examples/data/ups.json");
    let own = statuses(&read(file("examples/data/ups.crosswalk.json"), &reply).timelines[0]);
    let built_in = statuses(&crate::support::read_one(&reply));
    assert!(built_in.contains("received"));
    assert_eq!(own, built_in.replace("received", "picked_up"));

    let rules = json!([{"when": {"status": "received"}, "status": "delivered"}]);
    let reading = read(
        json!({"name": "csv", "rules": rules}),
        "tracking,time,status\nD1,2026-06-10T09:00Z,Received",
    );
    assert_eq!(statuses(&reading.timelines[0]), "delivered");
}

#[test]
fn the_codebooks_own_files_load_at_run_time() {
    for entry in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/codebook/crosswalks")).unwrap()
    {
        let path = entry.unwrap().path();
        let crosswalk = Crosswalk::from_json(&std::fs::read_to_string(&path).unwrap()).unwrap();
        assert_eq!(crosswalk.name(), path.file_stem().unwrap());
    }
}

#[test]
fn a_broken_crosswalk_names_its_fault() {
    let of_rule = |rule: Value| json!({"name": "ups", "rules": [rule]});
    for (crosswalk, words) in [
        (
            of_rule(json!({"when": {"code": "A"}, "status": "gone"})),
            "row 1 of `rules`: unknown status `gone`",
        ),
        (of_rule(json!({"when": {"cod": "A"}, "status": null})), "unknown name `cod`; use `code`,"),
        (of_rule(json!({"when": {"code": "A"}})), "a `status` or null"),
        (of_rule(json!({"when": {"code": []}, "status": null})), "must be a pattern"),
        (json!({"name": "usp", "rules": []}), "no built-in source"),
        (json!({"name": "ups", "zone": "Mars", "rules": []}), "unknown time zone"),
        (
            json!({"name": "a", "layout": {"tme": "at"}, "rules": []}),
            "`layout`: unknown name `tme`",
        ),
    ] {
        let message = Crosswalk::from_json(&crosswalk.to_string()).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_mistake_in_a_layout_is_named_and_only_a_real_error_is_one() {
    let (crosswalk, reply) =
        (file("examples/data/hilltop.crosswalk.json"), file("examples/data/hilltop.json"));
    for (right, wrong) in [("history", "histroy"), ("step.id", "step.idd"), ("ref", "reff")] {
        let message = errors(&read(
            crosswalk.replace(&format!("\"{right}\""), &format!("\"{wrong}\"")),
            &reply,
        ));
        assert!(message.contains(&format!("`hilltop` found nothing at `{wrong}`")), "{message}");
    }
    let of_table = json!({"name": "t", "rules": [], "layout": {"tracking_number": "Ref", "date": "Seen", "codes": {"code": "Kode"}}});
    assert!(errors(&read(of_table, "Ref,Seen,Code\nA,2026-06-10,1")).contains("the header `Kode`"));

    let with = |problem: &str| {
        errors(&read(
            &crosswalk,
            reply.replace("\"ref\"", &format!("\"problem\": {problem}, \"ref\"")),
        ))
    };
    assert_eq!([with("false"), with("0"), with("{}")], [""; 3]);
    assert_eq!(with(r#"{"message": "Gone"}"#), "HT-204: hilltop answered: Gone");
}
