//! Takes credentials and tokens out of what a source sends back, since some echo a request.

use serde_json::Value;

use crate::request::percent_encode;

const MASK: &str = "[hidden]";

/// Real secrets are longer. A shorter one, as in a mock, would also match parts of numbers and codes.
const SHORTEST_IN_DATA: usize = 8;
const SHORTEST_IN_MESSAGES: usize = 4;

/// Every spelling in which a request carried a secret.
#[derive(Default)]
pub(crate) struct Secrets(Vec<String>);

impl Secrets {
    pub fn add(&mut self, secret: &str) {
        self.0.extend([secret.to_owned(), percent_encode(secret)]);
        // One secret can hold another, so the longer goes first.
        self.0.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    }

    pub fn hide_in_message(&self, text: &str) -> String {
        self.hide(text.to_owned(), SHORTEST_IN_MESSAGES)
    }

    /// It works on parsed JSON, so that no escape can disguise a secret.
    pub fn hide_in_json(&self, json: &mut Value) {
        match json {
            Value::String(text) => *text = self.hide(std::mem::take(text), SHORTEST_IN_DATA),
            Value::Array(items) => items.iter_mut().for_each(|item| self.hide_in_json(item)),
            Value::Object(members) => members.values_mut().for_each(|own| self.hide_in_json(own)),
            _ => {}
        }
    }

    fn hide(&self, mut text: String, shortest: usize) -> String {
        for secret in &self.0 {
            if secret.len() >= shortest && text.contains(secret) {
                text = text.replace(secret, MASK);
            }
        }
        text
    }
}
