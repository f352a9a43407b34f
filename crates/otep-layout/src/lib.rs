//! The language in which `otep` describes a carrier's reply: its syntax tree, and its one parser.
//!
//! The build script of `otep` parses the codebook's layouts with it, and the SDK parses a user's.
//! The manual's page on carriers describes the language.
//!
//! This crate serves `otep` and `otep-live` alone and makes no promise of a stable API.

pub mod api;
mod parse;
mod path;
mod syntax;
mod tree;
pub mod wording;

pub use parse::Error;
pub use syntax::*;
