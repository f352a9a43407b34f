//! Makes a document fit the types, by the schema's own tables, and notes each change.

use std::borrow::Cow;

use crate::{
    ActorType, Detail, IncidentReason, Moment, Phase, Profile, SourceType, TimeType,
    json::{Json, object},
    model::profile::PARCEL,
    model::shapes::{self, Kind, Member, Scalar, Shape},
    read::{
        Batch, Notes,
        time::{self, When},
    },
    validate,
};

pub(super) struct Repair<'a> {
    pub batch: &'a Batch<'a>,
    pub profile: Option<&'a Profile>,
    pub notes: &'a mut Notes,
}

impl Repair<'_> {
    /// Returns whether the object now has every member that it needs.
    pub fn object(&mut self, json: &mut Json<'_>, shape: &'static Shape) -> bool {
        let mut is_complete = true;
        for member in shape.members {
            if self.existing_member(json, member) {
                continue;
            }
            if member.required && !member.nullable {
                is_complete &= self.add_default(json, shape, member.name);
            }
        }
        is_complete
    }

    /// Repairs or removes a member. Returns whether the object still has it.
    fn existing_member(&mut self, object: &mut Json<'_>, member: &Member) -> bool {
        let Some(value) = object.get_mut(member.name) else { return false };
        let fits = if value.is_null() {
            member.nullable
        } else {
            self.value(member.name, value, &member.kind)
        };
        if !fits {
            self.move_to_invalid(object, member.name);
        }
        fits
    }

    /// Returns whether the member has a default.
    fn add_default(&mut self, object: &mut Json<'_>, shape: &Shape, name: &'static str) -> bool {
        let Some(value) = default_for(shape, name) else { return false };
        // An empty subject is no repair yet: the caller may still give a tracking number.
        if name != "subject" {
            self.notes.repaired(name, format!("is missing; took `{value}`"));
        }
        object.set(name, value);
        true
    }

    /// Moves a member that is beyond repair to `x-invalid`, unless it says nothing.
    fn move_to_invalid(&mut self, json: &mut Json<'_>, name: &'static str) {
        let value = json.take(name);
        if value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty()) {
            return;
        }
        let mut invalid = json.take("x-invalid");
        if !invalid.is_object() {
            invalid = object! {"x-invalid": invalid};
        }
        invalid.set(name, value);
        json.set("x-invalid", invalid);
        self.notes.moved_to_invalid(name);
    }

    /// Returns whether the value now fits.
    fn value(&mut self, name: &str, json: &mut Json<'_>, kind: &Kind) -> bool {
        let is_time = matches!(kind, Kind::Scalar(Scalar::Timestamp | Scalar::Moment));
        let fits = match kind {
            Kind::Integer => json.as_i64().is_some(),
            _ => is_time || kind.noun() == json.kind(),
        };
        if !fits {
            let Some(converted) = convert(json, kind) else { return false };
            self.notes.repaired(name, format!("read {} as {}", json.kind(), kind.noun()));
            *json = converted;
        }
        match (kind, json) {
            (Kind::Object(shape), json) => self.object(json, shape),
            (Kind::Array(item), Json::Array(items)) => {
                items.iter_mut().all(|json| self.value(name, json, item))
            }
            (_, json) if is_time => {
                let Some(moment) = time::optional(self.time(name, json)) else { return false };
                *json = moment.to_string().into();
                true
            }
            (Kind::Scalar(scalar), Json::String(text)) => self.text(name, text, *scalar),
            _ => true,
        }
    }

    /// Returns whether the text now fits.
    fn text(&mut self, name: &str, text: &mut Cow<'_, str>, scalar: Scalar) -> bool {
        if let Some(code) = self.corrected_code(scalar, text) {
            self.notes.repaired(name, format!("corrected the spelling of `{code}`"));
            *text = code.into();
        }
        match scalar {
            Scalar::Version => validate::is_version(text),
            // Normalising derives the phase, so a wrong one is of no use.
            Scalar::Phase => Phase::from(&**text).is_listed(),
            _ => !text.is_empty(),
        }
    }

    /// Reads a time in any spelling, and notes it if that was not ISO 8601.
    pub fn time(&mut self, name: &str, json: &Json<'_>) -> When {
        if let Some(moment) = json.as_str().and_then(Moment::parse) {
            return Ok(moment);
        }
        let text = json.to_text().unwrap_or_default();
        let when = self.batch.when([Some(text.as_str())]);
        if time::is_readable(&when) {
            let was = if time::from_epoch(&text).is_some() { "an epoch" } else { "the time" };
            self.notes.repaired(name, format!("rewrote {was} as ISO 8601"));
        }
        when
    }

    /// The listed code that `text` misspells, such as `picked_up` for `Picked Up`.
    fn corrected_code(&self, scalar: Scalar, text: &str) -> Option<String> {
        if self.is_listed(scalar, text) {
            return None;
        }
        let code = text.trim().to_lowercase().replace([' ', '-'], "_");
        self.is_listed(scalar, &code).then_some(code)
    }

    fn is_listed(&self, scalar: Scalar, code: &str) -> bool {
        match scalar {
            Scalar::StatusCode => {
                self.profile.is_some_and(|profile| profile.status(code).is_some())
            }
            Scalar::Phase => Phase::from(code).is_listed(),
            Scalar::IncidentReason => IncidentReason::from(code).is_listed(),
            Scalar::Detail => Detail::from(code).is_listed(),
            Scalar::TimeType => TimeType::from(code).is_listed(),
            Scalar::SourceType => SourceType::from(code).is_listed(),
            Scalar::ActorType => ActorType::from(code).is_listed(),
            // The others have no list of codes, and so no spelling to correct.
            _ => true,
        }
    }
}

/// The same value as another kind, if nothing is lost by that.
fn convert<'a>(json: &Json<'a>, kind: &Kind) -> Option<Json<'a>> {
    match kind {
        Kind::Integer => json.as_str()?.trim().parse::<i64>().ok().map(Json::from),
        Kind::Boolean => json.as_str()?.trim().to_lowercase().parse::<bool>().ok().map(Json::from),
        Kind::Scalar(Scalar::Latitude | Scalar::Longitude) => json.to_number().map(Json::from),
        Kind::String | Kind::Scalar(_) => json.to_text().map(Json::from),
        Kind::Array(_) => Some(json.clone().in_array()),
        Kind::Map => None,
        Kind::Object(shape) => Some(Json::object([(main_member(shape)?, json.to_text()?.into())])),
    }
}

/// The member that a bare string stands for, where an object was expected.
fn main_member(shape: &Shape) -> Option<&'static str> {
    let main_members = [
        (&shapes::SUBJECT, "tracking_number"),
        (&shapes::LOCATION, "name"),
        (&shapes::SOURCE, "type"),
        (&shapes::ATTACHMENT, "url"),
    ];
    let (_, name) = main_members.into_iter().find(|(known, _)| std::ptr::eq(*known, shape))?;
    Some(name)
}

/// What to write for a required member that is missing, where that claims nothing about the parcel.
fn default_for(shape: &Shape, name: &str) -> Option<Json<'static>> {
    let kind = super::SOURCE.kind.as_str();
    match name {
        "otep_version" => Some("0.1".into()),
        "profile" => Some(PARCEL.into()),
        "subject" => Some(Json::Object(Vec::new())),
        "source" => Some(object! {"type": kind}),
        "type" if std::ptr::eq(shape, &shapes::SOURCE) => Some(kind.into()),
        _ => None,
    }
}
