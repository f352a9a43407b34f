//! A broken codebook must stop the build, and say where it is broken.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use std::{fs, path::Path};

use otep_codegen::{File, Sources};

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// Loads a copy of the sources after `change` has edited the codebook's folder.
fn load(change: impl FnOnce(&Path)) -> Result<Sources, String> {
    let (root, temporary) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), tempfile::tempdir().unwrap());
    for folder in ["schema", "codebook"] {
        copy(&root.join(folder), &temporary.path().join(folder));
    }
    change(&temporary.path().join("codebook"));
    Sources::load(temporary.path()).map_err(|error| error.to_string())
}

fn replace(path: &Path, old: &str, new: &str) {
    fs::write(path, fs::read_to_string(path).unwrap().replacen(old, new, 1)).unwrap();
}

fn fault(file: &str, old: &str, new: &str) -> String {
    load(|codebook| replace(&codebook.join(file), old, new)).err().unwrap()
}

const ROWS: &str = r#""rows": ["#;
const RULES: &str = r#""rules": ["#;
const WEIGHED: &str =
    r#""rows": [{"code": "weighed", "phase": "inbound", "rank": 85, "meaning": "On the scale"},"#;

#[test]
fn a_duplicate_code_names_both_rows() {
    assert_eq!(
        fault("statuses.json", "booking_confirmed", "information_submitted"),
        "codebook/statuses.json, row 2 of `rows`: duplicate code `information_submitted`, which row 1 already has"
    );
}

#[test]
fn an_unknown_phase_names_its_row() {
    assert_eq!(
        fault("statuses.json", r#""phase": "pickup""#, r#""phase": "limbo""#),
        "codebook/statuses.json, row 4 of `rows`: unknown phase `limbo`; use a code from codebook/phases.json"
    );
}

#[test]
fn a_status_without_a_mapping_names_the_file_and_the_status() {
    assert_eq!(
        fault(
            "mappings/epcis.json",
            r#"{"status": "booking_confirmed", "biz_step": "other", "fit": "none", "note": "Only paperwork changes"},"#,
            ""
        ),
        "codebook/mappings/epcis.json: no mapping for status `booking_confirmed` (row 2 of codebook/statuses.json); add a row to `statuses`"
    );
}

#[test]
fn misspellings_are_caught_in_mappings_and_crosswalks() {
    for (file, old, new, expected) in [
        (
            "mappings/epcis.json",
            r#""action": "ADD""#,
            r#""acton": "ADD""#,
            "row 1 of `statuses`: unknown column `acton`",
        ),
        (
            "mappings/epcis.json",
            r#""fit": "close""#,
            r#""fit": "good""#,
            "row 1 of `statuses`: `fit` must be",
        ),
        (
            "crosswalks/ups.json",
            r#""cancelled""#,
            r#""canceled""#,
            "row 1 of `rules`: unknown status `canceled`",
        ),
        (
            "crosswalks/ups.json",
            r#"{"type": "MV"}"#,
            r#"{"typ": "MV"}"#,
            "row 1 of `rules`: unknown field `typ`",
        ),
        ("phases.json", ROWS, r#""rows": [,"#, "at line 3"),
    ] {
        let message = fault(file, old, new);
        assert!(
            message.starts_with(&format!("codebook/{file}")) && message.contains(expected),
            "{message}"
        );
    }
}

#[test]
fn a_place_code_is_well_formed_in_order_and_in_one_zone() {
    for (members, expected) in [
        (r#""airports": "AMST""#, "`AMST` is no code"),
        (r#""locations": "rtm""#, "`rtm` is no code"),
        (r#""locations": "RTM AMS""#, "`AMS` comes after `RTM`"),
        (r#""locations": "RTM RTM""#, "`NLRTM` is listed twice"),
        (r#""airports": "FRA""#, "`FRA` is listed twice"),
        (r#""airports": """#, "it lists no code"),
    ] {
        let row = format!(r#"{ROWS}{{"country": "NL", "zone": "Europe/Amsterdam", {members}}},"#);
        let message = fault("place-codes.json", ROWS, &row);
        assert!(message.starts_with("codebook/place-codes.json, row "), "{message}");
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn faults_in_many_rows_and_files_are_listed_together() {
    let error = load(|codebook| {
        for (file, old, new) in [
            ("details.json", r#""delayed""#, r#""Delayed""#),
            ("zones.json", r#""country": "US""#, r#""country": "XX""#),
            ("mappings/epcis.json", r#""action": "ADD""#, r#""acton": "ADD""#),
            ("mappings/epcis.json", r#""booking_confirmed""#, r#""booked""#),
            ("mappings/epcis.json", r#"{"phase": "pre_shipment""#, r#"{"phase": "limbo""#),
            ("mappings/epcis.json", r#""keeps""#, r#""keps""#),
            ("crosswalks/ups.json", r#""cancelled""#, r#""canceled""#),
            ("../schema/otm.schema.json", "{", "["),
        ] {
            replace(&codebook.join(file), old, new);
        }
    });
    let error = error.err().unwrap();
    let places: Vec<_> = error.lines().map(|line| line.split_once(": ").unwrap().0).collect();
    // The files that use `delayed` are not blamed for its misspelling.
    let expected = [
        "codebook/details.json, row 2 of `rows`",
        "codebook/zones.json, row 1 of `rows`",
        "codebook/mappings/epcis.json, row 1 of `statuses`",
        "codebook/mappings/epcis.json, row 2 of `statuses`",
        "codebook/mappings/epcis.json, row 1 of `phases`",
        "codebook/mappings/epcis.json",
        "codebook/crosswalks/ups.json, row 1 of `rules`",
        "schema/otm.schema.json",
    ];
    assert_eq!(places, expected, "{error}");
}

#[test]
fn a_malformed_row_does_not_shift_the_row_numbers_after_it() {
    let rows = r#""rows": [1, {"code": "a", "name": "A"}, {"code": "a", "name": "A"},"#;
    let error = fault("carriers.json", ROWS, rows);
    assert_eq!(error.lines().count(), 2, "{error}");
    assert!(error.ends_with("row 3 of `rows`: duplicate code `a`, which row 2 already has"));
}

#[test]
fn an_empty_vocabulary_is_a_fault() {
    let empty = r#"{"about": "Nothing", "rows": []}"#;
    let error = load(|codebook| fs::write(codebook.join("details.json"), empty).unwrap());
    assert_eq!(error.err().unwrap(), "codebook/details.json: `rows` needs at least one row");
}

#[test]
fn a_new_status_names_every_mapping_that_lacks_it() {
    let error = fault("statuses.json", ROWS, WEIGHED);
    assert!(error.lines().count() > 1, "{error}");
    assert!(error.lines().all(|line| line.contains("no mapping for status `weighed`")), "{error}");
}

#[test]
fn a_new_status_takes_edits_to_the_codebook_alone() {
    let sources = load(|codebook| {
        replace(&codebook.join("statuses.json"), ROWS, WEIGHED);
        let with_state = r#""statuses": [{"code": "weighed", "state": "in_transit"},"#;
        replace(&codebook.join("states.json"), r#""statuses": ["#, with_state);
        for entry in fs::read_dir(codebook.join("wording")).unwrap() {
            let with_words = r#""statuses": [{"code": "weighed", "text": "Weighed"},"#;
            replace(&entry.unwrap().path(), r#""statuses": ["#, with_words);
        }
        for path in
            fs::read_dir(codebook.join("mappings")).unwrap().map(|entry| entry.unwrap().path())
        {
            let text = fs::read_to_string(&path).unwrap();
            if let Some(row) = text.lines().find(|line| line.contains(r#"{"status": "received""#)) {
                replace(&path, row, &format!("{row}\n{}", row.replacen("received", "weighed", 1)));
            }
        }
    });
    let derived = sources.unwrap().derived().unwrap();
    let text = |path: &str| &derived.iter().find(|file| file.path == path).unwrap().text;
    assert!(
        text("snapshots/generated/vocabulary.rs.txt")
            .contains("Self::Weighed => Some(Phase::Inbound)")
    );
    assert!(text("schema/otep.schema.json").contains(r#""weighed", "otep:parcel:weighed""#));
    assert!(text("docs/mappings.md").contains("| `weighed` |"));
}

#[test]
fn every_status_phase_and_detail_needs_a_known_state() {
    for (noun, code, table) in [("status", "received", "statuses"), ("phase", "inbound", "phases")]
    {
        let row = format!(r#"{{"code": "{code}", "state": "in_transit"}},"#);
        assert_eq!(
            fault("states.json", &row, ""),
            format!("codebook/states.json: no mapping for {noun} `{code}`; add a row to `{table}`")
        );
    }
    let new_detail = r#""rows": [{"code": "wet", "meaning": "Wet"},"#;
    assert!(fault("details.json", ROWS, new_detail).contains("no mapping for detail `wet`"));
    assert!(
        fault("states.json", r#"["returned"]"#, r#"["back"]"#).contains("unknown state `back`")
    );
}

#[test]
fn a_reference_that_leads_nowhere_is_a_fault() {
    assert_eq!(
        fault("../schema/otep.schema.json", "#/$defs/Subject", "#/$defs/Subjekt"),
        "schema/otep.schema.json: `Timeline` refers to `#/$defs/Subjekt`, which is not defined"
    );
}

#[test]
fn a_required_member_needs_a_schema() {
    let sources = load(|codebook| {
        let schema = codebook.join("../schema/otep.schema.json");
        replace(&schema, r#"["why", "event"]"#, r#"["why", "event", "when"]"#);
    });
    assert_eq!(
        sources.unwrap().rust().err().unwrap().to_string(),
        "schema/otep.schema.json, `SetAside`: `when` is required, but is not in `properties`"
    );
}

#[test]
fn the_copy_for_review_has_every_type_and_only_the_start_of_a_table() {
    let sources = load(|_| {}).unwrap();
    let (generated, derived) = (sources.rust().unwrap(), sources.derived().unwrap());
    let count = |files: &[File], path: &str, text: &str| {
        files.iter().find(|file| file.path == path).unwrap().text.matches(text).count()
    };
    assert_eq!(
        count(&derived, "snapshots/generated/otm_types.rs.txt", "pub struct "),
        count(&generated, "otm_types.rs", "pub struct ")
    );
    assert_eq!(count(&derived, "snapshots/generated/otm_types.rs.txt", "pub fn new("), 1);
    assert_eq!(count(&derived, "snapshots/generated/countries.rs.txt", "Country::new("), 3);
}

#[test]
fn a_carriers_file_is_checked_against_its_layout_and_the_lists() {
    let faults = load(|codebook| {
        let file = codebook.join("crosswalks/laposte.json");
        replace(&file, r#""carrier": "laposte""#, r#""carrier": "la-peste""#);
        replace(&file, "Europe/Paris", "Europe/Lyon");
        replace(&file, r#""fields": {"#, r#""fields": {"stage": "A stage","#);
        replace(&file, RULES, r#""rules": [{"when": {"stage": "1"}, "status": null},"#);
        replace(
            &codebook.join("crosswalks/gls.json"),
            r#""syntax": "json""#,
            r#""syntax": "yaml""#,
        );
    });
    let faults = faults.err().unwrap();
    assert_eq!(faults.lines().count(), 4, "{faults}");
    for expected in [
        "gls.json, row 1 of `layout`: `syntax`: expected one of `json`, `xml`",
        "laposte.json: unknown carrier `la-peste`",
        "laposte.json: unknown zone `Europe/Lyon`",
        "laposte.json, row 1 of `rules`: no layout gives `stage`",
    ] {
        assert!(faults.contains(expected), "{faults}");
    }
}

#[test]
fn no_open_wildcard_ends_a_parcel() {
    let with_rule = |rule: &str| {
        load(|codebook| {
            replace(&codebook.join("crosswalks/laposte.json"), RULES, &format!("{RULES}{rule},"))
        })
    };
    for (rule, expected) in [
        (r#"{"when": {"code": "DI*"}, "status": "delivered"}"#, "name exact codes"),
        (r#"{"when": {"text": "*retour*"}, "status": "return_to_sender"}"#, "start it with a word"),
        (r#"{"when": {"code": "A", "text": "a*void"}, "status": "cancelled"}"#, "with a word"),
    ] {
        let fault = with_rule(rule).err().unwrap();
        assert!(
            fault.contains("laposte.json, row 1 of `rules`") && fault.contains(expected),
            "{fault}"
        );
    }
    assert!(with_rule(r#"{"when": {"text": "Remis au *"}, "status": "delivered"}"#).is_ok());
    assert!(with_rule(r#"{"when": {"text": "*tri*"}, "status": "in_transit"}"#).is_ok());
}

#[test]
fn phrases_are_checked_too() {
    let phrases = r#""phrases": ["#;
    for (phrase, expected) in [
        (r#"{"text": ["*delivered*"], "status": "delivered"}"#, "start it with a word"),
        (r#"{"text": ["your parcel moved"], "status": null}"#, "loses the filler `your`"),
        (r#"{"text": ["* *"], "status": null}"#, "would fit any text"),
        (r#"{"text": ["moved"], "status": null, "veto": true}"#, "unknown field `veto`"),
    ] {
        let fault = fault("phrases/en.json", phrases, &format!("{phrases}{phrase},"));
        assert!(
            fault.contains("en.json, row 1 of `phrases`") && fault.contains(expected),
            "{fault}"
        );
    }
}

#[test]
fn wording_must_cover_every_code_and_say_what_to_do() {
    let cooking = r#"{"code": "otep:meal:cooking", "text": "Je eten wordt bereid", "next": "Kijk later nog eens. Updates verschijnen hier zodra de vervoerder ze doorgeeft."},"#;
    assert_eq!(
        fault("wording/nl.json", cooking, ""),
        "codebook/wording/nl.json: no words for `otep:meal:cooking`; add a row to `statuses`"
    );
    assert_eq!(
        fault("wording/de.json", r#""code": "delayed""#, r#""code": "tardy""#),
        "codebook/wording/de.json, row 2 of `details`: unknown code `tardy`; correct it, or remove the row"
    );
    let next = r#", "next": "If you did not expect this, contact the shop.""#;
    assert_eq!(
        fault("wording/en.json", next, ""),
        "codebook/wording/en.json, row 10 of `states`: `cancelled` needs a `next`, which says what the buyer should do"
    );
}

#[test]
fn a_faulty_number_format_names_its_row() {
    for (old, new, message) in [
        (
            "1Z[A-Z0-9]{15}",
            "1Z[a-z]{15}",
            "`shape`: `a` is not a digit, a capital letter or a hyphen",
        ),
        ("1Z[A-Z0-9]{15}", "1Z(A|B", "`shape`: a `(` is never closed"),
        (
            "1Z[A-Z0-9]{15}",
            "1Z[A-Z]{9,2}",
            "`shape`: `{9,2}` is not a count, such as {9} or {9,10}",
        ),
        (r#""checked_from": 3"#, r#""checked_from": 19"#, "positions 19 to 18 are not within"),
        (r#""check": "ups""#, r#""check": "mod9""#, "unknown check `mod9`; use one of container"),
        (r#""carrier": "ups""#, r#""carrier": "usp""#, "unknown carrier `usp`"),
    ] {
        let found = fault("numbers.json", old, new);
        let expected = format!("codebook/numbers.json, row 1 of `formats`: {message}");
        assert!(found.starts_with(&expected), "{found}");
    }
}

#[test]
fn a_call_that_could_not_be_made_names_its_fault() {
    assert_eq!(
        fault("crosswalks/dhl.json", "{API_KEY}", "{KEY}"),
        "codebook/crosswalks/dhl.json: `api`: `{KEY}` cannot stand here; use one of API_KEY"
    );
    assert_eq!(
        fault("crosswalks/laposte.json", "{numbers}", "{number}"),
        "codebook/crosswalks/laposte.json: `api`: `/idships/{number}?lang=fr_FR` needs `{numbers}` in its path, or an array in its `json`"
    );
}
