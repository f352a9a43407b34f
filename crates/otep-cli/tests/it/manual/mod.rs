//! The README and the pages under `docs/`: their commands work, and their links lead somewhere.
//!
//! Each page's `sh` and `console` blocks run in order, in one shell and an empty folder. A `console`
//! block also shows what its commands print, with `…` for whatever is left out. A command must
//! succeed unless it is shown with an error. A comment on the line before a block changes that:
//!
//! - `<!-- times vary -->` lets digits and weekdays differ from those shown.
//! - `<!-- not run: REASON -->` leaves the block out. Its commands must be in [`NOT_RUN`].

use std::collections::BTreeSet;

use crate::otep;
use page::{Step, pages};
use shell::Shell;

mod links;
mod output;
mod page;
mod shell;

/// How each command starts that a test cannot run.
const NOT_RUN: [&str; 8] = [
    // These build or install.
    "cargo install ",
    "cargo test ",
    "cargo xtask ",
    "npm install ",
    "pip install ",
    "openapi-python-client ",
    // These need another organisation's server.
    "otep serve --oidc-issuer ",
    "otep subscription accept ",
];

#[test]
fn every_command_works_and_prints_what_is_shown() {
    let mut failures = Vec::new();
    let mut count = 0;
    for page in pages() {
        let steps: Vec<_> = page.steps().into_iter().filter(|step| step.is_run).collect();
        count += steps.len();
        let mut shell = Shell::start();
        for step in &steps {
            if let Err(problem) = check(&mut shell, step) {
                failures.push(format!("{}: {}\n{problem}", page.name, step.command));
                break;
            }
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
    assert!(count > 60, "only {count} commands were found");
}

fn check(shell: &mut Shell, step: &Step) -> Result<(), String> {
    if NOT_RUN.iter().any(|start| step.command.starts_with(start)) {
        return Err("put `<!-- not run: REASON -->` before its block".into());
    }
    let Some(outcome) = shell.run(&step.command)? else { return Ok(()) };
    let shows_error = step.shown.as_deref().is_some_and(output::has_error);
    let should_fail = shows_error && !step.command.contains(" || ");
    if outcome.succeeded == should_fail {
        let verb = if should_fail { "succeeded" } else { "failed" };
        return Err(format!("{verb}, and printed:\n{}", outcome.printed));
    }
    if let Some(shown) = &step.shown
        && !shell.has_skipped()
        && !output::matches(shown, &outcome.printed, step.times_vary)
    {
        return Err(format!("printed:\n{}\nbut the page shows:\n{shown}", outcome.printed));
    }
    Ok(())
}

#[test]
fn only_the_listed_commands_are_not_run() {
    let mut found = BTreeSet::new();
    for page in pages() {
        for Step { command, .. } in page.steps().into_iter().filter(|step| !step.is_run) {
            let start = NOT_RUN.into_iter().find(|start| command.starts_with(start));
            assert!(start.is_some(), "{}: `{command}` is neither run nor listed", page.name);
            found.extend(start);
            // Its flags can still be checked.
            if let Some(call) = command.strip_prefix("otep ") {
                let words = call.split_whitespace().filter(|word| *word != "\\");
                let run = otep(&words.chain(["--help"]).collect::<Vec<_>>(), "");
                assert_eq!(run.status, 0, "{}: {command}: {}", page.name, run.err);
            }
        }
    }
    assert_eq!(found, BTreeSet::from(NOT_RUN));
}

#[test]
fn no_command_hides_in_another_kind_of_block() {
    for page in pages() {
        for block in page.blocks().iter().filter(|block| !block.has_commands()) {
            for line in &block.lines {
                let starts = ["$ ", "otep ", "curl ", "cargo "];
                let is_command = starts.iter().any(|start| line.starts_with(start));
                assert!(!is_command, "{}: put `{line}` in an `sh` or `console` block", page.name);
            }
        }
    }
}
