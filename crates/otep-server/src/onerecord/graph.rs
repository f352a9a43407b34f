//! From JSON-LD in any form to one compacted tree, with every statement that it made.

use std::collections::{HashMap, HashSet};

use otep::{
    Limits,
    jsonld::{Document, Literal, Object, Statement},
};
use serde_json::{Map, Value, json};

use super::{API, CARGO, XSD};
use crate::{budget::Budget, http::Problem, ontology::values, store::new_id};

/// A longer chain of nodes goes on under `@included`, so that the tree stays shallow.
const DEEPEST: usize = 16;

/// A statement in the graph and then in the tree, with the node that it may start.
const STATEMENT: usize = 1200;

/// A text is in the statements, the tree, the stored row and the database's copy of that.
const TEXT_COPIES: usize = 6;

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
    pub fn parse(text: &str, budget: &Budget) -> Result<Self, Problem> {
        // Every value but the outermost follows one of these.
        if text.bytes().filter(|byte| b",[{".contains(byte)).count() > MOST_VALUES {
            let detail = format!("the body has more than {MOST_VALUES} values; send it in parts");
            return Err(Problem::too_large(detail));
        }
        let document = Document::parse(text, &budget.limits(Limits::new()))?;
        let text_bytes = document.statements.iter().map(Statement::text_bytes).sum::<usize>();
        budget.spend(STATEMENT * document.statements.len() + TEXT_COPIES * text_bytes)?;

        let mut graph = Self { has_graph_member: document.has_graph_member, ..Self::default() };
        let mut blanks = HashMap::new();
        for Statement { subject, predicate, object, .. } in document.statements {
            let value = match object {
                Object::Node(class) if predicate == "@type" => compact(&class).into(),
                _ if !predicate.contains(':') => {
                    return Err(Problem::bad_request(format!(
                        "not JSON-LD that can be read: `{predicate:.100}` is in no context"
                    )));
                }
                Object::Node(id) => json!({"@id": lasting_id(id, &mut blanks)?}),
                Object::Literal(value) => literal(value),
            };
            graph.add(lasting_id(subject, &mut blanks)?, compact(&predicate), value);
        }
        Ok(graph)
    }

    fn add(&mut self, id: String, name: String, value: Value) {
        if !self.nodes.contains_key(&id) {
            self.order.push(id.clone());
        }
        // One value stands alone, and a second makes it a list.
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
        let mut linked = HashSet::new();
        for property in self.nodes.values().flat_map(Map::values) {
            linked.extend(values(property).iter().filter_map(|value| value["@id"].as_str()));
        }
        self.order.iter().find(|id| !linked.contains(id.as_str())).or(self.order.first()).cloned()
    }

    /// The id and the tree of the document's one node of this class.
    pub fn into_only(self, class: &str) -> Result<(String, Value), Problem> {
        let mut roots = self.find(|node| {
            node.get("@type").is_some_and(|own| values(own).iter().any(|own| own == class))
        });
        let count = roots.len();
        let Some(root) = roots.pop().filter(|_| count == 1) else {
            let detail = format!("the body must have one `{class}`, and has {count}");
            return Err(Problem::bad_request(detail));
        };
        let tree = self.into_tree(&root, &root);
        Ok((root, tree))
    }

    /// The tree under `root`, which takes the id `iri`. What it does not reach is `@included`.
    pub fn into_tree(mut self, root: &str, iri: &str) -> Value {
        let mut tree = self.embed(root, (root, iri), 0);
        let mut included = Vec::new();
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

    /// Each node is written out once, and is a bare link wherever else it comes. The node whose id
    /// is `from` takes the id `to`.
    fn embed(&mut self, id: &str, renamed @ (from, to): (&str, &str), depth: usize) -> Value {
        let mut tree = json!({"@id": if id == from { to.to_owned() } else { compact(id) }});
        if depth >= DEEPEST {
            return tree;
        }
        let Some(mut node) = self.nodes.remove(id) else { return tree };
        // `@type` goes first, and the rest keep their order.
        let class = node.shift_remove_entry("@type");
        for (name, mut value) in class.into_iter().chain(node) {
            let all = match &mut value {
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

/// `blanks` has the ids that blank nodes were given so far.
fn lasting_id(id: String, blanks: &mut HashMap<String, String>) -> Result<String, Problem> {
    if !id.starts_with("_:") {
        return Ok(id);
    }
    if let Some(known) = blanks.get(&id) {
        return Ok(known.clone());
    }
    let new = format!("internal:{}", new_id()?);
    blanks.insert(id, new.clone());
    Ok(new)
}

/// The text of a literal, or the IRI of a link.
pub(super) fn text(json: &Value) -> Option<&str> {
    json.as_str().or(json["@value"].as_str()).or(json["@id"].as_str())
}

/// Makes a value a link to `iri`, and keeps what it said of its node.
pub(super) fn set_link(value: &mut Value, iri: &str) {
    if value.get("@id").is_none() {
        *value = json!({});
    }
    value["@id"] = iri.into();
}

/// An IRI with our prefixes.
fn compact(iri: &str) -> String {
    if let Some(term) = iri.strip_prefix("otep:term:") {
        return format!("otepx:{term}");
    }
    match iri.rsplit_once('#') {
        Some((namespace, name)) if is_release_of(namespace, CARGO) => format!("cargo:{name}"),
        Some((namespace, name)) if is_release_of(namespace, API) => format!("api:{name}"),
        _ => iri.to_owned(),
    }
}

/// A versioned namespace of IATA's, such as `…/ns/cargo/3.0.0`, counts as the plain one.
fn is_release_of(namespace: &str, ontology: &str) -> bool {
    let version = namespace.strip_prefix(ontology.trim_end_matches('#'));
    version.is_some_and(|version| version.is_empty() || version.starts_with('/'))
}

/// A literal as a plain JSON value where that keeps its type, and else as a value object.
fn literal(Literal { text, datatype, language, .. }: Literal) -> Value {
    let native = match datatype.strip_prefix(XSD) {
        Some("string") => return text.into(),
        Some("boolean") => text.parse::<bool>().ok().map(Value::from),
        Some("integer") => text.parse::<i64>().ok().map(Value::from),
        Some("double") => match text.parse::<f64>() {
            // JSON-LD would take a whole number for an integer.
            Ok(number) if number.is_finite() && number.fract() != 0.0 => Some(number.into()),
            _ => None,
        },
        _ => None,
    };
    match (native, language) {
        (Some(native), _) => native,
        (None, Some(language)) => json!({"@language": language, "@value": text}),
        (None, None) => json!({"@type": datatype, "@value": text}),
    }
}
