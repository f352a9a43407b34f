//! `otep convert` and `otep merge`.

use anyhow::{Result, bail};
use otep::{ErrorKind, Format, FormatOptions, Merged, Merger, Timeline};

use super::read::each_timeline;
use crate::{
    args::Convert,
    console::{Console, Status},
    input,
    ledger::Ledger,
    output::Output,
    settings::Settings,
};

pub fn convert(args: &Convert, console: &mut Console) -> Result<()> {
    let settings = Settings::new(args.writing.options.as_deref(), &args.writing.set)?;
    let mut writer: Writer = Writer::open(args, &settings.options)?;
    let mut ledger: Ledger = Ledger::open(args.reading.report.as_deref())?;
    each_timeline(
        (&args.files.files, &args.reading, settings.resource),
        &mut ledger,
        console,
        |timeline, ledger, console| writer.write(&timeline, ledger, console),
    )?;
    writer.output.close(console)?;
    ledger.close(console)
}

pub fn merge(args: &Convert, console: &mut Console) -> Result<()> {
    let settings = Settings::new(args.writing.options.as_deref(), &args.writing.set)?;
    let mut writer: Writer = Writer::open(args, &settings.options)?;
    let mut ledger: Ledger = Ledger::open(args.reading.report.as_deref())?;
    let profiles = input::profiles(&args.reading.profile)?.into_iter();
    let mut merger: Merger = profiles.fold(Merger::new(), Merger::with_profile);
    each_timeline(
        (&args.files.files, &args.reading, settings.resource),
        &mut ledger,
        console,
        |timeline, _, _| {
            merger.add(timeline);
            Ok(())
        },
    )?;

    let Merged { timelines, accounts, .. } = merger.finish();
    ledger.accounts.then_merged(accounts);
    for timeline in &timelines {
        writer.write(timeline, &mut ledger, console)?;
    }
    writer.output.close(console)?;
    ledger.close(console)
}

struct Writer {
    format: Format,
    options: FormatOptions,
    /// Whether an option that the format always needs was not given.
    lacks_option: bool,
    output: Output,
}

impl Writer {
    fn open(args: &Convert, settings: &[(String, String)]) -> Result<Self> {
        let format: Format = args.writing.to;
        let mut options = FormatOptions::new();
        settings.iter().try_for_each(|(key, value)| options.set(key, value))?;
        let is_given = |key: &str| settings.iter().any(|(given, _)| given == key);
        let lacks_option: bool = format.options().any(|o| o.required && !is_given(o.key));
        Ok(Self {
            format,
            options,
            lacks_option,
            output: Output::open(args.files.output.as_deref())?,
        })
    }

    fn write(
        &mut self,
        timeline: &Timeline,
        ledger: &mut Ledger,
        console: &mut Console,
    ) -> Result<()> {
        match timeline.project_with(self.format, &self.options) {
            Ok(projection) => {
                ledger.skip(projection.skipped());
                if self.format == Format::Csv {
                    if timeline.events.is_empty() {
                        console.note(format!("{}: has no events, and so no row", timeline.subject));
                    }
                    self.options.header = Some(false);
                    self.output.plain(projection.document())?;
                } else {
                    self.output.json(projection.document())?;
                }
            }
            // Every other timeline would fail in the same way.
            Err(error) if self.lacks_option || error.kind() == ErrorKind::InvalidOption => {
                bail!(error)
            }
            Err(error) => console.error(Status::BadInput, error),
        }
        Ok(())
    }
}
