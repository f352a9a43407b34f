//! The server's words for each of the SDK's remedies.
//!
//! The SDK says what is needed, as in "give a time zone". These words end that message, and say how
//! to give it here.

use otep::Remedy;

/// For a caller of the API, whose settings are query parameters.
pub(crate) fn for_api(remedy: Remedy) -> Option<&'static str> {
    words(remedy).api
}

/// For a visitor of the workbench, whose settings go in the form's Options field.
pub(crate) fn for_workbench(remedy: Remedy) -> Option<&'static str> {
    words(remedy).workbench
}

/// For an operator who uploads a file, whose settings are the fields of the form.
pub(crate) fn for_console(remedy: Remedy) -> Option<&'static str> {
    match remedy {
        Remedy::TimeZone => Some("fill in Time zone, and upload the file again"),
        Remedy::Source => Some("that is Source, under More options"),
        Remedy::DateOrder => Some("that is Date order, under More options"),
        Remedy::TrackingNumber => Some("that is Tracking number, under More options"),
        Remedy::ObservedAt => Some("that is Observed at, under More options"),
        Remedy::Sheet => Some("that is Sheet, under More options"),
        Remedy::Encoding => Some("that is Encoding, under More options"),
        Remedy::CodeList | Remedy::MemoryLimit => for_api(remedy),
        _ => None,
    }
}

/// For whoever reads a watch's error. A poll has only the server's own settings.
pub(crate) fn for_watches(remedy: Remedy) -> Option<&'static str> {
    match remedy {
        Remedy::TimeZone => Some("as in `otep serve --timezone America/Toronto`"),
        Remedy::MemoryLimit => for_api(remedy),
        _ => None,
    }
}

/// `None` is for a reader who can do nothing about it.
#[derive(Default)]
struct Words {
    api: Option<&'static str>,
    workbench: Option<&'static str>,
}

impl Words {
    fn new(api: &'static str, workbench: &'static str) -> Self {
        Self { api: Some(api), workbench: Some(workbench) }
    }

    fn for_both(words: &'static str) -> Self {
        Self::new(words, words)
    }
}

fn words(remedy: Remedy) -> Words {
    match remedy {
        Remedy::Source => Words::new("use `?from=SOURCE`", "put `from=SOURCE` in Options"),
        Remedy::TimeZone => Words::new(
            "as in `?timezone=America/Toronto`",
            "put `timezone=America/Toronto`, or another zone, in Options",
        ),
        Remedy::DateOrder => Words::new(
            "use `?date_order=dmy`, `mdy` or `ymd`",
            "put `date_order=dmy`, `mdy` or `ymd` in Options",
        ),
        Remedy::TrackingNumber => {
            Words::new("use `?tracking_number=NUMBER`", "put `tracking_number=NUMBER` in Options")
        }
        Remedy::ObservedAt => {
            Words::new("use `?observed_at=TIME`", "put `observed_at=TIME` in Options")
        }
        Remedy::Forecasts => Words::new("use `?forecasts=true`", "put `forecasts=true` in Options"),
        Remedy::OtmResource => Words::new(
            "as in `?resource=trips`",
            "put `resource=trips`, or another resource, in Options",
        ),
        Remedy::FormatOptions => {
            Words::new("add each to the query, as `key=value`", "put `key=value` in Options")
        }
        Remedy::CodeList => Words::for_both("see `/codebook.json`"),
        Remedy::MemoryLimit => Words::for_both("that is the server's `--request-memory`"),
        // The workbench has read and repaired the payload already.
        Remedy::Repair => Words { api: Some("`POST /api/v1/otep/ingest` does"), workbench: None },
        // The workbench is given text, and never a file.
        Remedy::Sheet => Words { api: Some("use `?sheet=NAME`"), workbench: None },
        Remedy::Encoding => Words { api: Some("`?encoding=NAME` names another"), workbench: None },
        // Crosswalks, profiles and the other limits are fixed when the server starts.
        _ => Words::default(),
    }
}
