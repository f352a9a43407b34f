//! Lists and counts shipments.
//!
//! Each state is a range of its own in the indexes. A page takes the first rows of each range, and
//! sorts only those, so its cost does not grow with the store.

use std::time::Duration;

use otep::State;
use serde::Serialize;

use super::{Shipment, ids::folded, millis, millis_ago, summary::carrier_key};
use crate::{
    Error, Result,
    store::{Store, digest, now, sql::Field},
};

/// Which shipments to list. Every condition that is set must hold.
///
/// ```
/// use std::time::Duration;
///
/// use otep_server::ShipmentFilter;
///
/// let three_days = Duration::from_secs(3 * 24 * 3600);
/// let stuck = ShipmentFilter::new().with_carrier("ups").with_idle_for(three_days);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShipmentFilter {
    /// Any of these states. None is all.
    pub states: Vec<State>,
    /// A carrier, by its code or any of its names.
    pub carrier: Option<String>,
    /// A whole id, however it is typed: a tracking number, an external number, an SSCC, or the id of
    /// an order, a package or a piece. It finds every shipment of the numbers that have it.
    pub search: Option<String>,
    /// Those that have not ended, and have had no scan for this long.
    pub idle_for: Option<Duration>,
    /// Those that are [late](Shipment::late), or those that are not.
    pub late: Option<bool>,
    /// The most on one page, from 1 to 1,000.
    pub limit: usize,
    /// The [`Page::next`] of the page before, under the same filter.
    pub cursor: Option<String>,
}

/// Some results, and the way to more.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Page<T> {
    /// The results, in order.
    pub results: Vec<T>,
    /// The cursor of the next page, if there is one.
    pub next: Option<String>,
}

impl Default for ShipmentFilter {
    fn default() -> Self {
        Self {
            states: Vec::new(),
            carrier: None,
            search: None,
            idle_for: None,
            late: None,
            limit: 100,
            cursor: None,
        }
    }
}

impl ShipmentFilter {
    /// All shipments, 100 on a page.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds to [`Self::states`].
    #[must_use]
    pub fn with_state(mut self, state: State) -> Self {
        self.states.push(state);
        self
    }

    /// Sets [`Self::states`].
    #[must_use]
    pub fn with_states(self, states: impl IntoIterator<Item = State>) -> Self {
        Self { states: states.into_iter().collect(), ..self }
    }

    /// Sets [`Self::carrier`].
    #[must_use]
    pub fn with_carrier(self, carrier: impl Into<String>) -> Self {
        Self { carrier: Some(carrier.into()), ..self }
    }

    /// Sets [`Self::search`].
    #[must_use]
    pub fn with_search(self, id: impl Into<String>) -> Self {
        Self { search: Some(id.into()), ..self }
    }

    /// Sets [`Self::idle_for`].
    #[must_use]
    pub fn with_idle_for(self, idle_for: Duration) -> Self {
        Self { idle_for: Some(idle_for), ..self }
    }

    /// Sets [`Self::late`].
    #[must_use]
    pub fn with_late(self, late: bool) -> Self {
        Self { late: Some(late), ..self }
    }

    /// Sets [`Self::limit`].
    #[must_use]
    pub fn with_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// Sets [`Self::cursor`].
    #[must_use]
    pub fn with_cursor(self, cursor: impl Into<String>) -> Self {
        Self { cursor: Some(cursor.into()), ..self }
    }

    /// The states that a shipment can have and still match.
    fn possible_states(&self) -> Vec<State> {
        let must_be_open = self.idle_for.is_some() || self.late == Some(true);
        let mut states = State::ALL.to_vec();
        states.retain(|state| self.states.is_empty() || self.states.contains(state));
        states.retain(|state| !(must_be_open && state.has_ended()));
        states
    }
}

/// The conditions of a query, and their parameters.
#[derive(Default)]
struct Conditions {
    sql: Vec<String>,
    fields: Vec<Field<'static>>,
}

impl Conditions {
    /// All of a filter's but its states and its cursor.
    fn of(filter: &ShipmentFilter) -> Self {
        let mut conditions = Self::default();
        if let Some(carrier) = &filter.carrier {
            conditions.add("carrier = ?", [carrier_key(carrier).into()]);
        }
        if let Some(idle_for) = filter.idle_for {
            conditions.add("last_seen <= ?", [millis_ago(idle_for).into()]);
        }
        match filter.late {
            Some(true) => conditions.add("due_at <> 0 AND due_at < ?", [millis(now()).into()]),
            Some(false) => conditions.add("(due_at = 0 OR due_at >= ?)", [millis(now()).into()]),
            None => {}
        }
        if let Some(id) = &filter.search {
            let plain = digest(&[&folded(id)]);
            conditions.add(
                "number IN (SELECT number FROM otep_ids WHERE id = ? \
                 UNION ALL SELECT number FROM otep_watch_numbers WHERE watch = ? \
                 UNION ALL SELECT number FROM otep_numbers WHERE number IN (?, ?))",
                [plain.clone().into(), plain.clone().into(), plain.into(), digest(&[id]).into()],
            );
        }
        conditions
    }

    /// Each `?` in `sql` stands for the next field.
    fn add<const N: usize>(&mut self, sql: &str, fields: [Field<'static>; N]) {
        let mut sql = sql.to_owned();
        for field in fields {
            self.fields.push(field);
            sql = sql.replacen('?', &format!("${}", self.fields.len()), 1);
        }
        self.sql.push(sql);
    }

    /// `|| ''` keeps a search from walking a whole state's index: its few numbers are far quicker.
    fn in_states(&self, states: &[State], filter: &ShipmentFilter) -> String {
        let column = if filter.search.is_some() { "state || ''" } else { "state" };
        let names: Vec<_> = states.iter().map(|state| format!("'{state}'")).collect();
        let mut all = vec![format!("{column} IN ({})", names.join(", "))];
        all.extend_from_slice(&self.sql);
        all.join(" AND ")
    }
}

impl Store {
    /// A page of shipments, with the newest scan first. Late ones come by when they were due, the
    /// latest first.
    ///
    /// A shipment that gets a scan moves to the front, so a walk through the pages can miss it. To
    /// keep a copy in step, follow [`Store::changes`].
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let failed = otep_server::ShipmentFilter::new().with_state(otep::State::NeedsAttention);
    /// for shipment in store.shipments(&failed).await?.results {
    ///     println!("{}: {:?}", shipment.tracking_number, shipment.reason);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The limit or the cursor is wrong, or the database failed.
    pub async fn shipments(&self, filter: &ShipmentFilter) -> Result<Page<Shipment>> {
        check_limit(filter.limit)?;
        let time = if filter.late == Some(true) { "due_at" } else { "last_seen" };
        let mut conditions = Conditions::of(filter);
        if let Some(cursor) = &filter.cursor {
            conditions
                .add(&format!("({time}, number, position) < (?, ?, ?)"), parse_cursor(cursor)?);
        }
        // One row more than the page shows whether there is another.
        let order =
            format!("ORDER BY at DESC, number DESC, position DESC LIMIT {}", filter.limit + 1);

        let states = filter.possible_states();
        let together = if filter.search.is_some() { State::ALL.len() } else { 1 };
        let mut ranges = Vec::new();
        for states in states.chunks(together) {
            ranges.push(format!(
                "SELECT * FROM (SELECT {time} AS at, number, position FROM otep_shipments \
                 WHERE {} {order}) AS one_state",
                conditions.in_states(states, filter)
            ));
        }
        if ranges.is_empty() {
            return Ok(Page { results: Vec::new(), next: None });
        }
        let select = format!(
            "SELECT at, number, position, (SELECT body FROM otep_shipments \
                WHERE number = page.number AND position = page.position) \
             FROM (SELECT * FROM ({}) AS all_states {order}) AS page {order}",
            ranges.join(" UNION ALL ")
        );
        let mut rows: Vec<(i64, String, i64, String)> =
            self.fetch(select, &conditions.fields).await?;

        let mut next = None;
        if rows.len() > filter.limit {
            rows.pop();
            next = rows.last().map(|(at, number, position, _)| format!("{at}.{number}.{position}"));
        }
        let now = now();
        let results = rows.iter().map(|(.., body)| Shipment::from_body(body, now));
        Ok(Page { results: results.collect::<Result<_>>()?, next })
    }

    /// How many shipments match, whatever the filter's limit and cursor.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn count_shipments(&self, filter: &ShipmentFilter) -> Result<u64> {
        let states = filter.possible_states();
        if states.is_empty() {
            return Ok(0);
        }
        let conditions = Conditions::of(filter);
        let select = format!(
            "SELECT COUNT(*) FROM otep_shipments WHERE {}",
            conditions.in_states(&states, filter)
        );
        let counts: Vec<(i64,)> = self.fetch(select, &conditions.fields).await?;
        Ok(counts.first().map_or(0, |(count,)| count.unsigned_abs()))
    }

    /// Every state, in the codebook's order, with how many shipments are in it.
    pub(crate) async fn count_by_state(&self) -> Result<Vec<(State, u64)>> {
        let select = "SELECT state, COUNT(*) FROM otep_shipments GROUP BY state";
        let rows: Vec<(String, i64)> = self.fetch(select, &[]).await?;
        let mut counts = Vec::new();
        for state in State::ALL {
            let row = rows.iter().find(|(name, _)| name == state.as_str());
            counts.push((*state, row.map_or(0, |(_, count)| count.unsigned_abs())));
        }
        Ok(counts)
    }

    /// The carriers that shipments have, in order, up to 200.
    pub(crate) async fn carriers(&self) -> Result<Vec<String>> {
        let select = "SELECT DISTINCT carrier FROM otep_shipments WHERE carrier <> '' ORDER BY carrier LIMIT 200";
        let rows: Vec<(String,)> = self.fetch(select, &[]).await?;
        Ok(rows.into_iter().map(|(carrier,)| carrier).collect())
    }
}

pub(in crate::store) fn check_limit(limit: usize) -> Result<()> {
    if (1..=1000).contains(&limit) {
        return Ok(());
    }
    Err(Error::invalid("the limit must be from 1 to 1000"))
}

fn parse_cursor(cursor: &str) -> Result<[Field<'static>; 3]> {
    if let [at, number, position] = cursor.split('.').collect::<Vec<_>>().as_slice()
        && let (Ok(at), Ok(position)) = (at.parse::<i64>(), position.parse::<i64>())
        && number.bytes().all(|byte| byte.is_ascii_hexdigit())
    {
        return Ok([at.into(), (*number).to_owned().into(), position.into()]);
    }
    Err(Error::invalid("the cursor is not one of this list's; give the `next` of the page before"))
}
