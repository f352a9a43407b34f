use serde_json::{Value, json};

use crate::{line, otep};

#[test]
fn validate_points_at_the_line_and_column() {
    let input = r#"{"otep_version": "0.1", "profile": "parcel", "subject": {"order_id": 1},
 "current_status": "picked_up", "current_phase": "pickup", "delivered": false,
 "events": [
  {"occurred_at": "2026-06-10T09:30:00Z", "recorded_at": "2026-06-10", "pod": {"recipient": "A Name"},
   "status_code": "picked_up", "phase": "transit", "source": {"type": "self_delivery"}}]}"#;
    let run = otep(&["validate"], input);
    assert_eq!(
        (run.status, run.err.as_str()),
        (1, "0 of 1 document conformant: 1 error, 1 warning\n")
    );
    insta::assert_snapshot!(run.out, @r"
    error[phase-mismatch]: `picked_up` belongs to phase `pickup`, found `transit`
     --> <stdin>:5:41
      = at events[0].phase (§9.3)

    warning[native-code-missing]: an event should keep its source's own code
     --> <stdin>:5:62
      = at events[0].source.external_event_code (§9.5)
    ");
}

#[test]
fn validate_gives_a_json_report_for_each_document() {
    let input = format!("[{},{}]\n{{\n", line("A", 9, "received"), line("B", 9, "lost"));
    let verdict = |line: &str| serde_json::from_str::<Value>(line).unwrap()["conformant"] == true;
    assert_eq!(
        otep(&["validate", "--json"], input).out.lines().map(verdict).collect::<Vec<_>>(),
        [true, false, false]
    );
}

#[test]
fn show_reads_well() {
    let stories = ["delivered", "returned", "uncoded", "forecast"]
        .map(|name| format!("tests/stories/{name}.json"));
    let run = otep(&[&["show"], &stories.each_ref().map(String::as_str)[..]].concat(), "");
    insta::with_settings!({snapshot_path => "../../../../snapshots/cli", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!("show", run.out);
    });
}

#[test]
fn the_headline_says_where_the_parcel_stands_and_why() {
    for (detail, expected) in [
        ("ready_for_collection", "A: ready for collection"),
        ("customs_hold", "A: needs attention (customs hold), expected Fri 2026-06-12"),
        ("delayed", "A: in transit (delayed), expected Fri 2026-06-12"),
    ] {
        let mut timeline: Value = serde_json::from_str(&line("A", 9, "out_for_delivery")).unwrap();
        let later = json!({"occurred_at": "2026-06-10T11:00:00Z", "status_code": null, "x-detail": detail,
            "source": {"type": "self_delivery", "external_event_code": "K1"}});
        timeline["events"].as_array_mut().unwrap().push(later);
        timeline["x-estimated-delivery"] = json!("2026-06-12");
        assert_eq!(otep(&["show"], timeline.to_string()).out.lines().next(), Some(expected));
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let input = line("A\u{1b}]0;x\u{7}\u{9b}\r\u{202e}", 9, "\u{1b}[2J");
    for command in ["show", "validate"] {
        let run = otep(&[command], &input);
        let printed = run.out + &run.err;
        assert!(
            printed.contains("[2J")
                && !printed.contains(|c: char| c != '\n' && c.is_control() || c == '\u{202e}')
        );
    }
}

#[test]
fn the_reference_commands_print_what_they_say() {
    let json = |call: &[&str]| serde_json::from_str::<Value>(&otep(call, "").out).unwrap();
    assert_eq!(json(&["schema"])["title"], "Timeline");
    assert_eq!(
        json(&["codes", "--json"])["statuses"][0]["id"],
        "otep:parcel:information_submitted"
    );
    assert_eq!(json(&["formats", "--json"])[1]["options"][0]["key"], "base");
    assert_eq!(otep(&["codes", "reasons"], "").out.lines().count(), 36);
    assert!(otep(&["formats"], "").out.contains("GS1 EPCIS 2.0"));
    assert!(otep(&["completions", "bash"], "").out.contains("--timezone"));
}

#[test]
fn otm_is_validated_with_its_resource_detected_or_named() {
    assert_eq!(otep(&["validate", "--from", "otm", "examples/data/trip.json"], "").status, 0);
    let bare = r#"{"status": "sent"}"#;
    assert!(otep(&["validate", "--from", "otm"], bare).out.contains("--set resource="));
    let run = otep(&["validate", "--from", "otm", "--set", "resource=trips"], bare);
    assert!(run.out.contains("<stdin>:1:12\n  = at status (OTM 5.7)"), "{}", run.out);
    assert_eq!(otep(&["validate", "--from", "otm", "--set", "resource=boats"], bare).status, 2);

    let run = otep(&["convert", "--set", "resource=consignments"], r#"{"id": "C1"}"#);
    assert!(run.out.contains(r#""tracking_number":"C1""#), "{}", run.err);
}

#[test]
fn each_command_has_a_man_page() {
    let folder = tempfile::tempdir().unwrap();
    let pages = folder.path().join("man1");
    assert_eq!(otep(&["man", pages.to_str().unwrap()], "").status, 0);
    let page = |name| std::fs::read_to_string(pages.join(name)).unwrap();
    assert!(page("otep.1").contains(r"otep\-convert(1)"));
    assert!(page("otep-convert.1").contains(r"\-\-timezone"));
}
