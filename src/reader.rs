//! The way in for every source: it parses a document, detects the source, and runs the engine.

use std::sync::{Arc, atomic::AtomicBool};

use crate::{
    Accounts, Advice, Crosswalk, DateOrder, Error, ErrorKind, Limits, Profile, Remedy, Result,
    SourceFormat, Timeline, Timestamp, Zone, formats,
    json::{self, Json},
    read::{Batch, Findings, Meter, Settings, Syntax, silence},
    source::Form,
};

/// About how much memory it takes to say why a document gives no timeline.
const REASON_BYTES: usize = 400;

/// Reads tracking data in any known format into normalised timelines.
///
/// A reader forgives what it can, and lists each repair in the accounts. It never guesses silently.
///
/// ```
/// let reading = otep::Reader::new().with_time_zone("America/Toronto".parse()?).read(r#"{
///     "otep_version": "0.1", "profile": "parcel", "subject": {"tracking_number": "SR123"},
///     "events": [{"occurred_at": "2026-06-10 09:30", "status_code": "Picked Up",
///                 "source": {"type": "self_delivery"}}]
/// }"#)?;
/// let event = &reading.timelines[0].events[0];
/// assert_eq!(event.occurred_at.to_string(), "2026-06-10T09:30:00-04:00");
/// assert_eq!(event.status_code, Some(otep::StatusCode::PickedUp));
/// assert!(reading.accounts.is_balanced());
/// # Ok::<(), otep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    source: Option<SourceFormat>,
    settings: Settings,
    cancelled: Option<Arc<AtomicBool>>,
}

/// What a [`Reader`] got out of one document.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// A normalised timeline for each shipment that could be read.
    pub timelines: Vec<Timeline>,
    /// What failed beside them, such as a number that the carrier did not find.
    pub errors: Vec<Error>,
    /// Where every scan went.
    pub accounts: Accounts,
    /// The format of the document, or of its first item if it is an array of documents.
    pub source: Option<SourceFormat>,
}

/// The reading of one document.
struct Run<'r> {
    reader: &'r Reader,
    meter: Meter<'r>,
    findings: Findings,
    source: Option<SourceFormat>,
}

impl Reading {
    /// Ends each error, skip and notice with your program's own words for its [`Remedy`].
    #[must_use]
    pub fn with_advice(self, advice: Advice) -> Self {
        let errors = self.errors.into_iter().map(|error| error.with_advice(advice)).collect();
        Self { errors, accounts: self.accounts.with_advice(advice), ..self }
    }
}

impl Reader {
    /// A reader that detects the source.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this source, rather than detecting one.
    #[must_use]
    pub fn with_source(self, source: SourceFormat) -> Self {
        Self { source: Some(source), ..self }
    }

    /// The zone of every time that comes without an offset. It goes before a scan's place.
    #[must_use]
    pub fn with_time_zone(mut self, zone: Zone) -> Self {
        self.settings.zone = Some(zone);
        self
    }

    /// How to read a date such as `03/04/2026`.
    #[must_use]
    pub fn with_date_order(mut self, order: DateOrder) -> Self {
        self.settings.date_order = Some(order);
        self
    }

    /// The tracking number for a document that names none.
    #[must_use]
    pub fn with_tracking_number(mut self, number: impl Into<String>) -> Self {
        self.settings.tracking_number = Some(number.into());
        self
    }

    /// Whether to keep each scan in `source.raw`. It can hold personal data, so the default is no.
    #[must_use]
    pub fn with_raw(mut self, keeps_raw: bool) -> Self {
        self.settings.keeps_raw = keeps_raw;
        self
    }

    /// Makes another profile known.
    #[must_use]
    pub fn with_profile(mut self, profile: Profile) -> Self {
        self.settings.profiles.add(profile);
        self
    }

    /// Adds rules or a source of your own. The crosswalk that is given last is tried first.
    #[must_use]
    pub fn with_crosswalk(mut self, crosswalk: Crosswalk) -> Self {
        self.settings.crosswalks.insert(0, crosswalk);
        self
    }

    /// The time of the poll, for a current status that comes with no time of its own.
    #[must_use]
    pub fn with_observed_at(mut self, at: Timestamp) -> Self {
        self.settings.observed_at = Some(at);
        self
    }

    /// Whether the plans and estimates of OTM and X12 become forecast events. The default is no.
    #[must_use]
    pub fn with_forecasts(mut self, keeps_forecasts: bool) -> Self {
        self.settings.keeps_forecasts = keeps_forecasts;
        self
    }

    /// Takes other limits than the default ones.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Gives up, with [`ErrorKind::Cancelled`], soon after another thread sets this flag.
    #[must_use]
    pub fn with_cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    /// Reads OTM of this resource, for a document whose members do not show it.
    #[cfg(feature = "otm")]
    #[must_use]
    pub fn with_otm_resource(mut self, resource: crate::otm::Resource) -> Self {
        self.settings.otm_resource = Some(resource);
        self.with_source(SourceFormat::Otm)
    }

    /// The limits that it holds each document to.
    pub fn limits(&self) -> Limits {
        self.settings.limits
    }

    /// Whether a rule knows an event that was read earlier and has no status, detail or reason.
    ///
    /// Some rules leave a scan so on purpose. This tells those scans from the ones that
    /// [`Accounts::unknown_codes`] lists, once the accounts are gone. An event keeps neither its
    /// source nor every field that rules test, so the answer can be wrong for a rare code.
    ///
    /// ```
    /// let table = "tracking_number,time,status\nSR1,2026-06-10T09:30:00Z,Q7";
    /// let reader = otep::Reader::new();
    /// let event = &reader.read(table)?.timelines[0].events[0];
    /// assert!(!reader.has_rule_for(event));
    ///
    /// let rules = r#"{"name": "csv", "rules": [{"when": {"status": "Q7"}, "status": null}]}"#;
    /// assert!(reader.with_crosswalk(otep::Crosswalk::from_json(rules)?).has_rule_for(event));
    /// # Ok::<(), otep::Error>(())
    /// ```
    pub fn has_rule_for(&self, event: &crate::Event) -> bool {
        let mut built_in = Vec::new();
        for source in SourceFormat::ALL {
            built_in.extend(source.usual_form().definition.crosswalk);
        }
        crate::read::crosswalk::has_rule_for(event, &self.settings.crosswalks, &built_in)
    }

    /// Reads one document of JSON, XML, CSV or EDI, or a JSON array of documents.
    ///
    /// # Errors
    ///
    /// Nothing in it could be read: it is malformed, in no known format, or a carrier's error reply.
    /// When only a part fails, the rest is returned and the failure is in [`Reading::errors`].
    pub fn read(&self, text: &str) -> Result<Reading> {
        let reading = self.read_all(text);
        match reading.errors.first() {
            Some(first) if reading.timelines.is_empty() => Err(first.clone()),
            _ => Ok(reading),
        }
    }

    /// As [`Reader::read`], but every failure is in [`Reading::errors`], beside the accounts.
    pub fn read_all(&self, text: &str) -> Reading {
        self.run(|run| run.read_text(text.trim_start_matches('\u{feff}')))
    }

    /// As [`Reader::read_all`], for JSON that is parsed already. The values are read as one array.
    ///
    /// ```
    /// let timeline = serde_json::json!({
    ///     "otep_version": "0.1",
    ///     "profile": "parcel",
    ///     "subject": {"tracking_number": "SR123"},
    ///     "events": [],
    /// });
    /// let reading = otep::Reader::new().read_values([timeline]);
    /// assert_eq!(reading.timelines[0].subject.to_string(), "SR123");
    /// ```
    pub fn read_values(&self, values: impl IntoIterator<Item = serde_json::Value>) -> Reading {
        let limits = &self.settings.limits;
        self.run(|run| {
            let json = json::Importer::new(limits).import_array(values, 0)?;
            limits.check_items(1 + json.count_items())?;
            run.read_json(json)
        })
    }

    fn run(&self, read: impl FnOnce(&mut Run<'_>) -> Result<()>) -> Reading {
        let meter = Meter::new(self.settings.limits, self.cancelled.as_deref());
        let mut run = Run { reader: self, meter, findings: Findings::default(), source: None };
        let outcome = read(&mut run);
        if let Err(error) = run.meter.check() {
            // A part of a document would give timelines with holes.
            return Reading { errors: vec![error], source: run.source, ..Reading::default() };
        }
        // An empty array reaches no source.
        if outcome.is_ok() && run.findings.count() == 0 {
            run.findings.note_empty();
        }
        let Findings { timelines, mut errors, accounts } = run.findings;
        errors.extend(outcome.err());
        Reading { timelines, errors, accounts, source: run.source }
    }

    fn detect(&self, json: &Json<'_>, syntax: Syntax) -> Option<Form> {
        SourceFormat::detect(json, syntax, self.source, &self.settings)
    }

    /// Whether to try for OTEP's types at once, with no tree between. A user's layout goes first.
    fn may_read_directly(&self) -> bool {
        match self.source {
            Some(source) => source == SourceFormat::Otep,
            None => !self.settings.crosswalks.iter().any(Crosswalk::has_layout),
        }
    }

    fn check_items<'j>(
        &self,
        roots: impl IntoIterator<Item = &'j Json<'j>>,
        text: &str,
    ) -> Result<()> {
        let limits = self.settings.limits;
        // Most texts are too short to have too many, and need no count.
        if limits.check_items(text.len()).is_ok() {
            return Ok(());
        }
        limits.check_items(roots.into_iter().map(|root| 1 + root.count_items()).sum())
    }

    fn unrecognized(&self, found: &str) -> Error {
        let (message, remedy) = match self.source {
            Some(source) => {
                let title = source.title();
                let advice = "name another source, or none to have it detected";
                (format!("found {found} that is not {title}; {advice}"), Remedy::Source)
            }
            None => {
                let advice = "a crosswalk can describe it";
                (format!("found {found} in no known format; {advice}"), Remedy::Crosswalk)
            }
        };
        Error::new(ErrorKind::Unrecognized, message).with_remedy(remedy)
    }
}

impl Run<'_> {
    fn read_text(&mut self, text: &str) -> Result<()> {
        let settings = &self.reader.settings;
        settings.limits.check_size(text.len())?;
        if self.reader.may_read_directly()
            && let Some(shipment) = formats::otep::read_directly(text, settings)
        {
            self.run_source(SourceFormat::Otep.usual_form(), |batch| batch.add(shipment));
            return Ok(());
        }
        #[cfg(feature = "xml")]
        if text.trim_start().starts_with('<') {
            return self.read_xml(text);
        }
        #[cfg(feature = "freight")]
        if crate::edi::Syntax::of(text).is_some() {
            return self.read_edi(text);
        }
        match Json::parse_within(text, &settings.limits) {
            Ok(json) => {
                self.reader.check_items([&json], text)?;
                self.read_json(json)
            }
            Err(error) if json::starts(text) || text.trim().is_empty() => Err(error),
            Err(error) => {
                let text = Json::from(text);
                let form = self.reader.detect(&text, Syntax::Text).ok_or(error)?;
                self.read_as(form, text);
                Ok(())
            }
        }
    }

    /// One interchange can hold messages of several kinds, and each source reads its own.
    #[cfg(feature = "freight")]
    fn read_edi(&mut self, text: &str) -> Result<()> {
        let Reader { source: only, settings, .. } = self.reader;
        for &source in SourceFormat::ALL {
            let json = Json::from(text);
            if only.is_none_or(|only| only == source)
                && source != SourceFormat::Custom
                && let Some(form) =
                    SourceFormat::detect(&json, Syntax::Text, Some(source), settings)
            {
                self.read_as(form, json);
            }
        }
        match (self.source, only) {
            (Some(_), _) => Ok(()),
            (None, Some(_)) => Err(self.reader.unrecognized("EDI")),
            (None, None) => {
                let message =
                    "found EDI with no status message; give an X12 214 or 315, or an IFTSTA";
                Err(Error::new(ErrorKind::Unrecognized, message))
            }
        }
    }

    #[cfg(feature = "xml")]
    fn read_xml(&mut self, text: &str) -> Result<()> {
        let roots = crate::read::xml::parse(text, &self.reader.settings.limits)?;
        self.reader.check_items(roots.iter().map(|root| &root.tree), text)?;
        for crate::read::xml::Root { tree: root, text } in roots {
            if let Some(form) = self.reader.detect(&root, Syntax::Xml) {
                self.read_as(form, root);
            } else if let Some(form) = self.reader.detect(&root, Syntax::XmlText) {
                // The source builds a tree of its own, and needs the room.
                drop(root);
                self.read_as(form, text.into());
            } else if let Some(words) =
                root.str("Fault.faultstring").or(root.str("Fault.Reason.Text"))
            {
                // A fault of SOAP 1.1 or 1.2 has the same shape at every service.
                self.findings.errors.push(silence::service_error(words));
            } else {
                self.findings.errors.push(self.reader.unrecognized("XML"));
            }
        }
        Ok(())
    }

    fn read_json(&mut self, mut json: Json<'_>) -> Result<()> {
        if let Some(form) = self.reader.detect(&json, Syntax::Json) {
            // Several carriers' errors have a shape that every other API has too.
            if self.reader.source.is_none()
                && form.source != SourceFormat::Custom
                && let Some(error) = silence::anyones_error(&json)
            {
                return Err(error);
            }
            self.read_as(form, json);
            return Ok(());
        }
        if let Json::Array(documents) = json {
            for (number, document) in (1..).zip(documents) {
                if let Err(error) = self.read_json(document) {
                    self.findings.errors.push(error.about(format!("item {number}")));
                }
            }
            return Ok(());
        }
        // The publisher's service wraps its answers.
        if json.has("data") && (json.has("format") || json.has("result")) {
            return self.read_json(json.take("data"));
        }
        let error = self.reader.unrecognized(json.kind());
        match formats::custom::misfit(&json, &self.reader.settings) {
            Some(why) => Err(error.about(why)),
            None => Err(error),
        }
    }

    /// Every source but well-formed OTEP is read here, and none gives nothing without a reason.
    fn read_as(&mut self, form: Form, json: Json<'_>) {
        if !self.meter.charge_tree(&json) {
            return;
        }
        // Only a document that gives nothing needs `lists_nothing`, but by then the source has
        // consumed the tree. The check is cheap, since it does not look inside lists.
        let (before, lists_nothing) = (self.findings.count(), silence::lists_nothing(&json));
        self.run_source(form, |batch| (form.definition.read)(json, batch));
        if self.findings.count() > before || !self.meter.charge(REASON_BYTES) {
            return;
        }
        if lists_nothing {
            self.findings.note_empty();
        } else {
            self.findings.fail_unread(form.definition.title);
        }
    }

    fn run_source(&mut self, form: Form, read: impl FnOnce(&mut Batch<'_>)) {
        let Form { source, definition } = form;
        self.source.get_or_insert(source);
        let settings = &self.reader.settings;
        let mut batch =
            Batch::new(settings, source.as_str(), definition, &self.meter, &mut self.findings);
        read(&mut batch);
        batch.finish();
    }
}
