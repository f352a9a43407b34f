//! The SDK for another language.
