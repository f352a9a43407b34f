//! Every number of the reference's list is, or is not, its carrier's.

use anyhow::Result;
use otep::Check as CheckDigit;

use super::{Check, Reference};

pub fn check(reference: &Reference) -> Result<[Check; 2]> {
    let mut valid = Check::new("numbers: valid ones have their carrier");
    let mut invalid = Check::new("numbers: invalid ones do not");
    let mut firsts = 0;
    let text = reference.text("live/numbers.csv")?;
    for row in csv::Reader::from_reader(text.as_bytes()).deserialize() {
        let (carrier, number, is_valid, _format, _origin): (String, String, bool, String, String) =
            row?;
        let candidates = otep::detect(&number);
        let place = candidates.iter().position(|candidate| {
            candidate.carrier() == carrier && candidate.check() != CheckDigit::Failed
        });
        let complaint = format!("for {carrier}, found {candidates:?}");
        if !is_valid {
            invalid.require(&number, place.is_none(), &complaint);
            continue;
        }
        valid.require(&number, place.is_some(), &complaint);
        match (place, candidates.first()) {
            (Some(0), _) => firsts += 1,
            (Some(_), Some(first)) => {
                valid.notes.push(format!("{number}: {} comes before {carrier}", first.carrier()));
            }
            _ => {}
        }
    }
    valid.remark = format!("it is the first candidate for {firsts}");
    Ok([valid, invalid])
}
