//! A crosswalk that the user brings at run time (OTEP §11).

use std::collections::BTreeSet;

use otep_layout::Layout;

use super::{BuiltIn, Meaning};
use crate::{
    Detail, Error, IncidentReason, Remedy, Result, StatusCode, Zone,
    error::{Quoted, listing},
    json::Json,
    model::is_experimental,
    read::layout::FlatLayout,
};

/// Your own rules for what a source's codes mean, in the format of `codebook/crosswalks/`.
///
/// One that has the name of a built-in source goes before that source's own rules. One with a
/// `layout` describes a new JSON, XML or CSV source, as the codebook's own files do.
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
    /// The fields that the shared phrases read.
    pub(super) wording: Vec<String>,
    pub(super) rules: Vec<(Vec<Test>, Meaning)>,
    pub(crate) flat_layout: Option<FlatLayout>,
    pub(crate) layouts: Vec<Layout>,
}

type Test = (String, Vec<String>);

const MEMBERS: [&str; 12] = [
    "$schema",
    "name",
    "title",
    "carrier",
    "zone",
    "coverage",
    "fields",
    "phrases",
    "layout",
    "rules",
    "falls_back_on",
    // A copy of a built-in file has it, and only the built-in one is used.
    "api",
];

impl Crosswalk {
    /// Reads a crosswalk file. `sources` has the name and the rules of each source that it can extend.
    pub(crate) fn parse(text: &str, sources: &[(&str, &'static BuiltIn)]) -> Result<Self> {
        let json = Json::parse(text)?;
        let (Some(name), Json::Array(rows)) = (json.str("name"), json.get("rules")) else {
            return Err(Error::invalid("a crosswalk needs a `name` and an array of `rules`"));
        };
        only_members(&json, &MEMBERS)?;
        if let Some(zone) = json.str("zone") {
            zone.parse::<Zone>().map_err(|error| Error::invalid(error.message()))?;
        }
        let mut crosswalk = Self {
            name: name.to_owned(),
            carrier: json.text("carrier"),
            zone: json.text("zone"),
            wording: Vec::new(),
            rules: Vec::new(),
            flat_layout: None,
            layouts: Vec::new(),
        };
        if let Some(layout) = json.member("layout") {
            crosswalk.add_layouts(layout).map_err(|error| error.about("`layout`"))?;
        }

        if let Some(name) = json.member("falls_back_on") {
            crosswalk.check_fallback(name.as_str(), sources)?;
        }

        let fields = crosswalk.fields(sources)?;
        let mut rules = Vec::new();
        for (number, row) in (1..).zip(rows) {
            let rule = rule(row, &fields);
            rules.push(rule.map_err(|error| error.about(format!("row {number} of `rules`")))?);
        }
        crosswalk.wording = wording(&json, &fields).map_err(|error| error.about("`phrases`"))?;
        crosswalk.rules = rules;
        Ok(crosswalk)
    }

    /// The name of the source that it extends or describes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a source of its own, and so extends none.
    pub(crate) fn has_layout(&self) -> bool {
        self.flat_layout.is_some() || !self.layouts.is_empty()
    }

    /// A carrier's crosswalk serves its XML replies too.
    pub(super) fn extends(&self, source: &str, built_in: Option<&BuiltIn>) -> bool {
        let Some(built_in) = built_in else { return false };
        let is_named =
            [source, built_in.name].iter().any(|own| own.eq_ignore_ascii_case(&self.name));
        is_named && !self.has_layout()
    }

    fn add_layouts(&mut self, json: &Json<'_>) -> Result<()> {
        // The two kinds of layout share only `shipments`, which in a flat one is a path.
        let is_flat = json.is_object()
            && !["syntax", "detect", "module"].iter().any(|name| json.has(name))
            && !json.get("shipments").is_object();
        if is_flat || json.items().is_empty() {
            self.flat_layout = Some(FlatLayout::from_json(json)?);
            return Ok(());
        }
        // A copy of the file of a carrier that needs Rust has only that carrier's rules to give.
        for layout in json.items().iter().filter(|layout| !layout.has("module")) {
            let layout = Layout::parse(layout)
                .map_err(|fault| Error::invalid(fault.to_string()).with_cause(fault))?;
            if let Some(zone) = &layout.zone {
                zone.parse::<Zone>().map_err(|error| Error::invalid(error.message()))?;
            }
            self.layouts.push(layout);
        }
        Ok(())
    }

    /// A copy of a built-in file may repeat what that file falls back on, but cannot choose it.
    fn check_fallback(&self, name: Option<&str>, sources: &[(&str, &BuiltIn)]) -> Result<()> {
        for (source, built_in) in sources {
            if self.extends(source, Some(built_in))
                && built_in.fallback.map(|base| base.name) == name
            {
                return Ok(());
            }
        }
        Err(Error::invalid("only a built-in crosswalk chooses its `falls_back_on`; remove it"))
    }

    /// What its rules can test.
    fn fields(&self, sources: &[(&str, &'static BuiltIn)]) -> Result<Vec<&str>> {
        if let Some(layout) = &self.flat_layout {
            return Ok(layout.fields());
        }
        if self.has_layout() {
            let fields: BTreeSet<&str> = self.layouts.iter().flat_map(Layout::fields).collect();
            return Ok(fields.into_iter().collect());
        }
        match sources.iter().find(|(name, built_in)| self.extends(name, Some(built_in))) {
            Some((_, built_in)) => Ok(built_in.fields.to_vec()),
            None => Err(Error::invalid(format!(
                "{} is no built-in source; add a `layout`, or name it {}",
                Quoted(&self.name),
                listing(sources.iter().map(|(name, _)| name), "or")
            ))),
        }
    }
}

fn rule(row: &Json<'_>, fields: &[&str]) -> Result<(Vec<Test>, Meaning)> {
    only_members(row, &["when", "status", "reason", "detail", "coarse", "recipient", "note"])?;
    if row.get("when").members().is_empty() || row.member("status").is_none() {
        return Err(Error::invalid("a rule needs a field in `when`, and a `status` or null"));
    }
    only_members(row.get("when"), fields).map_err(|error| error.about("`when`"))?;
    let meaning = Meaning {
        status: code(row, "status", StatusCode::is_listed)?,
        reason: code(row, "reason", IncidentReason::is_listed)?,
        detail: code(row, "detail", Detail::is_listed)?,
        is_coarse: flag(row, "coarse")?,
        shows_recipient: flag(row, "recipient")?,
    };
    let mut tests = Vec::new();
    for (field, value) in row.get("when").members() {
        tests.push((field.to_string(), patterns(field, value)?));
    }
    Ok((tests, meaning))
}

fn wording(json: &Json<'_>, fields: &[&str]) -> Result<Vec<String>> {
    let mut wording = Vec::new();
    for item in json.list("phrases") {
        match item.as_str() {
            Some(field) if fields.contains(&field) => wording.push(field.to_owned()),
            _ => {
                return Err(Error::invalid(format!(
                    "list fields among {}",
                    listing(fields, "and")
                )));
            }
        }
    }
    Ok(wording)
}

fn flag(row: &Json<'_>, name: &str) -> Result<bool> {
    match row.get(name) {
        Json::Null => Ok(false),
        Json::Bool(is_set) => Ok(*is_set),
        _ => Err(Error::invalid(format!("`{name}` must be true or false"))),
    }
}

fn patterns(field: &str, value: &Json<'_>) -> Result<Vec<String>> {
    let patterns: Option<Vec<String>> = value.items().iter().map(Json::to_text).collect();
    match patterns {
        Some(patterns) if !patterns.is_empty() => Ok(patterns),
        _ => Err(Error::invalid(format!("`{field}` must be a pattern or an array of patterns"))),
    }
}

/// The rule's member `name` as a code of the codebook, or as one of the user's own.
fn code<T: for<'a> From<&'a str>>(
    row: &Json<'_>,
    name: &str,
    is_listed: fn(&T) -> bool,
) -> Result<Option<T>> {
    let text = match row.get(name) {
        Json::Null => return Ok(None),
        value => value.to_text().unwrap_or_else(|| value.to_string()),
    };
    let code = T::from(&text);
    // A status of the user's own would have no phase.
    let is_own = name != "status" && is_experimental(&text);
    if is_listed(&code) || is_own {
        return Ok(Some(code));
    }
    let message = format!("unknown {name} {}; the codebook lists them", Quoted(&text));
    Err(Error::invalid(message).with_remedy(Remedy::CodeList))
}

fn only_members(json: &Json<'_>, known: &[&str]) -> Result<()> {
    for (name, _) in json.members() {
        if !known.contains(&name.as_ref()) {
            let message = format!("unknown name {}; use {}", Quoted(name), listing(known, "or"));
            return Err(Error::invalid(message));
        }
    }
    Ok(())
}
