use otep::{ErrorKind, Format, FormatOptions, Subject, Timeline};
use serde_json::Value;

use crate::support::{at, event, story};

fn events(timeline: &Timeline, options: FormatOptions) -> Value {
    let projection = timeline.project_with(Format::Epcis, &options).unwrap();
    serde_json::from_str::<Value>(projection.document()).unwrap()["epcisBody"]["eventList"].take()
}

#[test]
fn keys_are_digital_links_unless_the_prefix_length_is_known() {
    let links = events(&story("delivered"), FormatOptions::new());
    assert_eq!(links[0]["epcList"][0], "https://id.gs1.org/00/106141412345678908");
    assert_eq!(links[0]["readPoint"]["id"], "https://id.gs1.org/414/0614141000005");
    assert_eq!(links[1]["readPoint"]["id"], "geo:45.4215,-75.6972");

    let urns = events(&story("delivered"), FormatOptions::new().with_company_prefix_length(7));
    assert_eq!(urns[0]["epcList"][0], "urn:epc:id:sscc:0614141.1234567890");
    assert_eq!(urns[0]["readPoint"]["id"], "urn:epc:id:sgln:0614141.00000.0");
    assert_eq!(urns[0]["eventID"], links[0]["eventID"]);
}

#[test]
fn a_wrong_check_digit_never_becomes_another_key() {
    let subject = Subject::from("SR1").with_gs1_sscc("106141412345678901");
    let timeline = Timeline::new(subject).with_events([event(9, "received")]);
    let written = events(&timeline, FormatOptions::new().with_company_prefix_length(7));
    assert_eq!(written[0]["epcList"][0], "https://id.gs1.org/00/106141412345678901");
}

#[test]
fn a_subject_without_an_sscc_gets_an_iri() {
    let epc = |options| events(&story("returned"), options)[0]["epcList"][0].take();
    assert_eq!(epc(FormatOptions::new()), "otep:subject:SR%20300%2FA");
    assert_eq!(
        epc(FormatOptions::new().with_base("https://example.com/p")),
        "https://example.com/p/SR%20300%2FA"
    );
}

#[test]
fn the_event_id_hashes_the_canonical_text() {
    let event = event(9, "received").with_occurred_at(at("2026-06-10T09:30:00.9995-04:00"));
    let written = events(&Timeline::new("SR1").with_events([event]), FormatOptions::new());
    let text = "eventType=ObjectEventeventTime=2026-06-10T13:30:01.000ZeventTimeZoneOffset=-04:00\
        epcListepc=otep:subject:SR1action=OBSERVEbizStep=https://ref.gs1.org/cbv/BizStep-receiving\
        disposition=https://ref.gs1.org/cbv/Disp-in_progress\
        {otep:term:}sourceType=self_delivery{otep:term:}statusCode=received";
    let hex: String =
        <sha2::Sha256 as sha2::Digest>::digest(text).iter().map(|b| format!("{b:02x}")).collect();
    assert_eq!(written[0]["eventID"], format!("ni:///sha-256;{hex}?ver=CBV2.0"));
}

#[test]
fn a_bad_option_is_refused_however_it_was_set() {
    let mut options = FormatOptions::new();
    insta::assert_snapshot!(options.set("company_prefix_length", "5").unwrap_err(), @"option `company_prefix_length` takes the length of your GS1 company prefix, 6 to 12, for EPC URNs; found `5`");
    assert_eq!(options.set("colour", "red").unwrap_err().kind(), ErrorKind::InvalidOption);
    let refused = story("minimal").project_with(Format::Epcis, &options.with_base("no scheme"));
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::InvalidOption);
}
