//! Horizontal bars in SVG. Widths are percentages and there is no `viewBox`, so that the text has
//! the same size on a phone as on a desk.

use maud::{Markup, html};

const ROW_HEIGHT: usize = 44;

pub(super) struct Bar {
    pub label: String,
    /// The value, in words.
    pub value: String,
    /// From 0 to 1.
    pub length: f64,
    /// The length of a paler bar behind it.
    pub reach: f64,
}

/// Screen readers get only `title`, so the page must have the values in a table too.
pub(super) fn render(title: &str, tone: &str, bars: &[Bar]) -> Markup {
    html! {
        svg.chart.(tone) role="img" aria-label={ (title) ". The table below has the values." }
            width="100%" height=((bars.len() * ROW_HEIGHT).saturating_sub(12)) {
            @for (index, bar) in bars.iter().enumerate() {
                @let top = index * ROW_HEIGHT;
                text x="0" y=(top + 13) { (bar.label) }
                text.value x="100%" y=(top + 13) text-anchor="end" { (bar.value) }
                @for (class, length) in [("track", 1.0), ("reach", bar.reach), ("bar", bar.length)] {
                    rect class=(class) y=(top + 21) width=(percent(length)) height="8" rx="4" {}
                }
            }
        }
    }
}

/// A share from 0 to 1, as an SVG length.
pub(super) fn percent(share: f64) -> String {
    format!("{:.2}%", if share.is_finite() { 100.0 * share } else { 0.0 })
}
