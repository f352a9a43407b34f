//! The UN/CEFACT Consignment Status Report (D23B), the JSON counterpart of IFTSTA.

#[cfg(feature = "read")]
mod read;
mod write;

#[cfg(feature = "read")]
pub(crate) use read::SOURCE;
pub(crate) use write::TARGET;

/// The member that carries one of our terms. The schema lets members that start with `x-` pass.
fn member(term: &'static str) -> String {
    super::terms::separated("x-otep-", if term == "statusCode" { "status" } else { term }, '-')
}
