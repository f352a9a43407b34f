//! The schema's objects as tables, for code that walks a document before it has types.

/// An object of the schema.
pub(crate) struct Shape {
    /// The section of the specification that defines it.
    pub section: &'static str,
    /// Where the member of this name is in `members`.
    pub index: fn(&str) -> Option<usize>,
    pub members: &'static [Member],
}

pub(crate) struct Member {
    pub name: &'static str,
    pub kind: Kind,
    pub required: bool,
    pub nullable: bool,
}

pub(crate) enum Kind {
    String,
    Integer,
    Boolean,
    /// An object with any members.
    Map,
    Array(&'static Kind),
    Object(&'static Shape),
    Scalar(Scalar),
}

include!(concat!(env!("OUT_DIR"), "/shapes.rs"));

impl Kind {
    /// What a message calls a value of this kind.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Integer => "an integer",
            Self::Scalar(Scalar::Latitude | Scalar::Longitude) => "a number",
            Self::Boolean => "a boolean",
            Self::Map | Self::Object(_) => "an object",
            Self::Array(_) => "an array",
            Self::String | Self::Scalar(_) => "a string",
        }
    }
}
