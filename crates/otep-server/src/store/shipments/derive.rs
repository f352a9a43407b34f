//! What the derived tables hold for one number, worked out from its rows in the log.

use std::collections::BTreeMap;

use otep::{State, Timeline, Timestamp};

use super::{
    ids, millis,
    summary::{column_text, short_json, summarize},
    uncoded::{self, Tally},
};
use crate::{
    Error, Result,
    store::{
        air_shipments::{self, AirShipment},
        digest,
        entries::{self, Head},
        log::{self, Rows},
        size::Size,
        sql::Field,
    },
};

/// All that the log says of one number.
pub(super) struct History {
    /// A digest.
    number: String,
    timelines: Vec<Timeline>,
    heads: Vec<Head>,
    stored_at: Timestamp,
}

/// All that is derived from one number's rows in the log.
#[derive(Default)]
pub(super) struct Derived {
    pub number: String,
    pub shipments: Vec<NewRow>,
    pub ids: BTreeMap<String, String>,
    pub uncoded: BTreeMap<String, Tally>,
}

pub(super) struct NewRow {
    pub version: String,
    pub piece: String,
    pub state: State,
    pub carrier: String,
    pub last_seen: i64,
    pub due_at: i64,
    pub body: String,
    /// The whole timeline, for webhooks.
    pub timeline: String,
}

impl History {
    pub fn parse(size: Size, rows: Rows) -> Result<Self> {
        Ok(Self {
            timelines: log::join(&rows, |_| true)?,
            heads: entries::heads(log::columns(&rows, |_| true))?,
            stored_at: size.stored_at.parse().map_err(Error::corrupt)?,
            number: size.number,
        })
    }

    pub fn derive(self) -> Derived {
        let mut shipments = Vec::new();
        for timeline in &self.timelines {
            let shipment = summarize(timeline, &self.heads, self.stored_at);
            let body = short_json(&shipment);
            let timeline = timeline.to_json();
            shipments.push(NewRow {
                version: format!("{:.32}", digest(&[&timeline, &body])),
                piece: column_text(shipment.subject.piece_id.as_deref().unwrap_or_default()),
                state: shipment.state,
                carrier: shipment.carrier.unwrap_or_default(),
                last_seen: millis(shipment.last_seen),
                due_at: shipment.due_at.map_or(0, millis),
                body,
                timeline,
            });
        }
        // In this order, news of one piece moves no other's row.
        shipments.sort_by(|a, b| (&a.piece, &a.carrier).cmp(&(&b.piece, &b.carrier)));
        Derived {
            number: self.number,
            shipments,
            ids: ids::collect(&self.timelines),
            uncoded: uncoded::count(&self.timelines),
        }
    }
}

/// Nothing for the Shipment's own number, and all for the waybill's.
pub(super) fn derive_air_shipment(link: &AirShipment, histories: Vec<History>) -> Vec<Derived> {
    let Some(stored_at) = histories.iter().map(|history| history.stored_at).max() else {
        return Vec::new();
    };
    let [shipment, waybill] = link.keys();
    let (mut own, mut of_shipment, mut heads) = (Vec::new(), Vec::new(), Vec::new());
    for history in histories {
        let side = if history.number == waybill { &mut own } else { &mut of_shipment };
        side.extend(history.timelines);
        heads.extend(history.heads);
    }
    let timelines = air_shipments::merge(&link.1, own, of_shipment);
    let mut whole = History { number: waybill, timelines, heads, stored_at }.derive();
    whole.ids.entry(digest(&[&ids::folded(&link.0)])).or_default();
    vec![Derived { number: shipment, ..Derived::default() }, whole]
}

impl NewRow {
    pub fn fields<'r>(&'r self, number: &'r str, position: usize) -> [Field<'r>; 9] {
        [
            number.into(),
            (position as i64).into(),
            (&self.version).into(),
            (&self.piece).into(),
            self.state.as_str().into(),
            (&self.carrier).into(),
            self.last_seen.into(),
            self.due_at.into(),
            (&self.body).into(),
        ]
    }
}
