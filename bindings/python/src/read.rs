//! Reading one document, or a file of them.

use std::{mem, sync::Mutex};

use otep::{Accounts, Crosswalk, Document, Documents, Encoding, ErrorKind, Limits, SourceFormat};
use pyo3::{exceptions::PyRuntimeError, prelude::*};

use crate::{
    error::{Failure, Result, advice, in_keyword, to_json},
    file::{Chunks, Raised},
    profile,
    timeline::Timeline,
};

/// The keywords of `otep.read`. Python gives every one.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    source: Option<String>,
    timezone: Option<String>,
    date_order: Option<String>,
    tracking_number: Option<String>,
    observed_at: Option<String>,
    raw: Option<bool>,
    forecasts: Option<bool>,
    crosswalks: Vec<String>,
    profiles: Vec<String>,
    otm_resource: Option<String>,
    encoding: Option<String>,
    sheet: Option<String>,
    max_document_bytes: Option<usize>,
    max_events: Option<usize>,
}

/// The SDK's reader, and the options for files.
#[pyclass(frozen, module = "otep._native")]
pub(crate) struct Reader {
    reader: otep::Reader,
    encoding: Option<Encoding>,
    sheet: Option<String>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(options: Options) -> Result<Self> {
        let mut limits = Limits::new();
        limits.document_bytes = options.max_document_bytes.unwrap_or(limits.document_bytes);
        limits.events = options.max_events.unwrap_or(limits.events);
        let mut reader = otep::Reader::new()
            .with_limits(limits)
            .with_raw(options.raw.unwrap_or_default())
            .with_forecasts(options.forecasts.unwrap_or_default());
        if let Some(source) = options.source {
            reader = reader.with_source(source.parse()?);
        }
        if let Some(zone) = options.timezone {
            reader = reader.with_time_zone(zone.parse()?);
        }
        if let Some(order) = options.date_order {
            reader = reader.with_date_order(order.parse()?);
        }
        if let Some(number) = options.tracking_number {
            reader = reader.with_tracking_number(number);
        }
        if let Some(time) = options.observed_at {
            reader = reader.with_observed_at(time.parse()?);
        }
        if let Some(resource) = options.otm_resource {
            reader = reader.with_otm_resource(resource.parse()?);
        }
        for text in &options.profiles {
            reader = reader.with_profile(profile(text)?);
        }
        for text in &options.crosswalks {
            let crosswalk = Crosswalk::from_json(text).map_err(|e| in_keyword("crosswalks", &e))?;
            reader = reader.with_crosswalk(crosswalk);
        }
        let encoding = options.encoding.as_deref().map(str::parse).transpose()?;
        Ok(Self { reader, encoding, sheet: options.sheet })
    }

    /// Reads the usual input, one JSON document in UTF-8, without the cost of splitting it.
    /// Anything else gives `None`, and needs a stream.
    fn read_json(&self, py: Python<'_>, data: &[u8]) -> Option<Reading> {
        if self.encoding.is_some() || !data.trim_ascii_start().starts_with(b"{") {
            return None;
        }
        let reading =
            py.detach(|| str::from_utf8(data).map(|text| self.reader.read_all(text))).ok()?;
        let may_be_several = reading
            .errors
            .iter()
            .any(|error| matches!(error.kind(), ErrorKind::Syntax | ErrorKind::TooLarge));
        if may_be_several { None } else { Some(reading.into()) }
    }

    /// Starts on a file. Text that Python has decoded comes as UTF-8, whatever it declares.
    fn stream(&self, next_chunk: Py<PyAny>, is_decoded: bool) -> Result<Stream> {
        let raised = Raised::default();
        let mut documents = Documents::new(Chunks::new(next_chunk, raised.clone()))
            .with_limits(self.reader.limits())
            .with_reader(&self.reader);
        if is_decoded {
            documents = documents.with_encoding("utf-8".parse()?);
        } else if let Some(encoding) = self.encoding {
            documents = documents.with_encoding(encoding);
        }
        if let Some(sheet) = &self.sheet {
            documents = documents.with_sheet(sheet);
        }
        let progress = Progress { documents, reader: self.reader.clone(), told: Vec::new() };
        Ok(Stream { progress: Mutex::new(progress), raised })
    }
}

/// What was read. Python takes the timelines out of it, and converts the rest when it is asked for.
#[pyclass(module = "otep._native")]
#[derive(Default)]
pub(crate) struct Reading {
    timelines: Vec<otep::Timeline>,
    errors: Vec<Failure>,
    accounts: Accounts,
    source: Option<SourceFormat>,
}

#[pymethods]
impl Reading {
    fn take_timelines(&mut self) -> Vec<Timeline> {
        mem::take(&mut self.timelines).into_iter().map(Timeline).collect()
    }

    fn errors<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.errors.iter().map(|failure| failure.to_exception(py)).collect()
    }

    fn accounts_json(&self) -> Result<String> {
        to_json(&self.accounts.clone().with_advice(advice))
    }

    fn source(&self) -> Option<&'static str> {
        self.source.map(SourceFormat::as_str)
    }
}

impl From<otep::Reading> for Reading {
    fn from(reading: otep::Reading) -> Self {
        let otep::Reading { timelines, errors, accounts, source, .. } = reading;
        Self { timelines, errors: errors.into_iter().map(Into::into).collect(), accounts, source }
    }
}

/// A file that is being read.
#[pyclass(frozen, module = "otep._native")]
pub(crate) struct Stream {
    progress: Mutex<Progress>,
    raised: Raised,
}

#[pymethods]
impl Stream {
    /// The next document's reading, or `None` at the end.
    fn read_next(&self, py: Python<'_>) -> PyResult<Option<Reading>> {
        self.run(py, Progress::read_next)
    }

    /// The documents that are left, as one reading.
    fn read_rest(&self, py: Python<'_>) -> PyResult<Reading> {
        self.run(py, Progress::read_rest)
    }
}

impl Stream {
    fn run<T: Send>(&self, py: Python<'_>, step: fn(&mut Progress) -> T) -> PyResult<T> {
        let outcome = py.detach(|| self.progress.try_lock().ok().map(|mut own| step(&mut own)));
        self.raised.check()?;
        outcome.ok_or_else(|| PyRuntimeError::new_err("the stream is being read elsewhere"))
    }
}

struct Progress {
    documents: Documents<Chunks>,
    reader: otep::Reader,
    /// The notices about the file that an earlier reading has had.
    told: Vec<otep::Notice>,
}

impl Progress {
    fn read_next(&mut self) -> Option<Reading> {
        let mut reading = match self.documents.next()? {
            Ok(document) => self.read(&document),
            Err(error) => Reading { errors: vec![error.into()], ..Reading::default() },
        };
        for notice in self.documents.notices() {
            if !self.told.contains(&notice) {
                self.told.push(notice.clone());
                reading.accounts.notices.push(notice);
            }
        }
        Some(reading)
    }

    fn read_rest(&mut self) -> Reading {
        // The reader has the words for an input with no document in it.
        let mut all = self.read_next().unwrap_or_else(|| self.reader.read_all("").into());
        while let Some(reading) = self.read_next() {
            all.timelines.extend(reading.timelines);
            all.errors.extend(reading.errors);
            all.accounts += reading.accounts;
            all.source = all.source.or(reading.source);
        }
        all
    }

    /// Reads a document, and counts its errors' lines in the file.
    fn read(&self, document: &Document) -> Reading {
        let mut reading = Reading::from(self.reader.read_all(document.text()));
        for failure in &mut reading.errors {
            if failure.position.is_some() || document.line() > 1 {
                failure.position = Some(document.position(failure.position.unwrap_or((1, 1))));
            }
        }
        reading
    }
}
