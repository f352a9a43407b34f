//! Writes a timeline in a format, within a request's budget.

use otep::{Advice, Format, FormatOptions, Projection, Timeline};
use serde_json::Value;

use crate::{
    advice,
    budget::{Budget, tree_cost},
    http::Problem,
};

/// The tree that a writer builds for one event, and the text that it prints.
const EVENT_IN_TREE: usize = 7000;
const EVENT_IN_TEXT: usize = 1000;

/// A format may write an id or an option several times in each event, and percent-encoded.
const REPEATS: usize = 24;

/// What to write a timeline as.
pub(crate) struct Target {
    pub format: Format,
    pub options: FormatOptions,
    /// At least the length of all the options' values.
    pub option_bytes: usize,
    /// The words for an option that is missing.
    pub advice: Advice,
}

impl Target {
    pub fn project(&self, timeline: &Timeline, budget: &Budget) -> Result<Projection, Problem> {
        budget.check(self.cost(timeline))?;
        let projection = timeline
            .project_with(self.format, &self.options)
            .map_err(|error| Problem::from_sdk(error, self.advice))?;
        budget.spend(projection.document().len())?;
        Ok(projection)
    }

    /// The most memory that writing the timeline can take.
    fn cost(&self, timeline: &Timeline) -> usize {
        let subject = &timeline.subject;
        let ids = [&subject.tracking_number, &subject.external_tracking_number, &subject.piece_id];
        let mut repeated_bytes = timeline.profile.len() + self.option_bytes;
        for id in ids.into_iter().flatten() {
            repeated_bytes += id.len();
        }
        let each_event = match self.format {
            Format::Otep => EVENT_IN_TEXT,
            _ => EVENT_IN_TREE + REPEATS * repeated_bytes,
        };
        let events = timeline.events.len() + timeline.set_aside.len();
        each_event.saturating_mul(events + 1)
    }
}

/// A format that needs no options, as a tree to be changed. The SDK's writers stream their text and
/// have no tree to hand over, so the text is parsed.
pub(crate) fn project_to_tree(
    timeline: &Timeline,
    format: Format,
    budget: &Budget,
) -> Result<Value, Problem> {
    let target =
        Target { format, options: FormatOptions::new(), option_bytes: 0, advice: advice::for_api };
    let projection = target.project(timeline, budget)?;
    // Its callers copy parts of the tree, and then print it.
    budget.spend(2 * tree_cost(projection.document()))?;
    Ok(serde_json::from_str(projection.document()).unwrap_or_default())
}

/// A document as JSON text. Inside JSON, a table or EDI is a string.
pub(crate) fn as_json(format: Format, projection: Projection) -> String {
    match format {
        format if !format.is_json() => Value::from(projection.into_document()).to_string(),
        _ => projection.into_document(),
    }
}
