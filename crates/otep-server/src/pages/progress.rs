//! The progress bar of the tracking page.

use maud::{Markup, html};
use otep::{Event, Phase, State, StatusCode};

use super::labels::Labels;

// The steps towards the buyer, by their place in the bar.
const PREPARING: usize = 0;
const ON_ITS_WAY: usize = 1;
const LAST_LEG: usize = 2;
const ARRIVED: usize = 3;

// The steps of a return, which come after "not delivered".
const ON_ITS_WAY_BACK: usize = 1;
const BACK: usize = 2;

/// `events` are those that happened.
pub(super) fn render(state: State, events: &[&Event], labels: &Labels) -> Markup {
    let (names, reached): (&[&str], usize) = match state {
        State::Announced => (&labels.delivery_steps, PREPARING),
        State::InTransit => (&labels.delivery_steps, ON_ITS_WAY),
        // A problem can stop a parcel before the carrier has it, or anywhere after.
        State::NeedsAttention if events.iter().all(|event| is_before_handover(event)) => {
            (&labels.delivery_steps, PREPARING)
        }
        State::NeedsAttention => (&labels.delivery_steps, ON_ITS_WAY),
        State::OutForDelivery => (&labels.delivery_steps, LAST_LEG),
        State::Delivered => (&labels.delivery_steps, ARRIVED),
        State::ReadyForCollection => (&labels.collection_steps, LAST_LEG),
        State::Returning => (&labels.return_steps, ON_ITS_WAY_BACK),
        State::Returned => (&labels.return_steps, BACK),
        // It was called off, or nothing is known, so there are no steps to promise.
        _ => return html! {},
    };
    html! {
        ol.progress aria-label=(labels.progress) {
            @for (index, name) in names.iter().enumerate() {
                li.done[index <= reached] aria-current=[(index == reached).then_some("step")] { (name) }
            }
        }
    }
}

fn is_before_handover(event: &Event) -> bool {
    use StatusCode::{OutForPickup, PickupFailed, PickupRescheduled};

    matches!(event.status_code, Some(OutForPickup | PickupFailed | PickupRescheduled))
        || matches!(event.phase, Some(Phase::PreShipment | Phase::Preparing))
}
