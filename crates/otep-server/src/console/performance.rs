//! Transit time and on-time share by carrier, from the latest deliveries.

use std::{cmp::Reverse, collections::BTreeMap, time::Duration};

use axum::{extract, response::Response};
use maud::{Markup, html};
use otep::State;

use super::{
    chart::{self, Bar},
    filters::Filters,
    layout,
    session::Session,
    widgets, words,
};
use crate::{app::Shared, budget::Budget, http::Problem, store::Shipment};

/// How many deliveries the figures rest on, at most.
const SAMPLE: usize = 1000;

/// The charts have the carriers with the most deliveries, and the table has all.
const MOST_BARS: usize = 10;

const NO_DATA: &str = "No data";

/// The deliveries of one carrier.
#[derive(Default)]
struct Record {
    carrier: Option<String>,
    delivered: u64,
    /// The shortest first.
    transit_times: Vec<Duration>,
    with_estimate: u64,
    on_time: u64,
}

impl Record {
    /// The time within which this many of a hundred arrived, by nearest rank.
    fn transit_time(&self, percentile: usize) -> Option<Duration> {
        let rank = (self.transit_times.len() * percentile).div_ceil(100);
        self.transit_times.get(rank.checked_sub(1)?).copied()
    }

    fn on_time_share(&self) -> Option<f64> {
        (self.with_estimate > 0).then(|| self.on_time as f64 / self.with_estimate as f64)
    }

    fn name(&self) -> String {
        words::carrier(self.carrier.as_deref())
    }
}

pub(super) async fn page(
    extract::State(app): extract::State<Shared>,
    session: Session,
    budget: Budget,
) -> Result<Response, Problem> {
    budget.spend(SAMPLE * widgets::ROW_COST / 2)?;
    let filter = Filters::in_state(State::Delivered).for_store(SAMPLE)?;
    let deliveries = app.store.shipments(&filter).await?;
    let records = by_carrier(&deliveries.results);
    let sample = words::counted(deliveries.results.len() as u64, "delivered shipment");
    let subtitle = match deliveries.next {
        Some(_) => format!("By carrier, from the latest {sample}"),
        None => format!("By carrier, from {sample}"),
    };
    let content = html! {
        (widgets::heading("Performance", subtitle, html! {}))
        @if records.is_empty() {
            div.card { (widgets::empty("No deliveries yet", html! {
                p { "Once shipments are delivered, this page compares how long each carrier takes, and how often it keeps its estimate." }
            })) }
        } @else {
            (charts(records.get(..MOST_BARS).unwrap_or(&records)))
            (table(&session, &records))
        }
    };
    Ok(layout::page(&session, &layout::PERFORMANCE, "Performance", content))
}

/// The carrier with the most deliveries comes first.
fn by_carrier(deliveries: &[Shipment]) -> Vec<Record> {
    let mut by_code = BTreeMap::<_, Record>::new();
    for shipment in deliveries {
        let record = by_code.entry(&shipment.carrier).or_default();
        record.delivered += 1;
        record.transit_times.extend(shipment.transit_time());
        if let Some(was_on_time) = shipment.was_on_time() {
            record.with_estimate += 1;
            record.on_time += u64::from(was_on_time);
        }
    }
    let mut records = Vec::new();
    for (carrier, mut record) in by_code {
        record.carrier = carrier.clone();
        record.transit_times.sort();
        records.push(record);
    }
    records.sort_by_key(|record| Reverse(record.delivered));
    records
}

fn charts(records: &[Record]) -> Markup {
    // One parcel that took months must not flatten every bar, so the pale ones may be cut off.
    let longest_median = records.iter().map(|record| seconds(record, 50)).fold(0.0, f64::max);
    let longest = records.iter().map(|record| seconds(record, 90)).fold(0.0, f64::max);
    let scale = longest.min(2.0 * longest_median).max(1.0);
    let (mut transit, mut on_time) = (Vec::new(), Vec::new());
    for record in records {
        transit.push(Bar {
            label: record.name(),
            value: days(record.transit_time(50)),
            length: seconds(record, 50) / scale,
            reach: (seconds(record, 90) / scale).min(1.0),
        });
        let share = record.on_time_share();
        on_time.push(Bar {
            label: record.name(),
            value: percentage(share),
            length: share.unwrap_or(0.0),
            reach: 0.0,
        });
    }
    html! {
        div.pair {
            section.card {
                header { h2 { "Transit time" } small { "Median; the pale bar is 9 in 10" } }
                div.padded { (chart::render("Transit time by carrier", "moving", &transit)) }
            }
            section.card {
                header { h2 { "On time" } small { "Against the first estimate" } }
                div.padded { (chart::render("On-time share by carrier", "good", &on_time)) }
            }
        }
    }
}

fn table(session: &Session, records: &[Record]) -> Markup {
    html! {
        div.card.scrolls {
            table.figures {
                caption { "Transit time and on-time share by carrier" }
                thead { tr { th { "Carrier" } th.end { "Delivered" } th.end { "Median" } th.end { "9 in 10" } th.end { "On time" } } }
                tbody {
                    @for record in records {
                        tr {
                            th scope="row" {
                                @if let Some(code) = &record.carrier {
                                    @let filters = Filters { carrier: code.clone(), ..Filters::in_state(State::Delivered) };
                                    a href={ (session.link("/shipments")) (filters.query(&[])) } { (record.name()) }
                                } @else { (record.name()) }
                            }
                            td.end { (words::number(record.delivered)) }
                            td.end { (days(record.transit_time(50))) }
                            td.end { (days(record.transit_time(90))) }
                            td.end {
                                (percentage(record.on_time_share()))
                                @if record.with_estimate > 0 { small { (record.on_time) " of " (record.with_estimate) } }
                            }
                        }
                    }
                }
            }
            footer { span.muted {
                "Transit time runs from leaving the shipper to delivery, in calendar days. Only shipments that had an estimate count as on time or not."
            } }
        }
    }
}

fn seconds(record: &Record, percentile: usize) -> f64 {
    record.transit_time(percentile).unwrap_or_default().as_secs_f64()
}

fn days(time: Option<Duration>) -> String {
    time.map_or(NO_DATA.to_owned(), |time| format!("{:.1} days", time.as_secs_f64() / 86_400.0))
}

fn percentage(share: Option<f64>) -> String {
    share.map_or(NO_DATA.to_owned(), |share| format!("{:.0}%", 100.0 * share))
}
