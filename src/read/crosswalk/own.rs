//! A crosswalk that the user brings at run time (OTEP §11).

use super::Meaning;
use crate::{
    Detail, Error, IncidentReason, Result, SourceFormat, StatusCode, Zone,
    error::{Quoted, listing},
    formats::table::Layout,
    json::Json,
    model::is_experimental,
};

/// Your own rules for what a source's codes mean, in the format of `codebook/crosswalks/`.
///
/// One that has the name of a built-in source goes before that source's own rules. One with a
/// `layout` describes a new JSON or CSV source.
///
/// ```
/// let crosswalk = otep::Crosswalk::from_json(r#"{
///     "name": "acme",
///     "layout": {"events": "history", "tracking_number": "ref", "occurred_at": "at",
///                "codes": {"code": "step"}},
///     "rules": [{"when": {"code": "HANDED"}, "status": "delivered"}]
/// }"#)?;
/// let reply = r#"{"ref": "A1", "history": [{"at": "2026-06-10T09:30:00Z", "step": "HANDED"}]}"#;
/// let reading = otep::Reader::new().with_crosswalk(crosswalk).read(reply)?;
/// assert_eq!(reading.timelines[0].delivered, Some(true));
/// # Ok::<(), otep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Crosswalk {
    name: String,
    pub(super) carrier: Option<String>,
    pub(super) zone: Option<String>,
    pub(super) rules: Vec<(Vec<Test>, Meaning)>,
    pub(crate) layout: Option<Layout>,
}

type Test = (String, Vec<String>);

const MEMBERS: [&str; 9] =
    ["$schema", "name", "title", "carrier", "zone", "coverage", "fields", "layout", "rules"];

impl Crosswalk {
    /// Reads a crosswalk file.
    ///
    /// # Errors
    ///
    /// The text is not such a file, or a rule names a field or a code that does not exist. The
    /// message names the row at fault.
    pub fn from_json(text: &str) -> Result<Self> {
        let json: Json<'_> = Json::parse(text)?;
        let (Some(name), Json::Array(rows)) = (json.str("name"), json.get("rules")) else {
            return Err(Error::invalid("a crosswalk needs a `name` and an array of `rules`"));
        };
        only_members(&json, &MEMBERS)?;
        if let Some(zone) = json.str("zone") {
            zone.parse::<Zone>().map_err(|error| Error::invalid(error.message()))?;
        }
        let layout = json.member("layout").map(Layout::from_json).transpose();
        let mut crosswalk = Self {
            name: name.to_owned(),
            carrier: json.text("carrier"),
            zone: json.text("zone"),
            layout: layout.map_err(|error| error.about("`layout`"))?,
            rules: Vec::new(),
        };
        let fields: Vec<&str> = crosswalk.fields()?;
        let rule = |(index, row): (usize, &Json<'_>)| {
            rule(row, &fields).map_err(|error| error.about(format!("row {} of `rules`", index + 1)))
        };
        crosswalk.rules = rows.iter().enumerate().map(rule).collect::<Result<_>>()?;
        Ok(crosswalk)
    }

    /// The name of the source that it extends or describes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A carrier's crosswalk serves its XML replies too.
    pub(super) fn extends(&self, source: SourceFormat) -> bool {
        let is_named = |name: &str| self.name.eq_ignore_ascii_case(name);
        let built_in = source.definition().crosswalk.filter(|_| self.layout.is_none());
        built_in.is_some_and(|built_in| is_named(built_in.name) || is_named(source.as_str()))
    }

    /// What its rules can test.
    fn fields(&self) -> Result<Vec<&str>> {
        if let Some(layout) = &self.layout {
            return Ok(layout.fields());
        }
        let source = SourceFormat::ALL.iter().find(|source| self.extends(**source));
        let built_in = source.and_then(|source| source.definition().crosswalk);
        built_in.map(|built_in| built_in.fields.to_vec()).ok_or_else(|| {
            let known = SourceFormat::ALL.iter().filter(|s| s.definition().crosswalk.is_some());
            Error::invalid(format!(
                "{} is no built-in source; add a `layout`, or name it {}",
                Quoted(&self.name),
                listing(known, "or")
            ))
        })
    }
}

fn rule(row: &Json<'_>, fields: &[&str]) -> Result<(Vec<Test>, Meaning)> {
    only_members(row, &["when", "status", "reason", "detail", "note"])?;
    if row.get("when").members().is_empty() || row.member("status").is_none() {
        return Err(Error::invalid("a rule needs a field in `when`, and a `status` or null"));
    }
    only_members(row.get("when"), fields).map_err(|error| error.about("`when`"))?;
    let test = |(field, patterns): &(_, Json<'_>)| -> Result<Test> {
        let patterns: Option<Vec<String>> = patterns.items().iter().map(Json::to_text).collect();
        let patterns: Vec<String> = patterns.filter(|all| !all.is_empty()).ok_or_else(|| {
            Error::invalid(format!("`{field}` must be a pattern or an array of patterns"))
        })?;
        Ok((format!("{field}"), patterns))
    };
    let meaning = Meaning {
        status: code(row, "status", StatusCode::is_listed)?,
        reason: code(row, "reason", IncidentReason::is_listed)?,
        detail: code(row, "detail", Detail::is_listed)?,
    };
    Ok((row.get("when").members().iter().map(test).collect::<Result<_>>()?, meaning))
}

fn code<T: for<'a> From<&'a str>>(
    row: &Json<'_>,
    name: &str,
    is_listed: fn(&T) -> bool,
) -> Result<Option<T>> {
    let text: String = match row.get(name) {
        Json::Null => return Ok(None),
        value => value.to_text().unwrap_or_else(|| value.to_string()),
    };
    // A status of the user's own would have no phase.
    let is_own: bool = name != "status" && is_experimental(&text);
    let code: Option<T> = Some(T::from(&text)).filter(|code| is_listed(code) || is_own);
    code.map(Some).ok_or_else(|| {
        Error::invalid(format!("unknown {name} {}; `otep codes` lists them", Quoted(&text)))
    })
}

fn only_members(json: &Json<'_>, known: &[&str]) -> Result<()> {
    let unknown = json.members().iter().find(|(name, _)| !known.contains(&name.as_ref()));
    unknown.map_or(Ok(()), |(name, _)| {
        Err(Error::invalid(format!("unknown name {}; use {}", Quoted(name), listing(known, "or"))))
    })
}
