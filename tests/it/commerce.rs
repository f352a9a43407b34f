use otep::{
    Detail, ErrorKind, Event, Format, FormatOptions, IncidentReason, Source, SourceType, TimeType,
    Timeline,
};
use serde_json::json;

use crate::support::{at, event, options, projected, story, timeline};

const SHIPPED: [Format; 6] = [
    Format::Amazon,
    Format::Walmart,
    Format::BigCommerce,
    Format::Magento,
    Format::WooCommerce,
    Format::Etsy,
];

fn by(carrier: &str) -> Timeline {
    let source = Source::new(SourceType::CarrierLabel).with_carrier_code(carrier);
    timeline([event(9, "picked_up").with_source(source)])
}

#[test]
fn every_missing_option_is_named_at_once() {
    let error = by("Hilltop").project(Format::Walmart).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MissingOption);
    for key in ["`seller_order_id`", "`method_code`", "`items`", "`tracking_url`"] {
        assert!(error.message().contains(key), "{error}");
    }
    for &format in Format::ALL {
        let message = by("ups").project(format).err().map(|e| e.to_string()).unwrap_or_default();
        assert!(
            format.options().all(|o| message.contains(&format!("`{}`", o.key)) == o.required),
            "{format}"
        );
    }
}

#[test]
fn options_parse_from_text_or_say_what_they_take() {
    let mut set = FormatOptions::new();
    let pairs = "fulfillment_id=77 marketplace_id=MARKET1 seller_order_id=S-501 method_code=standard order_address_id=5 items=1:2";
    for (key, value) in pairs.split(' ').filter_map(|pair| pair.split_once('=')) {
        set.set(key, value).unwrap();
    }
    assert_eq!(set, options());
    for wrong in [
        "items=1",
        "items=1:0",
        "items=1:2,",
        "method_code=Fast",
        "fulfillment_id=abc",
        "order_address_id=-1",
    ] {
        let (key, value) = wrong.split_once('=').unwrap();
        assert!(
            set.set(key, value)
                .unwrap_err()
                .message()
                .starts_with(&format!("option `{key}` takes"))
        );
    }
    let lettered = by("ups").project_with(Format::BigCommerce, &options().with_item("A", 1));
    assert_eq!(lettered.unwrap_err().kind(), ErrorKind::InvalidOption);
}

#[test]
fn a_parcel_that_has_not_shipped_is_refused() {
    let planned = event(9, "picked_up").with_time_type(TimeType::Scheduled);
    for events in [
        vec![],
        vec![event(8, "out_for_pickup"), planned],
        vec![event(8, "pickup_failed"), event(9, "cancelled")],
    ] {
        for format in SHIPPED {
            let error = timeline(events.clone()).project_with(format, &options()).unwrap_err();
            assert!(
                error.kind() == ErrorKind::Refused && error.message().contains("has not shipped")
            );
        }
    }
}

#[test]
fn the_ship_time_is_the_pickup_or_else_the_first_custody() {
    let date = |events: Vec<Event>| {
        projected(&timeline(events), Format::Amazon)["packageDetail"]["shipDate"].take()
    };
    assert_eq!(date(vec![event(7, "received"), event(8, "picked_up")]), "2026-06-10T08:00:00Z");
    assert_eq!(
        date(vec![event(6, "booking_confirmed"), event(7, "received"), event(8, "in_transit")]),
        "2026-06-10T07:00:00Z"
    );

    let evening =
        timeline([event(0, "picked_up").with_occurred_at(at("2026-06-10T22:00:00-07:00"))]);
    assert_eq!(projected(&evening, Format::WooCommerce)["date_shipped"], "2026-06-10");
}

#[test]
fn each_platform_gets_its_own_spelling_or_its_fallback() {
    let spellings = |carrier: &str| {
        let pointers = [
            "/packageDetail/carrierCode",
            "/orderShipment/orderLines/orderLine/0/orderLineStatuses/orderLineStatus/0/trackingInfo/carrierName",
            "/shipping_provider",
            "/tracks/0/carrier_code",
            "/tracking_provider",
            "/carrier_name",
        ];
        let found = SHIPPED
            .iter()
            .zip(pointers)
            .map(|(f, at)| projected(&by(carrier), *f).pointer(at).cloned());
        json!(found.collect::<Vec<_>>())
    };
    assert_eq!(
        spellings("CANADA_POST"),
        json!(["Canada Post", {"carrier": "Canada Post"}, "canadapost", "custom", "Canada Post", "canada-post"])
    );
    assert_eq!(
        spellings("purolator"),
        json!(["Other", {"otherCarrier": "Purolator"}, "", "custom", "Purolator", "purolator"])
    );

    let chosen = by("ups").project_with(Format::Etsy, &options().with_carrier("FedEx")).unwrap();
    assert!(chosen.document().contains("fedex"));
}

#[test]
fn details_and_reasons_refine_a_status_but_never_hide_a_delivery() {
    let both = |event: Event| {
        let timeline = timeline([event]);
        json!([
            projected(&timeline, Format::AfterShip)["subtag"],
            projected(&timeline, Format::Shopify)[0]["fulfillmentEvent"]["status"]
        ])
    };
    let away = IncidentReason::ConsigneeNotHome;
    assert_eq!(
        both(event(9, "arrival_scan").with_detail(Detail::ReadyForCollection)),
        json!(["AvailableForPickup_001", "READY_FOR_PICKUP"])
    );
    assert_eq!(
        both(event(9, "delivered").with_detail(Detail::Damaged)),
        json!(["Delivered_001", "DELIVERED"])
    );
    assert_eq!(
        both(event(9, "delivery_failed").with_incident_reason(away.clone())),
        json!(["AttemptFail_002", "ATTEMPTED_DELIVERY"])
    );
    assert_eq!(
        both(event(9, "delivery_rescheduled").with_incident_reason(away)),
        json!(["Exception_005", "DELAYED"])
    );
}

#[test]
fn a_trace_holds_no_personal_data_and_keeps_its_ids_as_it_grows() {
    let mut parcel = story("delivered");
    let whole = projected(&parcel, Format::Otlp);
    for private in ["Front Desk", "Driver 12", "555 0100", "pod/1.jpg", "c2lnbmVk", "reception"] {
        assert!(!whole.to_string().contains(private), "{private}");
    }
    let ids = |trace: &serde_json::Value, span: usize| {
        let span = &trace["resourceSpans"][0]["scopeSpans"][0]["spans"][span];
        (span["traceId"].clone(), span["spanId"].clone())
    };
    parcel.events.remove(0);
    assert_eq!(ids(&projected(&parcel, Format::Otlp), 1), ids(&whole, 2));
}
