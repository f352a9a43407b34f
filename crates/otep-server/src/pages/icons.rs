//! Line icons, as inline SVG. They only decorate, so screen readers skip them.

use maud::{Markup, html};
use otep::State;

pub(super) fn of_state(state: State) -> Markup {
    match state {
        State::Announced => parcel(),
        State::InTransit | State::OutForDelivery => icon(
            "M5 17H2V6h12v11H9m5-8h4l4 4v4h-3m-4 0h-1M5 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0m10 0a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
        ),
        State::ReadyForCollection => icon(
            "M12 21s-7-6-7-11a7 7 0 0 1 14 0c0 5-7 11-7 11zM9.5 10a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0",
        ),
        State::NeedsAttention => warning(),
        State::Delivered => icon("M5 12.5l4.5 4.5L19 7.5"),
        State::Returning | State::Returned => icon("M9 4L4 9l5 5M4 9h10a5.5 5.5 0 0 1 0 11h-3"),
        State::Cancelled => icon("M6 6l12 12M18 6L6 18"),
        _ => clock(),
    }
}

pub(super) fn parcel() -> Markup {
    icon("M12 2.5l8.5 4.5v10L12 21.5 3.5 17V7zM3.5 7l8.5 4.5L20.5 7M12 11.5v10M7.75 4.75l8.5 4.5")
}

pub(super) fn warning() -> Markup {
    icon("M12 3l10 17H2zM12 10v4m0 3v.01")
}

pub(super) fn clock() -> Markup {
    icon("M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 7v5l3 2")
}

pub(super) fn search() -> Markup {
    icon("M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l5 5")
}

pub(super) fn leaves_site() -> Markup {
    icon("M7 17L17 7M9 7h8v8")
}

fn icon(path: &str) -> Markup {
    html! { svg viewBox="0 0 24 24" aria-hidden="true" { path d=(path) {} } }
}
