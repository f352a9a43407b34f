//! Australia Post tracking results.
//!
//! A scan has no code, only a description. Its offset is Melbourne's wherever it happened.

use crate::{
    SourceType,
    json::Json,
    read::{Address, Batch, Definition, Scan, Shipment, Syntax, crosswalk},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "Australia Post",
    syntax: Syntax::Json,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::AUSPOST),
    detect: |json| {
        json.holds("tracking_results") || json.holds("errors.name") && json.has("errors.code")
    },
    read,
};

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    batch.carrier_errors(None, json.list("errors"), &["code"], &["message", "name"]);
    for result in json.list("tracking_results") {
        let asked: Option<&str> = result.str("tracking_id");
        batch.carrier_errors(asked, result.list("errors"), &["code"], &["message", "name"]);
        // A consignment has its articles one level down.
        let items = result.list("trackable_items").iter();
        let mut articles: Vec<&Json<'_>> =
            items.flat_map(|item| item.member("items").unwrap_or(item).items()).collect();
        if articles.is_empty() && result.list("errors").is_empty() {
            articles.push(result.member("consignment").unwrap_or(result));
        }
        for article in articles {
            let number: Option<&str> = article.str("article_id").or(asked);
            let scans = article.list("events").iter().rev().map(|event| scan(event, batch));
            let summary: Scan =
                batch.scan(&Json::Null, batch.when([None])).text(article.text("status"));
            batch.add(Shipment::new(number.map(str::to_owned), scans).summary(Some(summary)));
        }
    }
}

fn scan(event: &Json<'_>, batch: &Batch<'_>) -> Scan {
    batch
        .scan(event, batch.when([event.str("date")]))
        .text(event.text("description"))
        .signer(event.text("signer_name"))
        .place(Address::from_line(event.text("location"), Some("AU")))
}
