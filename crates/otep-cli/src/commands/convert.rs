//! `otep convert` and `otep merge`.

use anyhow::{Result, bail};
use otep::{
    Accounts, ErrorKind, Format, FormatOptions, Merged, Merger, Projection, Subject, Timeline,
};

use crate::{
    advice::advice,
    args::Convert,
    console::{Console, Status},
    input,
    ledger::Ledger,
    output::Output,
    settings::Settings,
    timelines::Sources,
};

pub fn convert(args: &Convert, console: &mut Console) -> Result<()> {
    let settings = Settings::new(args.writing.options.as_deref(), &args.writing.set)?;
    let target = Target::new(args.writing.to, &settings)?;
    let mut writer = Writer::open(args, &target)?;
    let mut ledger = Ledger::open(args.reading.report.as_deref())?;
    sources(args, &settings).each_timeline(
        &mut ledger,
        console,
        |timeline| target.project(timeline),
        |projected, ledger, console| writer.write(projected, ledger, console),
    )?;
    writer.output.close(console)?;
    ledger.close(console)
}

pub fn merge(args: &Convert, console: &mut Console) -> Result<()> {
    let settings = Settings::new(args.writing.options.as_deref(), &args.writing.set)?;
    let target = Target::new(args.writing.to, &settings)?;
    let mut writer = Writer::open(args, &target)?;
    let mut ledger = Ledger::open(args.reading.report.as_deref())?;
    let mut merger = Merger::new();
    for profile in input::profiles(&args.reading.profile)? {
        merger = merger.with_profile(profile);
    }
    sources(args, &settings).each_timeline(
        &mut ledger,
        console,
        |timeline| timeline,
        |timeline, _, _| {
            merger.add(timeline);
            Ok(())
        },
    )?;

    let Merged { timelines, accounts, .. } = merger.finish();
    ledger.accounts.then_merged(accounts);
    for timeline in timelines {
        writer.write(target.project(timeline), &mut ledger, console)?;
    }
    writer.output.close(console)?;
    ledger.close(console)
}

fn sources<'a>(args: &'a Convert, settings: &Settings) -> Sources<'a> {
    Sources { files: &args.files.files, flags: &args.reading, resource: settings.resource }
}

/// The format to write, with its options.
pub(super) struct Target {
    format: Format,
    options: FormatOptions,
    /// For a table, the header. It is written once, and not with each timeline.
    header: Option<String>,
    /// Whether an option that the format always needs was not given.
    lacks_option: bool,
}

pub(super) struct Projected {
    projection: otep::Result<Projection>,
    /// The subject, if its timeline has no events.
    eventless: Option<Subject>,
}

impl Target {
    pub fn new(format: Format, settings: &Settings) -> Result<Self> {
        let mut options = FormatOptions::new();
        for (key, value) in &settings.options {
            options.set(key, value)?;
        }
        let mut header = None;
        if format == Format::Csv {
            header = Some(Timeline::new("").project_with(format, &options)?.into_document());
        }
        options.header = Some(false);
        let lacks_option =
            format.options().any(|option| option.required && !settings.has(option.key));
        Ok(Self { format, options, header, lacks_option })
    }

    pub fn project(&self, timeline: Timeline) -> Projected {
        let projection = timeline.project_with(self.format, &self.options);
        let eventless = if timeline.events.is_empty() { Some(timeline.subject) } else { None };
        Projected { projection, eventless }
    }
}

pub(super) struct Writer<'a> {
    pub target: &'a Target,
    pub output: Output,
}

impl<'a> Writer<'a> {
    fn open(args: &Convert, target: &'a Target) -> Result<Self> {
        Ok(Self { target, output: Output::open(args.files.output.as_deref())? })
    }

    pub fn write(
        &mut self,
        projected: Projected,
        ledger: &mut Ledger,
        console: &mut Console,
    ) -> Result<()> {
        let projection = match projected.projection {
            Ok(projection) => projection,
            // Every other timeline would fail in the same way.
            Err(error) if self.target.lacks_option || error.kind() == ErrorKind::InvalidOption => {
                bail!(error)
            }
            Err(error) => {
                console.error(Status::BadInput, error.with_advice(advice));
                return Ok(());
            }
        };
        ledger.skip(projection.skipped());
        if !projection.notices().is_empty() {
            let mut accounts = Accounts::default();
            accounts.notices = projection.notices().to_vec();
            ledger.add(accounts.with_advice(advice), console);
        }
        let Some(header) = &self.target.header else {
            if self.target.format.is_json() {
                return self.output.json(projection.document());
            }
            self.output.plain(projection.document().trim_end())?;
            return self.output.plain("\n");
        };
        if let Some(subject) = projected.eventless {
            console.note(format!("{subject}: has no events, and so no row"));
        }
        if self.output.is_empty() {
            self.output.plain(header)?;
        }
        self.output.plain(projection.document())
    }
}
