//! Required members and types, from the schema's own tables.

use super::{Check, rules, values};
use crate::{
    json::{Json, Place},
    model::shapes::{Kind, Scalar, Shape},
};

impl Check<'_> {
    /// Checks a value that is present, and is not a null that the schema allows.
    pub(super) fn value(
        &mut self,
        json: &Json<'_>,
        kind: &Kind,
        section: &'static str,
        place: &Place<'_>,
    ) {
        let fault: Option<values::Fault> = match (kind, json) {
            (Kind::Object(shape), Json::Object(_)) => return self.object(json, shape, place),
            (Kind::Array(item), Json::Array(items)) => {
                for (index, json) in items.iter().enumerate() {
                    self.value(json, item, section, &place.item(index));
                }
                None
            }
            (Kind::String, Json::String(_))
            | (Kind::Boolean, Json::Bool(_))
            | (Kind::Map, Json::Object(_)) => None,
            (Kind::Integer, _) if json.is_integer() => None,
            (Kind::Scalar(Scalar::Latitude), Json::Number(_)) => values::degrees(json, 90.0),
            (Kind::Scalar(Scalar::Longitude), Json::Number(_)) => values::degrees(json, 180.0),
            (Kind::Scalar(Scalar::Timestamp | Scalar::Moment), Json::Number(_)) => values::epoch(),
            (Kind::Scalar(scalar), Json::String(text)) if kind.noun() == json.kind() => {
                self.text(*scalar, text)
            }
            _ => {
                let message: String = format!("expected {}, found {}", kind.noun(), json.kind());
                Some((rules::WRONG_TYPE, message))
            }
        };
        if let Some((rule, message)) = fault {
            self.report.add(rule, section, place, message);
        }
    }

    fn object(&mut self, json: &Json<'_>, shape: &Shape, place: &Place<'_>) {
        for member in shape.members {
            let place: Place<'_> = place.member(member.name);
            match json.member(member.name) {
                None if member.required => {
                    let message: String = format!("`{}` is required", member.name);
                    self.report.add(rules::MISSING_FIELD, shape.section, &place, message);
                }
                None => {}
                Some(Json::Null) if member.nullable => {}
                Some(value) => self.value(value, &member.kind, shape.section, &place),
            }
        }
    }
}
