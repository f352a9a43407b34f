//! One small reply of our own for each carrier, and the faults that other trackers are known for.

use otep::{ErrorKind, Reader, Timeline};
use serde_json::{Value, json};

use crate::support::{errors, notices, read, read_one, read_with, statuses, times};

fn signer(timeline: &Timeline) -> Option<&str> {
    timeline.current_event()?.pod.as_ref()?.recipient.as_deref()
}

fn eta(timeline: &Timeline) -> String {
    timeline.estimated_delivery.unwrap().to_string()
}

/// The scans are given oldest first.
fn fedex_result(scans: &[(&str, &str, &str)]) -> Value {
    let scan = |(date, code, exception): &(&str, &str, &str)| {
        json!({"date": date, "eventType": code, "exceptionCode": exception,
               "scanLocation": {"city": "Denver", "stateOrProvinceCode": "CO", "countryCode": "US"}})
    };
    json!({"scanEvents": scans.iter().rev().map(scan).collect::<Vec<_>>()})
}

fn fedex(results: impl IntoIterator<Item = Value>) -> Value {
    let results: Vec<_> = results.into_iter().collect();
    json!({"output": {"completeTrackResults": [{"trackingNumber": "F1", "trackResults": results}]}})
}

fn fedex_day(codes: &[(&str, &str)]) -> Timeline {
    let dates: Vec<_> = (0..codes.len()).map(|hour| format!("2026-06-10T1{hour}:00:00Z")).collect();
    let scans: Vec<_> = dates.iter().zip(codes).map(|(at, (a, b))| (at.as_str(), *a, *b)).collect();
    read_one(fedex([fedex_result(&scans)]))
}

#[test]
fn a_scan_with_no_offset_takes_the_zone_of_its_place() {
    let scans = [("2026-06-10T00:00:00", "PU", ""), ("2026-06-10T09:00:00-04:00", "AR", "")];
    let timeline = read_one(fedex([fedex_result(&scans)]));
    assert_eq!(times(&timeline), ["2026-06-10T00:00:00-06:00", "2026-06-10T09:00:00-04:00"]);
    assert_eq!(timeline.events[0].time_zone.as_deref(), Some("America/Denver"));
}

#[test]
fn daylight_saving_gaps_and_overlaps_keep_the_order_of_the_scans() {
    let scans = [
        ("2026-03-08T02:30:00", "PU", ""),
        ("2026-11-01T01:50:00", "AR", ""),
        ("2026-11-01T01:10:00", "DP", ""),
    ];
    let timeline = read_one(fedex([fedex_result(&scans)]));
    assert_eq!(
        times(&timeline),
        ["2026-03-08T02:30:00-07:00", "2026-11-01T01:50:00-06:00", "2026-11-01T01:10:00-07:00"]
    );
}

#[test]
fn a_fedex_delivery_exception_means_what_its_exception_code_says() {
    let timeline = fedex_day(&[("DE", "08"), ("DE", "A47"), ("DE", "X99"), ("DL", "005")]);
    assert_eq!(statuses(&timeline), "delivery_failed in_transit - delivered");
}

#[test]
fn an_unknown_code_is_kept_counted_and_listed() {
    let reading = read(fedex([fedex_result(&[("2026-06-10T09:00:00Z", "ZZ", "07")])]));
    let event = &reading.timelines[0].events[0];
    assert_eq!(
        (&event.status_code, event.source.external_event_code.as_deref()),
        (&None, Some("ZZ"))
    );
    assert_eq!(
        json!(reading.accounts.unknown_codes),
        json!([{"crosswalk": "fedex", "code": "ZZ", "fields": {"exception": "7", "type": "ZZ"}, "count": 1}])
    );
}

#[test]
fn a_delivery_back_to_the_shipper_delivers_nothing() {
    let timeline = fedex_day(&[("RS", ""), ("OD", ""), ("DL", "")]);
    assert_eq!((statuses(&timeline), timeline.delivered), ("return_to_sender".into(), Some(false)));
    assert_eq!(timeline.set_aside[1].event.detail, Some(otep::Detail::ReturnedToSender));
}

#[test]
fn every_result_of_a_reply_comes_out_beside_its_errors() {
    let result = |number: &str, id: &str| {
        let mut result = fedex_result(&[("2026-06-10T09:00:00Z", "DL", "")]);
        result["trackingNumberInfo"] =
            json!({"trackingNumber": number, "trackingNumberUniqueId": id});
        result["deliveryDetails"] = json!({"receivedByName": "Front Desk"});
        result["estimatedDeliveryTimeWindow"] =
            json!({"window": {"ends": "2026-06-10T12:00:00-06:00"}});
        result
    };
    let missing = json!({"trackingNumberInfo": {"trackingNumber": "F3"}, "error": {"code": "NF", "message": "Not here"}});
    let reading = read(fedex([result("F1", "a"), result("F1", "b"), result("F2", "c"), missing]));
    let subjects: Vec<_> = reading.timelines.iter().map(|t| t.subject.to_string()).collect();
    assert_eq!(subjects, ["F1 (piece a)", "F1 (piece b)", "F2"]);
    assert_eq!(errors(&reading), "F3: FedEx answered: Not here (NF)");
    assert_eq!(signer(&reading.timelines[2]), Some("Front Desk"));
    assert_eq!(eta(&reading.timelines[2]), "2026-06-10T12:00:00-06:00");
}

#[test]
fn usps_times_come_from_the_local_clock() {
    let read = |local: &str, utc: Option<&str>, offset: Option<&str>| {
        let event = json!({"eventCode": "10", "eventTimestamp": local, "GMTTimestamp": utc, "GMTOffset": offset,
                           "eventCity": "RENO NV DISTRIBUTION CENTER"});
        times(&read_one(json!({"trackingNumber": "U1", "trackingEvents": [event]}))).remove(0)
    };
    let (local, right) = ("2026-06-10T18:31:00", "2026-06-10T18:31:21-07:00");
    assert_eq!(read(local, Some("2026-06-11T01:31:21Z"), Some("-7:00")), right);
    assert_eq!(read(local, Some("2026-06-10T01:31:21Z"), Some("-07:00")), right);
    assert_eq!(read(local, Some("2026-06-10T01:31:21Z"), None), right);
    assert_eq!(
        read(local, Some("2026-06-10T18:31:21Z"), Some("-07:00")),
        "2026-06-10T18:31:00-07:00"
    );
    assert_eq!(read("2026-06-10T18:31:00Z", None, None), "2026-06-10T18:31:00-07:00");
    assert_eq!(read("2026-06-10T00:00:00", None, None), "2026-06-10T00:00:00-07:00");
}

#[test]
fn usps_xml_has_scans_sentences_and_errors() {
    let reading = read(
        r#"<TrackResponse>
      <TrackInfo ID="U1">
        <TrackSummary><EventTime>1:05 pm</EventTime><EventDate>June 11, 2026</EventDate><EventCode>01</EventCode>
          <EventState>IL</EventState><Name>A &amp; B</Name></TrackSummary>
        <TrackDetail><EventTime/><EventDate>June 9, 2026</EventDate><EventCode>MA</EventCode></TrackDetail></TrackInfo>
      <TrackInfo ID="U2"><TrackSummary>Your item arrived at our facility in RENO, NV 89510 on June 9, 2026 at 4:15 am.</TrackSummary></TrackInfo>
      <TrackInfo ID="U3"><Error><Number>7</Number><Description>No record</Description></Error></TrackInfo>
    </TrackResponse>"#,
    );
    let [full, sentence] = &reading.timelines[..] else { panic!() };
    assert_eq!(times(full), ["2026-06-09T00:00:00-05:00", "2026-06-11T13:05:00-05:00"]);
    assert_eq!((full.events[0].date_only, signer(full)), (Some(true), Some("A & B")));
    assert_eq!(
        (statuses(sentence), times(sentence).concat()),
        ("arrival_scan".into(), "2026-06-09T04:15:00-07:00".into())
    );
    assert_eq!(errors(&reading), "U3: USPS answered: No record (7)");
}

#[test]
fn a_billing_notice_after_the_delivery_leaves_the_parcel_delivered() {
    let activity = |kind: &str, code: &str, time: &str| {
        format!("<Activity><ActivityLocation><Address><CountryCode>DE</CountryCode></Address></ActivityLocation>
                 <Status><StatusType><Code>{kind}</Code></StatusType><StatusCode><Code>{code}</Code></StatusCode></Status>
                 <Date>19990610</Date><Time>{time}</Time></Activity>")
    };
    let timeline = read_one(format!(
        "<TrackResponse><Response><ResponseStatusCode>1</ResponseStatusCode></Response>
         <Shipment><Package><TrackingNumber>1Z1</TrackingNumber>{}{}</Package></Shipment></TrackResponse>",
        activity("M", "MP", "180000"), activity("D", "KB", "100625")
    ));
    assert_eq!(times(&timeline), ["1999-06-10T10:06:25+02:00"]);
    assert_eq!((timeline.delivered, timeline.set_aside.len()), (Some(true), 1));
}

#[test]
fn fedex_xml_is_read_out_of_its_envelope() {
    let timeline = read_one(
        r#"<?xml version="1.0"?><s:Envelope xmlns:s="urn:s"><s:Body><v:TrackReply xmlns:v="urn:v">
      <v:TrackDetails><v:TrackingNumber>F1</v:TrackingNumber><v:DeliverySignatureName><![CDATA[Dock <4>]]></v:DeliverySignatureName>
      <v:Events><v:Timestamp>2026-06-10T09:00:00-05:00</v:Timestamp><v:EventType>DL</v:EventType></v:Events>
      </v:TrackDetails></v:TrackReply></s:Body></s:Envelope>"#,
    );
    assert_eq!(signer(&timeline), Some("Dock <4>"));
}

#[test]
fn bad_xml_is_refused_with_its_place() {
    let deep = "<a>".repeat(100_000);
    for (xml, words) in [
        ("<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>", "DOCTYPE"),
        ("<a>\n<b>&e;</b></a>", "line 2, column 6: not valid XML"),
        ("<a><b></a>", "not valid XML"),
        ("<a><b>", "cut short"),
        ("<a>1</a>", "found XML in no known format"),
        (&deep, "nested more than 120"),
    ] {
        assert!(errors(&read(xml)).contains(words), "{}", errors(&read(xml)));
    }
}

fn dhl(service: &str, events: Value) -> Timeline {
    read_one(json!({"shipments": [{"id": 77, "service": service, "events": events}]}))
}

#[test]
fn dhl_is_read_by_its_service() {
    let dutch = dhl(
        "parcel-nl",
        json!([{"timestamp": "2026-06-10T09:00:00.123456789+02:00", "statusCode": "transit", "status": "DELIVERED_AT_PARCELSHOP"}]),
    );
    assert_eq!(times(&dutch), ["2026-06-10T09:00:00.123456789+02:00"]);
    assert_eq!((statuses(&dutch), dutch.delivered), ("-+ready_for_collection".into(), Some(false)));

    let german = dhl(
        "parcel-de",
        json!([{"timestamp": "2026-01-10T09:00:00", "statusCode": "failure", "statusDetailed": "NTDEL_NHOME_ZN"}]),
    );
    assert_eq!(
        (statuses(&german), times(&german).concat()),
        ("delivery_failed".into(), "2026-01-10T09:00:00+01:00".into())
    );
    assert_eq!(german.events[0].source.carrier_code.as_deref(), Some("dhl-parcel"));

    let estimate = dhl(
        "dsc",
        json!([{"timestamp": "2026-06-10T09:00:00Z", "statusCode": "unknown", "status": "Estimated Time of Arrival"}]),
    );
    assert!(!estimate.events[0].is_actual());
}

#[test]
fn canada_post_labels_are_offsets_and_the_signer_is_on_the_signature() {
    let occurrence = |code: &str, time: &str, zone: &str, name: &str| {
        format!("<occurrence><event-identifier>{code}</event-identifier><event-date>2026-06-10</event-date><event-time>{time}</event-time>
                 <event-time-zone>{zone}</event-time-zone><signatory-name>{name}</signatory-name><event-province>SK</event-province></occurrence>")
    };
    let scans = [
        occurrence("1496", "12:00:00", "CSTNO", ""),
        occurrence("20", "12:00:00", "CSTNO", "Front Desk"),
        occurrence("2300", "08:00:00", "ADT", ""),
    ];
    let timeline = read_one(format!(
        "<tracking-detail><pin>C1</pin><significant-events>{}</significant-events></tracking-detail>",
        scans.concat()
    ));
    assert_eq!(times(&timeline)[..2], ["2026-06-10T08:00:00-03:00", "2026-06-10T12:00:00-06:00"]);
    assert_eq!(
        (statuses(&timeline), signer(&timeline)),
        ("picked_up - delivered".into(), Some("Front Desk"))
    );
}

#[test]
fn a_delivery_that_is_timed_before_out_for_delivery_still_delivers() {
    let timeline = read_one(
        json!({"object": "Event", "result": {"tracking_code": "E1", "status": "delivered", "carrier": "FedEx", "tracking_details": [
        {"status": "out_for_delivery", "datetime": "2026-06-10T09:00:00Z"},
        {"status": "delivered", "datetime": "2026-06-10T08:00:00Z", "datetime_local": "2026-06-10T04:00:00-04:00"}]}}),
    );
    assert_eq!((timeline.delivered, timeline.set_aside.len()), (Some(true), 1));
    assert_eq!(times(&timeline), ["2026-06-10T04:00:00-04:00"]);
    assert_eq!(timeline.events[0].source.carrier_code.as_deref(), Some("fedex"));
}

#[test]
fn an_empty_history_is_a_timeline_with_a_notice() {
    let reading =
        read(json!({"tracking_number": "S1", "tracking_status": null, "tracking_history": []}));
    assert_eq!((reading.timelines.len(), notices(&reading)), (1, "has no scans yet".into()));
}

#[test]
fn each_other_carrier_gives_its_status_and_its_instant() {
    let dpd = "<getTrackingDataResponse><trackingresult>
        <statusInfo><status>Courier</status><location><content>Gent (BE)</content></location><date><content>6/10/2026 1:05:00 PM</content></date></statusInfo>
        <statusInfo><status>DELIVERED</status><statusHasBeenReached>false</statusHasBeenReached></statusInfo>
        </trackingresult></getTrackingDataResponse>";
    let purolator = "<TrackPackagesByPinResponse><TrackingInformationList><TrackingInformation><PIN><Value>N1</Value></PIN><Scans><Scan>
        <ScanType>OnDelivery</ScanType><Depot><Name>HALIFAX, NS</Name></Depot><ScanDate>2026-06-10</ScanDate><ScanTime>080500</ScanTime>
        </Scan></Scans></TrackingInformation></TrackingInformationList></TrackPackagesByPinResponse>";
    let noon = "2026-06-10T13:05:00+02:00";
    for (source, reply) in [
        ("dpd", dpd.to_owned()),
        ("purolator", purolator.to_owned()),
        ("shippo", json!({"data": {"tracking_number": "N1", "tracking_history": [{"status": "TRANSIT", "substatus": {"code": "out_for_delivery"}, "status_date": noon}]}}).to_string()),
        ("17track", json!({"code": 0, "data": {"accepted": [{"number": "N1", "track_info": {"tracking": {"providers": [{"events": [
            {"sub_status": "OutForDelivery_Other", "time_raw": {"date": "2026-06-10", "time": "13:05:00"}, "address": {"country": "ES"}}]}]}}}]}}).to_string()),
        ("auspost", json!({"tracking_results": [{"tracking_id": "K", "trackable_items": [{"items": [{"article_id": "N1", "events": [{"description": "Onboard for delivery", "date": noon}]}]}]}]}).to_string()),
        ("royalmail", json!({"mailPieces": {"mailPieceId": "N1", "events": [{"eventCode": "EVGPD", "eventDateTime": "2026-06-10T12:05:00+01:00"}]}}).to_string()),
        ("postnl", json!({"CompleteStatus": {"Shipment": {"Barcode": "N1", "Event": {"Code": "J05", "TimeStamp": "10-06-2026 13:05:00"}}}}).to_string()),
        ("gls", json!({"parcels": [{"unitno": "N1", "status": "INDELIVERY", "statusDateTime": "2026-06-10T12:05:00+0100", "events": [{"code": "NEW", "eventDateTime": "2026-06-10T12:05:00+0100"}]}]}).to_string()),
        ("laposte", json!([{"returnCode": 200, "shipment": {"idShip": "N1", "event": [{"code": "MD2", "date": noon}]}}]).to_string()),
    ] {
        let reader = if source == "dpd" { Reader::new().with_tracking_number("N1") } else { Reader::new() };
        let reading = read_with(reader.with_raw(true), reply);
        let timeline = &reading.timelines[0];
        assert_eq!((reading.source.unwrap().as_str(), errors(&reading)), (source, String::new()));
        assert_eq!((timeline.subject.to_string(), statuses(timeline)), ("N1".into(), "out_for_delivery".into()), "{source}");
        assert_eq!(timeline.events[0].occurred_at, noon.parse().unwrap(), "{source}");
        assert!(timeline.events[0].source.raw.is_some(), "{source}");
    }
}

#[test]
fn an_error_reply_is_told_in_the_carriers_words_and_gives_no_timeline() {
    for reply in [
        r#"{"transactionId": "1", "errors": [{"code": "X", "message": "Try later"}]}"#,
        r#"{"apiVersion": "v3", "error": {"code": "400", "message": "Try later"}}"#,
        r#"{"title": "Busy", "status": 429, "detail": "Try later"}"#,
        r#"{"error": {"code": "X", "message": "Try later", "errors": []}}"#,
        r#"{"detail": "Try later"}"#,
        r#"{"code": 0, "data": {"accepted": [], "rejected": [{"number": "1", "error": {"code": -1, "message": "Try later"}}]}}"#,
        r#"{"tracking_results": [{"tracking_id": "1", "errors": [{"code": "X", "name": "Try later"}]}]}"#,
        r#"{"mailPieces": [{"mailPieceId": "1", "error": {"errorCode": "X", "errorDescription": "Try later"}}]}"#,
        r#"{"CurrentStatus": {}, "Warnings": [{"Code": "2", "Message": "Try later"}]}"#,
        r#"{"parcels": [{"requested": "1", "errorCode": "X", "errorMessage": "Try later"}]}"#,
        r#"{"returnCode": 404, "returnMessage": "Try later"}"#,
        "<messages><message><code>1</code><description>Try later</description></message></messages>",
        "<TrackResponse><Response><Error><ErrorDescription>Try later</ErrorDescription></Error></Response></TrackResponse>",
        "<TrackReply><Notifications><Severity>ERROR</Severity><Message>Try later</Message></Notifications></TrackReply>",
        "<Envelope><Body><Fault><faultstring>Try later</faultstring></Fault></Body></Envelope>",
    ] {
        let error = Reader::new().read(reply).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Carrier, "{reply}");
        assert!(error.message().contains("answered: Try later"), "{error}");
    }
}
