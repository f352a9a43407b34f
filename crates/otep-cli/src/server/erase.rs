//! `otep erase`.

use anyhow::Result;
use otep_server::{ErrorKind, Store};

use crate::console::{Console, Status};

pub async fn run(store: &Store, number: &str, console: &mut Console) -> Result<()> {
    let erased = match store.erase_and_report(number).await {
        Err(error) if error.kind() == ErrorKind::NotPurged => {
            console.error(Status::BadInput, format!("{number}: {error}"));
            return Ok(());
        }
        outcome => outcome?,
    };
    if !erased.was_stored {
        let hint = match store.find_number(number).await? {
            Some(stored) => format!("; did you mean {stored}?"),
            None => String::new(),
        };
        console.error(Status::BadInput, format!("nothing is stored under {number}{hint}"));
        return Ok(());
    }
    for (resource, id) in &erased.shared {
        console.note(format!(
            "kept {resource}/{}, which other OTM entities have too",
            id.escape_debug()
        ));
    }
    console.summary(format!("erased {number}"));
    Ok(())
}

pub async fn lift(store: &Store, number: &str, console: &mut Console) -> Result<()> {
    if store.lift_erasure(number).await? {
        console.summary(format!("the OTM API takes the consignments of {number} again"));
    } else {
        console.error(Status::BadInput, format!("nothing of {number} is kept out"));
    }
    Ok(())
}
