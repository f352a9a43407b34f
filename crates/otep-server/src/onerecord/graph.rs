//! From JSON-LD in any form to one compacted tree, with every statement that it made.

use std::{
    collections::{HashMap, HashSet, hash_map::Entry},
    thread,
};

use axum::http::StatusCode;
use oxjsonld::JsonLdParser;
use oxrdf::{
    Literal, NamedOrBlankNode, Quad, Term,
    vocab::{rdf, xsd},
};
use serde_json::{Map, Value, json};

use super::{API, CARGO};
use crate::{http::Problem, store::new_id};

/// What a relative IRI is resolved against. Without a base, the parser would drop its node.
const RELATIVE: &str = "otep://relative/";

/// A longer chain of nodes goes on under `@included`, so that the tree stays shallow.
const DEEPEST: usize = 16;

/// The parser recurses, and unoptimised it needs more stack for a deep document than tokio gives.
const STACK: usize = 16 << 20;

/// A node takes a thousand times the room in memory that `{}` takes in the text.
const MOST_VALUES: usize = 200_000;

/// Nodes in the document's order, each with its compacted properties. A link is `{"@id": …}`.
#[derive(Default)]
pub(super) struct Graph {
    /// Whether the document has `@graph` at its top.
    pub has_graph_member: bool,
    order: Vec<String>,
    nodes: HashMap<String, Map<String, Value>>,
}

impl Graph {
    /// No context is ever fetched. A blank node gets an id of its own, which then stays.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        // Every value but the outermost follows one of these.
        if text.bytes().filter(|byte| b",[{".contains(byte)).count() > MOST_VALUES {
            let detail: String =
                format!("the body has more than {MOST_VALUES} values; send it in parts");
            return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
        }
        let roomy: thread::Builder = thread::Builder::new().stack_size(STACK);
        thread::scope(|scope| roomy.spawn_scoped(scope, || Self::read(text)).ok()?.join().ok())
            .ok_or_else(|| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the work failed"))?
    }

    fn read(text: &str) -> Result<Self, Problem> {
        let fail = |cause: &dyn std::fmt::Display| {
            Problem::bad_request(format!(
                "not JSON-LD that can be read: {cause}; contexts are never fetched"
            ))
        };
        // This parser has a limit on depth.
        let has_graph_member: bool = serde_json::from_str::<Value>(text)
            .map_err(|error| fail(&error))?
            .get("@graph")
            .is_some();
        let parser: JsonLdParser =
            JsonLdParser::new().lenient().with_base_iri(RELATIVE).map_err(|e| fail(&e))?;
        let (mut graph, mut seen, mut blanks) = (
            Self { has_graph_member, ..Self::default() },
            HashSet::<Quad>::new(),
            HashMap::<String, String>::new(),
        );
        for quad in parser.for_slice(text.as_bytes()) {
            let quad: Quad = quad.map_err(|error| fail(&error))?;
            if !quad.predicate.as_str().contains(':') {
                return Err(fail(&format!("`{}` is in no context", quad.predicate.as_str())));
            }
            if !seen.insert(quad.clone()) {
                continue;
            }
            let mut id = |node: NamedOrBlankNode| -> Result<String, Problem> {
                Ok(match node {
                    NamedOrBlankNode::NamedNode(node) => {
                        node.as_str().trim_start_matches(RELATIVE).trim().to_owned()
                    }
                    blank => match blanks.entry(blank.to_string()) {
                        Entry::Occupied(known) => known.get().clone(),
                        Entry::Vacant(new) => new.insert(format!("internal:{}", new_id()?)).clone(),
                    },
                })
            };
            let (name, value): (String, Value) = match quad.object {
                Term::NamedNode(class) if quad.predicate == rdf::TYPE => {
                    ("@type".to_owned(), compact(class.as_str()).into())
                }
                Term::NamedNode(node) => {
                    (compact(quad.predicate.as_str()), json!({"@id": id(node.into())?}))
                }
                Term::BlankNode(node) => {
                    (compact(quad.predicate.as_str()), json!({"@id": id(node.into())?}))
                }
                Term::Literal(value) => (compact(quad.predicate.as_str()), literal(&value)),
            };
            graph.add(id(quad.subject)?, name, value);
        }
        Ok(graph)
    }

    fn add(&mut self, id: String, name: String, value: Value) {
        self.order.extend((!self.nodes.contains_key(&id)).then(|| id.clone()));
        match self.nodes.entry(id).or_default().entry(name).or_insert(Value::Null) {
            slot @ Value::Null => *slot = value,
            Value::Array(all) => all.push(value),
            first => *first = json!([first.take(), value]),
        }
    }

    /// The ids of the nodes that `is_wanted` takes.
    pub fn find(&self, is_wanted: impl Fn(&Map<String, Value>) -> bool) -> Vec<String> {
        self.order
            .iter()
            .filter(|id| self.nodes.get(*id).is_some_and(&is_wanted))
            .cloned()
            .collect()
    }

    /// The first node that no other links to, or else the first of all.
    pub fn root(&self) -> Option<String> {
        let all = self.nodes.values().flat_map(|node| node.values().flat_map(values));
        let linked: HashSet<&str> = all.filter_map(|value| value["@id"].as_str()).collect();
        self.order.iter().find(|id| !linked.contains(id.as_str())).or(self.order.first()).cloned()
    }

    /// The tree under `root`, which takes the id `iri`. What it does not reach is `@included`.
    pub fn into_tree(mut self, root: &str, iri: &str) -> Value {
        let mut tree: Value = self.embed(root, (root, iri), 0);
        let mut included: Vec<Value> = Vec::new();
        for id in std::mem::take(&mut self.order) {
            if self.nodes.contains_key(&id) {
                included.push(self.embed(&id, (root, iri), 1));
            }
        }
        if !included.is_empty() {
            tree["@included"] = included.into();
        }
        tree
    }

    /// Each node is written out once, and is a bare link wherever else it comes.
    fn embed(&mut self, id: &str, renamed @ (from, to): (&str, &str), depth: usize) -> Value {
        let mut tree: Value = json!({"@id": if id == from { to.to_owned() } else { compact(id) }});
        let mut node: Map<String, Value> =
            (depth < DEEPEST).then(|| self.nodes.remove(id)).flatten().unwrap_or_default();
        for (name, mut value) in node.shift_remove_entry("@type").into_iter().chain(node) {
            let all: &mut [Value] = match &mut value {
                Value::Array(all) => all,
                one => std::slice::from_mut(one),
            };
            for link in all {
                if let Some(target) = link["@id"].as_str() {
                    *link = self.embed(target, renamed, depth + 1);
                }
            }
            tree[name] = value;
        }
        tree
    }
}

/// A property's values, be they none, one or many.
pub(super) fn values(json: &Value) -> &[Value] {
    match json {
        Value::Null => &[],
        Value::Array(all) => all,
        one => std::slice::from_ref(one),
    }
}

/// The text of a literal, or the IRI of a link.
pub(super) fn text(json: &Value) -> Option<&str> {
    json.as_str().or(json["@value"].as_str()).or(json["@id"].as_str())
}

/// An IRI with our prefixes. A versioned namespace of IATA's is the plain one.
fn compact(iri: &str) -> String {
    let (namespace, name): (&str, &str) = iri.rsplit_once('#').unwrap_or_default();
    let is_of = |own: &str| {
        namespace
            .strip_prefix(own.trim_end_matches('#'))
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    };
    match iri.strip_prefix("otep:term:") {
        Some(term) => format!("otepx:{term}"),
        None if is_of(CARGO) => format!("cargo:{name}"),
        None if is_of(API) => format!("api:{name}"),
        None => iri.trim_start_matches(RELATIVE).to_owned(),
    }
}

fn literal(literal: &Literal) -> Value {
    let (text, kind) = (literal.value(), literal.datatype());
    let native: Option<Value> = match kind {
        xsd::STRING => Some(text.into()),
        xsd::BOOLEAN => text.parse::<bool>().ok().map(Value::from),
        xsd::INTEGER => text.parse::<i64>().ok().map(Value::from),
        // JSON-LD would take a whole number for an integer.
        xsd::DOUBLE => {
            text.parse::<f64>().ok().filter(|n| n.is_finite() && n.fract() != 0.0).map(Value::from)
        }
        _ => None,
    };
    native.unwrap_or_else(|| match literal.language() {
        Some(language) => json!({"@language": language, "@value": text}),
        None => json!({"@type": kind.as_str(), "@value": text}),
    })
}
