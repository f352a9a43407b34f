//! `otep track`.

use std::{collections::BTreeSet, time::Duration};

use anyhow::{Result, bail};
use otep::{Format, Reader, Remedy, Timeline};
use otep_live::{Error, ErrorKind, Outcome, Query, Route, Source, Tracker};

use super::{
    convert::{Target, Writer},
    show,
};
use crate::{
    console::{Console, Status},
    ledger::Ledger,
    output::Output,
    settings::Settings,
    timelines::with_files,
    track_args::Track,
};

pub fn run(args: &Track, console: &mut Console) -> Result<()> {
    // All that can be wrong with the call is found before a request spends any quota.
    let settings = Settings::new(args.options.as_deref(), &args.set)?;
    let format = args.to.unwrap_or(Format::Otep);
    let target = Target::new(format, &settings)?;
    check_required_options(format, &settings)?;
    let mut writer = Writer { target: &target, output: Output::open(args.output.as_deref())? };
    let mut ledger = Ledger::open(args.report.as_deref())?;
    let tracker = tracker(args)?;

    let mut queries = Vec::new();
    let mut plans = Vec::new();
    let mut lacks_carrier = false;
    let mut aggregators = BTreeSet::new();
    for number in &args.numbers {
        let query = query(args, number);
        match tracker.routes(&query) {
            Ok(routes) => {
                if let Some(warning) = routes.first().and_then(Route::warning) {
                    console.warning(format!("{number}: {warning}"));
                }
                queries.push(query);
                plans.push((number, routes));
            }
            // A malformed number is bad input, and costs the others nothing.
            Err(error) if error.kind() == ErrorKind::Invalid => {
                console.error(Status::BadInput, format!("{number}: {error}"));
            }
            Err(error) => {
                lacks_carrier |= error.kind() == ErrorKind::UnknownCarrier;
                aggregators.extend(usable_aggregators(&tracker, &query));
                report_error(args, number, &error, console);
            }
        }
    }
    if lacks_carrier {
        console.note("`--carrier NAME` names the carrier, and `--via NAME` asks an aggregator");
    }
    for name in aggregators {
        console.note(format!("`--via {name}` asks an aggregator whose key is set"));
    }

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let results = runtime.block_on(tracker.track(&queries));
    if let Some(problem) = tracker.token_file_problem() {
        console.warning(format!("{problem}; OTEP_TOKEN_FILE names another place"));
    }
    for ((number, routes), result) in plans.into_iter().zip(results) {
        let timelines = match result {
            Ok(outcome) => timelines_of(outcome, number, &routes, &mut ledger, console),
            Err(error) => {
                report_error(args, number, &error, console);
                continue;
            }
        };
        for timeline in timelines {
            if args.to.is_some() {
                writer.write(target.project(timeline), &mut ledger, console)?;
            } else {
                let gap = if writer.output.is_empty() { "" } else { "\n" };
                writer.output.styled(&format!("{gap}{}", show::render(&timeline)))?;
            }
        }
    }
    writer.output.close(console)?;
    ledger.close(console)
}

fn check_required_options(format: Format, settings: &Settings) -> Result<()> {
    let mut missing = Vec::new();
    for option in format.options().filter(|option| option.required && !settings.has(option.key)) {
        missing.push(format!("`--set {}=VALUE` ({})", option.key, option.about));
    }
    if !missing.is_empty() {
        bail!("the format needs {}", missing.join(", "));
    }
    Ok(())
}

/// The names of the aggregators that could be asked with the credentials that are set.
fn usable_aggregators(tracker: &Tracker, query: &Query) -> Vec<&'static str> {
    let aggregators = Source::all().iter().filter(|source| source.is_aggregator());
    let names = aggregators.map(Source::name);
    names.filter(|name| tracker.route(&query.clone().with_via(*name)).is_ok()).collect()
}

fn tracker(args: &Track) -> Result<Tracker> {
    let mut reader = Reader::new().with_raw(args.raw);
    if let Some(zone) = &args.timezone {
        reader = reader.with_time_zone(zone.clone());
    }
    let mut builder = Tracker::builder()
        .with_credentials(args.credentials.load()?)
        .with_reader(with_files(reader, &args.crosswalk, &[])?)
        .with_advice(advice)
        .with_timeout(Duration::from_secs(args.timeout))
        .with_retries(args.retries);
    if let Some(path) = otep_live::default_token_file() {
        builder = builder.with_token_file(path);
    }
    Ok(builder.build()?)
}

fn query(args: &Track, number: &str) -> Query {
    let mut query = Query::new(number).with_register(args.register);
    if let Some(carrier) = &args.carrier {
        query = query.with_carrier(carrier);
    }
    if let Some(aggregator) = &args.via {
        query = query.with_via(aggregator);
    }
    query
}

/// The timelines of a number that was found. Anything else is reported.
fn timelines_of(
    outcome: Outcome,
    number: &str,
    routes: &[Route],
    ledger: &mut Ledger,
    console: &mut Console,
) -> Vec<Timeline> {
    let asked: Vec<_> = routes.iter().map(|route| route.source().title()).collect();
    let asked = asked.join(" or ");
    let message = match outcome {
        Outcome::Found(reading) => {
            let mut reading = reading.with_advice(advice);
            for error in &reading.errors {
                console.error(Status::BadInput, error.message());
            }
            // The ledger prints only so many notes, and this one must not be lost among them.
            let notices = &mut reading.accounts.notices;
            for mut notice in notices.extract_if(.., |own| own.kind == Outcome::OTHER_NUMBER) {
                notice.subject = Some(number.to_owned());
                console.warning(&notice);
                ledger.accounts.notices.push(notice);
            }
            ledger.add(reading.accounts, console);
            return reading.timelines;
        }
        Outcome::Failed(message) => message,
        Outcome::NotRegistered => {
            format!("not registered with {asked}; `--register` does that, and can cost money")
        }
        _ => format!("not found at {asked}; a new number can take some hours to appear"),
    };
    console.error(Status::BadInput, format!("{number}: {message}"));
    Vec::new()
}

fn report_error(args: &Track, number: &str, error: &Error, console: &mut Console) {
    let is_named = args.carrier.is_some() || args.via.is_some();
    let status = match error.kind() {
        ErrorKind::UnknownCarrier if is_named => Status::WrongCall,
        ErrorKind::NoCredentials | ErrorKind::Invalid => Status::WrongCall,
        _ => Status::BadInput,
    };
    console.error(status, format!("{number}: {error}"));
}

/// The usual advice, for the remedies that this command has a flag for.
fn advice(remedy: Remedy) -> Option<&'static str> {
    match remedy {
        Remedy::TimeZone => crate::advice::advice(remedy),
        _ => None,
    }
}
