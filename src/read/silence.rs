//! Why a document gives no timeline, where its source's reader has not said.

use super::Findings;
use crate::{Error, ErrorKind, Notice, Remedy, json::Json};

/// The members that the error reply of any API may have.
const ERROR_MEMBERS: [&str; 25] = [
    "error",
    "errors",
    "code",
    "message",
    "status",
    "statusCode",
    "title",
    "detail",
    "type",
    "instance",
    "success",
    "ok",
    "meta",
    "data",
    "apiVersion",
    "timestamp",
    "path",
    "requestId",
    "traceId",
    "httpCode",
    "httpMessage",
    "transactionId",
    "moreInformation",
    "returnCode",
    "returnMessage",
];

/// Where an error reply has its words, the fullest first.
const MESSAGE_MEMBERS: [&str; 8] = [
    "message",
    "detail",
    "errorDescription",
    "moreInformation",
    "returnMessage",
    "httpMessage",
    "title",
    "name",
];

/// What shows an error to be about parcels. The last three are in Canada Post's, Royal Mail's and DHL's
/// own errors.
const PARCEL_WORDS: [&str; 11] = [
    "track",
    "shipment",
    "parcel",
    "carrier",
    "courier",
    "mailpiece",
    "colis",
    "dhl",
    "pin history",
    "rmg",
    "defined time period",
];

/// No source has its list of shipments or events deeper than this.
const DEEPEST_LIST: usize = 4;

/// The error for a reply that any service could have sent, and so is no one source's.
pub(crate) fn anyones_error(json: &Json<'_>) -> Option<Error> {
    let has_usual_members = json.members().iter().all(|(name, _)| ERROR_MEMBERS.contains(&&**name));
    let has_results = json.at("data").first().members().iter().any(|(name, _)| name != "errors");
    if !json.is_object() || has_results || !has_usual_members {
        return None;
    }
    if mentions_parcels(json) {
        return None;
    }
    let words = MESSAGE_MEMBERS.iter().find_map(|name| find_text(json, name))?;
    let code =
        ["code", "httpCode", "returnCode", "status"].iter().find_map(|name| find_text(json, name));
    let code = code.map(|code| format!(" ({code})")).unwrap_or_default();
    Some(service_error(&format!("{words}{code}")))
}

/// The error for the words of a service that is not known by name.
pub(crate) fn service_error(words: &str) -> Error {
    Error::new(ErrorKind::Carrier, format!("the service answered: {words}"))
}

fn mentions_parcels(json: &Json<'_>) -> bool {
    match json {
        Json::String(text) => {
            let text = text.to_lowercase();
            PARCEL_WORDS.iter().any(|word| text.contains(word))
        }
        Json::Array(items) => items.iter().any(mentions_parcels),
        _ => json.members().iter().any(|(_, value)| mentions_parcels(value)),
    }
}

/// The text of a member called `name`, the deepest first, since a wrapper says less.
fn find_text(json: &Json<'_>, name: &str) -> Option<String> {
    let json = json.first();
    json.members().iter().find_map(|(_, value)| find_text(value, name)).or_else(|| json.text(name))
}

/// Whether a document has an empty list of results and no other, as a search with no hits has.
pub(crate) fn lists_nothing(json: &Json<'_>) -> bool {
    longest_list(json.first(), DEEPEST_LIST) == Some(0)
}

fn longest_list(json: &Json<'_>, depth: usize) -> Option<usize> {
    if let Json::Array(items) = json {
        return Some(items.len());
    }
    let depth = depth.checked_sub(1)?;
    // JSON-LD leaves an empty list out, and has only its length.
    if json.members().iter().any(|(name, count)| is_zero_total(name, count)) {
        return Some(0);
    }
    let results = json.members().iter().filter(|(name, _)| name != "errors" && name != "@context");
    results.filter_map(|(_, value)| longest_list(value, depth)).max()
}

fn is_zero_total(name: &str, count: &Json<'_>) -> bool {
    name.ends_with("TotalItems") && count.to_number().or(count.number("@value")) == Some(0.0)
}

impl Findings {
    /// How many things the user has been given or told.
    pub fn count(&self) -> usize {
        let Self { timelines, errors, accounts } = self;
        timelines.len() + errors.len() + accounts.skipped.len() + accounts.notices.len()
    }

    /// Tells of a document that rightly holds nothing.
    pub fn note_empty(&mut self) {
        let message = "the document lists no shipment and no event".to_owned();
        self.accounts.notices.push(Notice { kind: "empty", subject: None, message, remedy: None });
    }

    /// Fails a document in which the source called `title` found nothing to read.
    pub fn fail_unread(&mut self, title: &str) {
        let message = format!(
            "read the document as {title}, and found no shipment and no error in it; \
             if it is in another format, a crosswalk can describe it"
        );
        self.errors
            .push(Error::new(ErrorKind::Unrecognized, message).with_remedy(Remedy::Crosswalk));
    }
}
