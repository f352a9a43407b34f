//! Checks the SDK against files that others publish: schemas, code lists, vectors and examples.

mod carriers;
mod codes;
mod corpus;
mod dcsa;
mod epcis;
mod framing;
mod iftsta;
mod live;
mod numbers;
mod onerecord;
mod otm;
mod otm_schema;
mod places;
mod projections;
mod pushes;
mod reference;
mod server;
mod x12;

use anyhow::{Result, anyhow, ensure};
use reference::Reference;

const MOST_FAILURES_SHOWN: usize = 8;

/// One line of the table.
struct Check {
    name: String,
    passed: usize,
    failures: Vec<String>,
    remark: String,
    /// Lines to print under it.
    notes: Vec<String>,
}

impl Check {
    fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            passed: 0,
            failures: Vec::new(),
            remark: String::new(),
            notes: Vec::new(),
        }
    }

    fn record(&mut self, case: &str, outcome: Result<()>) {
        match outcome {
            Ok(()) => self.passed += 1,
            Err(error) => self.failures.push(format!("{case}: {error:#}")),
        }
    }

    /// Records a case that fails with `complaint` unless `holds`.
    fn require(&mut self, case: &str, holds: bool, complaint: &str) {
        self.record(case, if holds { Ok(()) } else { Err(anyhow!("{complaint}")) });
    }

    fn print(&self, name_width: usize) {
        let Self { name, passed, failures, remark, notes } = self;
        let verdict = if self.is_passed() { "ok" } else { "FAILED" };
        let score = format!("{passed}/{}", passed + failures.len());
        println!("{}", format!("{verdict:6} {name:name_width$} {score:>9}  {remark}").trim_end());
        for note in notes {
            println!("         {note}");
        }
        for failure in failures.iter().take(MOST_FAILURES_SHOWN) {
            println!("         {failure:.400}");
        }
    }

    /// A check that found nothing to check has not passed.
    fn is_passed(&self) -> bool {
        self.failures.is_empty() && self.passed > 0
    }
}

pub fn run() -> Result<()> {
    let reference = Reference::from_environment()?;
    let mut cases = corpus::all()?;
    let mut of_carriers = carriers::check(&reference, "carriers", &mut cases)?;
    of_carriers.extend(carriers::check(&reference, "more-carriers", &mut cases)?);
    of_carriers.push(dcsa::samples(&reference, &mut cases)?);

    let mut checks = projections::check(&reference, &cases)?;
    checks.extend(dcsa::check(&reference, &cases)?);
    checks.extend(epcis::check(&reference)?);
    checks.extend(onerecord::check(&reference, &cases)?);
    checks.extend(otm::check(&reference)?);
    checks.extend(iftsta::check(&reference, &cases)?);
    checks.extend(live::check(&reference)?);
    checks.extend(places::check(&reference)?);
    checks.extend(numbers::check(&reference)?);
    checks.extend(pushes::check(&reference)?);
    checks.extend(server::check(&reference)?);
    checks.extend(x12::check(&reference, &cases)?);
    checks.extend(of_carriers);
    checks.extend(codes::check(&reference)?);

    let width = checks.iter().map(|check| check.name.len()).max().unwrap_or(0);
    for check in &checks {
        check.print(width);
    }
    let failed = checks.iter().filter(|check| !check.is_passed()).count();
    ensure!(failed == 0, "{failed} of {} checks failed", checks.len());
    Ok(())
}
