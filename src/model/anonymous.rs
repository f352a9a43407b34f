//! A timeline for anyone who can guess its number. It keeps only what is known to be harmless.

use std::collections::BTreeSet;

use crate::{Actor, ActorType, Event, Location, Phase, StatusCode, Timeline};

/// What stands in for text that is required and cannot be shown.
const WITHHELD: &str = "withheld";

impl Timeline {
    /// The timeline without personal data, in its set-aside events too.
    ///
    /// Gone are proof of delivery, people's names and phone numbers, `source.raw`, and every member
    /// that OTEP does not know. An event at the recipient's door keeps only the town of its place,
    /// and a delivery loses its description. Any other text goes if it has a phone number, an
    /// email address or a name that the timeline knows. A name that stands only in the description
    /// of another event cannot be recognised.
    #[must_use]
    pub fn anonymized(mut self) -> Self {
        let names: BTreeSet<String> = self.all_events().flat_map(people).flat_map(words).collect();
        self.extra.clear();
        self.subject.extra.clear();
        self.set_aside.iter_mut().for_each(|aside| aside.extra.clear());
        let set_aside = self.set_aside.iter_mut().map(|aside| &mut aside.event);
        self.events.iter_mut().chain(set_aside).for_each(|event| anonymize(event, &names));
        self
    }
}

fn people(event: &Event) -> impl Iterator<Item = &str> {
    let actor = event.actor.as_ref().filter(|actor| actor.kind != ActorType::Carrier);
    let recipient: Option<&str> = event.pod.as_ref().and_then(|pod| pod.recipient.as_deref());
    actor.and_then(|actor| actor.name.as_deref()).into_iter().chain(recipient)
}

/// Initials are left out: they would match any text.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 2).map(str::to_lowercase)
}

fn anonymize(event: &mut Event, names: &BTreeSet<String>) {
    let is_personal = |text: &mut String| {
        text.contains('@')
            || has_phone_number(text)
            || !names.is_empty() && words(text).any(|word| names.contains(&word))
    };
    let is_delivery: bool = event.phase == Some(Phase::Delivered)
        || event.status_code == Some(StatusCode::Delivered)
        || event.pod.is_some();
    let is_at_door: bool = is_delivery
        || matches!(
            event.status_code,
            Some(StatusCode::DeliveryFailed | StatusCode::RejectedByRecipient)
        );

    let withheld: Option<String> =
        event.description.take_if(|text| is_delivery || is_personal(text));
    // A source with no codes has its description as the native code.
    if withheld.is_some() && event.source.external_event_code == withheld {
        event.source.external_event_code = Some(WITHHELD.to_owned());
    }
    event.reopen = event.reopen.take().map(|_| WITHHELD.to_owned());
    event.actor = event.actor.take().map(|Actor { kind, name, .. }| Actor {
        name: name.filter(|_| kind == ActorType::Carrier),
        ..Actor::new(kind)
    });
    event.location = event.location.take().map(|mut place| {
        place.extra.clear();
        place.name.take_if(is_personal);
        if is_at_door { town(place) } else { place }
    });
    (event.pod, event.source.raw, event.source.codes) = (None, None, None);
    event.source.extra.clear();
    event.extra.clear();
}

fn town(Location { city, region, country, .. }: Location) -> Location {
    let parts: Vec<&str> = city.iter().chain(&region).map(String::as_str).collect();
    let name: Option<String> = city.is_some().then(|| parts.join(", "));
    Location { name, city, region, country, ..Location::new() }
}

/// Seven digits or more, with only a phone number's punctuation between them.
fn has_phone_number(text: &str) -> bool {
    let runs = text.split(|c: char| !c.is_ascii_digit() && !" -.()/".contains(c));
    runs.map(|run| run.bytes().filter(u8::is_ascii_digit).count()).any(|digits| digits >= 7)
}
