//! `otep list` and `otep changes`.

use anstyle::Style;
use anyhow::Result;
use otep::{Carrier, State};
use otep_server::{Shipment, ShipmentFilter, Store};

use super::args::List;
use crate::{
    console::{Console, DIM, ERROR, GOOD, WARNING, counted},
    output::print,
    table::{self, Cell, plain},
};

const LARGEST_PAGE: usize = 1000;

pub async fn shipments(store: &Store, args: &List, console: &Console) -> Result<()> {
    let mut filter = ShipmentFilter::new().with_states(args.state.iter().copied());
    filter.carrier = args.carrier.clone();
    filter.search = args.search.clone();
    filter.idle_for = args.idle_for;
    if args.late {
        filter.late = Some(true);
    }

    let most = args.limit.unwrap_or(usize::MAX);
    let mut count = 0;
    while count < most {
        filter.limit = LARGEST_PAGE.min(most - count);
        let page = store.shipments(&filter).await?;
        count += page.results.len();
        if args.json {
            print(&json_lines(&page.results)?)?;
        } else {
            print(&table::render(page.results.iter().map(row)))?;
        }
        let Some(next) = page.next else { break };
        filter.cursor = Some(next);
    }
    console.summary(counted(count, "shipment"));
    Ok(())
}

pub async fn changes(store: &Store, mut cursor: Option<String>, console: &Console) -> Result<()> {
    let mut count = 0;
    loop {
        let page = store.changes(cursor.as_deref(), LARGEST_PAGE).await?;
        print(&json_lines(&page.results)?)?;
        count += page.results.len();
        if page.results.len() < LARGEST_PAGE {
            let changes = counted(count, "change");
            console.summary(format!("{changes}; go on with `--cursor {}`", page.next));
            return Ok(());
        }
        cursor = Some(page.next);
    }
}

pub fn json_lines(items: &[impl serde::Serialize]) -> Result<String> {
    let mut lines = String::new();
    for item in items {
        lines += &serde_json::to_string(item)?;
        lines.push('\n');
    }
    Ok(lines)
}

fn row(shipment: &Shipment) -> Vec<Cell> {
    let carrier = shipment.carrier.as_deref().unwrap_or_default();
    let description = shipment.newest_event.as_ref().and_then(|event| event.description.as_ref());
    vec![
        plain(&shipment.subject),
        plain(Carrier::find(carrier).map_or(carrier, |known| known.name())),
        (state_style(shipment.state), shipment.state.to_string()),
        (DIM, shipment.last_seen.to_datetime().format("%Y-%m-%d %H:%M").to_string()),
        due(shipment),
        plain(description.map_or("", String::as_str)),
    ]
}

pub fn state_style(state: State) -> Style {
    match state {
        State::Delivered => GOOD,
        State::NeedsAttention => ERROR,
        State::ReadyForCollection | State::Returning => WARNING,
        _ => Style::new(),
    }
}

fn due(shipment: &Shipment) -> Cell {
    let Some(due_at) = shipment.due_at else { return plain("") };
    let day = due_at.to_datetime().date_naive();
    if shipment.late { (ERROR, format!("late, due {day}")) } else { plain(format!("due {day}")) }
}
