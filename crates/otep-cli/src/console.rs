//! Standard error: errors, notices, the summary and progress. It also keeps the exit status.

use std::{collections::BTreeSet, fmt::Display, io::Write};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

pub const ERROR: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const NOTE: Style = AnsiColor::Cyan.on_default();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

/// Input of fewer bytes than this is done before a progress bar could be read.
const LONG_WORK: u64 = 32 << 20;

/// The exit status. The worst one seen counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    BadInput = 1,
    WrongCall = 2,
}

pub struct Console {
    is_quiet: bool,
    status: Status,
    progress: ProgressBar,
    /// The input files of which some part could not be read.
    pub partly_read: BTreeSet<String>,
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        Self {
            is_quiet,
            status: Status::Done,
            progress: ProgressBar::hidden(),
            partly_read: BTreeSet::new(),
        }
    }

    #[cfg(feature = "server")]
    pub fn is_quiet(&self) -> bool {
        self.is_quiet
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub fn error(&mut self, status: Status, message: impl Display) {
        self.raise(status);
        self.print(format_args!("{ERROR}error{ERROR:#}: {}", printable(message)));
    }

    #[cfg(feature = "live")]
    pub fn warning(&self, message: impl Display) {
        if !self.is_quiet {
            self.print(format_args!("{WARNING}warning{WARNING:#}: {}", printable(message)));
        }
    }

    pub fn note(&self, message: impl Display) {
        if !self.is_quiet {
            self.print(format_args!("{NOTE}note{NOTE:#}: {}", printable(message)));
        }
    }

    pub fn summary(&self, message: impl Display) {
        if !self.is_quiet {
            self.print(message);
        }
    }

    /// A bar for a file of `bytes`. It shows only on a terminal, and only for long work.
    pub fn progress(&mut self, bytes: u64) -> ProgressBar {
        let is_shown = bytes >= LONG_WORK && !self.is_quiet;
        self.progress = if is_shown { ProgressBar::new(bytes) } else { ProgressBar::hidden() };
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes} {eta}") {
            self.progress.set_style(style);
        }
        self.progress.clone()
    }

    fn print(&self, line: impl Display) {
        // If standard error is closed, there is nowhere left to say so.
        self.progress.suspend(|| writeln!(anstream::stderr(), "{line}").ok());
    }
}

/// The text without anything that could move the cursor, recolour a terminal or reorder a line.
pub fn printable(text: impl Display) -> String {
    let spaced = text.to_string().replace(['\n', '\t', '\u{2028}', '\u{2029}'], " ");
    spaced.replace(|c: char| c.is_control() || changes_direction(c), "")
}

/// Whether it is one of Unicode's marks that make text run right to left, or back.
fn changes_direction(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `1 event`, `2 events`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
