//! The whole of a filtered list as CSV. It is read and sent a page at a time, as the client takes it.

use axum::{
    body::Body,
    extract::{Query, State},
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};

use super::{filters::Filters, widgets, words};
use crate::{
    Error, Result, Store,
    app::Shared,
    budget::Budget,
    http::Problem,
    store::{Shipment, ShipmentFilter, now},
};

const PAGE_SIZE: usize = 100;

/// A column's header, and its value for a shipment.
type Column = (&'static str, fn(&Shipment) -> Option<String>);

const COLUMNS: [Column; 18] = [
    ("tracking_number", |own| Some(own.tracking_number.clone())),
    ("piece_id", |own| own.subject.piece_id.clone()),
    ("order_id", |own| Some(own.subject.order_id?.to_string())),
    ("external_tracking_number", |own| own.subject.external_tracking_number.clone()),
    ("carrier", |own| own.carrier.clone()),
    ("state", |own| Some(own.state.to_string())),
    ("state_since", |own| Some(own.state_since?.to_string())),
    ("reason", |own| Some(own.reason.as_ref()?.as_str().to_owned())),
    ("detail", |own| Some(own.detail.as_ref()?.as_str().to_owned())),
    ("estimated_delivery", |own| Some(own.estimated_delivery?.to_string())),
    ("late", |own| Some(own.late.to_string())),
    ("started_at", |own| Some(own.started_at?.to_string())),
    ("last_seen", |own| Some(own.last_seen.to_string())),
    ("last_status", |own| {
        Some(own.newest_event.as_ref()?.status_code.as_ref()?.as_str().to_owned())
    }),
    ("last_native_code", |own| own.newest_event.as_ref()?.source.external_event_code.clone()),
    ("last_description", |own| own.newest_event.as_ref()?.description.clone()),
    ("last_place", |own| words::place(own.newest_event.as_ref()?.location.as_ref()?)),
    ("events", |own| Some(own.event_count.to_string())),
];

pub(super) async fn download(
    State(app): State<Shared>,
    budget: Budget,
    Query(filters): Query<Filters>,
) -> Result<Response, Problem> {
    budget.spend(PAGE_SIZE * widgets::ROW_COST)?;
    // The first page is read now, while a failure can still be told. Later, it cuts the answer off,
    // so that a browser does not take a part of the list for the whole.
    let (rows, rest) = read_page(&app.store, filters.for_store(PAGE_SIZE)?).await?;
    // Without the byte order mark, Excel does not take the file for UTF-8.
    let header_row = format!("\u{feff}{}\r\n", COLUMNS.map(|(name, _)| name).join(","));
    let start = stream::iter([Ok(header_row.into_bytes()), Ok(rows)]);
    let rest = stream::try_unfold(rest, move |filter| read_on(app.store.clone(), filter));

    let day = now().to_datetime().format("%Y-%m-%d");
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"shipments-{day}.csv\"")),
    ];
    Ok((headers, Body::from_stream(start.chain(rest))).into_response())
}

/// A page as CSV, and the filter for the next one.
type Chunk = (Vec<u8>, Option<ShipmentFilter>);

async fn read_on(store: Store, filter: Option<ShipmentFilter>) -> Result<Option<Chunk>> {
    let Some(filter) = filter else { return Ok(None) };
    let chunk = read_page(&store, filter).await;
    chunk.map(Some).inspect_err(|error| tracing::error!(%error, "an export was cut off"))
}

async fn read_page(store: &Store, mut filter: ShipmentFilter) -> Result<Chunk> {
    let page = store.shipments(&filter).await?;
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for shipment in &page.results {
        let cells = COLUMNS.map(|(_, value)| defuse(value(shipment).unwrap_or_default()));
        writer.write_record(cells).map_err(Error::corrupt)?;
    }
    let rows = writer.into_inner().map_err(|error| Error::corrupt(error.into_error()))?;
    filter.cursor = page.next;
    Ok((rows, filter.cursor.is_some().then_some(filter)))
}

/// Puts a `'` before what a spreadsheet would run as a formula. In much of Europe a spreadsheet
/// splits a line at `;`, whatever the quotes say, so a cell can also start after one, or on a new line.
fn defuse(cell: String) -> String {
    let mut safe = String::with_capacity(cell.len());
    for part in cell.split_inclusive([';', '\t', '\r', '\n']) {
        let start = part.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            safe.push('\'');
        }
        safe.push_str(part);
    }
    safe
}
