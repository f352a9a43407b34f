//! A JSON-LD document as nodes and properties, whatever form it was written in.

use std::{
    collections::{HashMap, HashSet},
    thread,
};

use oxjsonld::JsonLdParser;
use oxrdf::{NamedOrBlankNode, Quad, Term, vocab::rdf};

use crate::{Error, ErrorKind, Result, formats::terms, json::Json};

/// Properties have short names: `eventDate` in any release of IATA's ontologies, `otep:term:…` for
/// ours, and `@type`. A value is a literal's text or a node's id, since senders mix the two up.
pub(super) struct Graph {
    order: Vec<String>,
    nodes: HashMap<String, Vec<(String, String)>>,
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    graph: &'a Graph,
    pub id: &'a str,
}

/// What a relative id is resolved against. Without a base, the parser would drop its node.
const BASE: &str = "otep://relative/";

/// The parser recurses, and unoptimised it takes some 50 kB of stack for each level. A document that
/// is deeper than this gets a thread of its own, with room for the deepest.
const SHALLOW: usize = 16;
const STACK: usize = 16 << 20;

impl Graph {
    /// No context is ever fetched: the parser has no loader.
    pub fn parse(json: &Json<'_>) -> Result<Self> {
        if depth(json) <= SHALLOW {
            return Self::read(json);
        }
        let roomy: thread::Builder = thread::Builder::new().stack_size(STACK);
        thread::scope(|scope| roomy.spawn_scoped(scope, || Self::read(json)).ok()?.join().ok())
            .ok_or_else(|| {
                let message: &str =
                    "no thread could read JSON-LD that is nested so deep; flatten it";
                Error::new(ErrorKind::TooLarge, message)
            })?
    }

    fn read(json: &Json<'_>) -> Result<Self> {
        let fail = |error: &dyn std::fmt::Display| {
            let advice: &str = "contexts are never fetched, so write the context into the document";
            let hint: &str = if names_remote_context(json) { advice } else { "check its keywords" };
            Error::invalid(format!("not JSON-LD that can be read: {error}; {hint}"))
        };
        let text: String = json.to_string();
        if expanded_size(json, 0) > text.len().saturating_mul(32).max(256 << 20) {
            let message: &str = "the JSON-LD could expand to far more than its size; shorten its `@context` and ids, or split it";
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let parser: JsonLdParser =
            JsonLdParser::new().lenient().with_base_iri(BASE).map_err(|e| fail(&e))?;
        let mut graph = Self { order: Vec::new(), nodes: HashMap::new() };
        for quad in parser.for_slice(text.as_bytes()) {
            graph.add(quad.map_err(|e| fail(&e))?);
        }
        // A statement comes many times when each event describes its piece.
        for properties in graph.nodes.values_mut() {
            let mut seen: HashSet<(String, String)> = HashSet::new();
            properties.retain(|property| seen.insert(property.clone()));
        }
        Ok(graph)
    }

    fn add(&mut self, Quad { subject, predicate, object, .. }: Quad) {
        let id = |iri: &str| iri.strip_prefix(BASE).unwrap_or(iri).trim().to_owned();
        let subject: String = match subject {
            NamedOrBlankNode::NamedNode(node) => id(node.as_str()),
            blank => blank.to_string(),
        };
        let value: String = match object {
            Term::Literal(literal) => literal.value().to_owned(),
            Term::NamedNode(node) => id(node.as_str()),
            blank => blank.to_string(),
        };
        let property: (String, String) = match predicate.as_str() {
            _ if predicate == rdf::TYPE => ("@type".to_owned(), short(&value).to_owned()),
            name => (short(name).to_owned(), value),
        };
        if !self.nodes.contains_key(&subject) {
            self.order.push(subject.clone());
        }
        self.nodes.entry(subject).or_default().push(property);
    }

    /// Every node that has a property, in the document's order.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.order.iter().map(|id| Node { graph: self, id })
    }
}

impl<'a> Node<'a> {
    fn properties(self) -> &'a [(String, String)] {
        self.graph.nodes.get(self.id).map_or(&[], Vec::as_slice)
    }

    pub fn all(self, name: &'a str) -> impl Iterator<Item = Self> {
        let named = self.properties().iter().filter(move |(key, _)| key == name);
        named.map(move |(_, id)| Self { id, ..self })
    }

    pub fn get(self, name: &'a str) -> Option<Self> {
        self.all(name).next()
    }

    /// The text at a path such as `address.cityName`.
    pub fn str(self, path: &'a str) -> Option<&'a str> {
        let node: Self = path.split('.').try_fold(self, Self::get)?;
        Some(node.id).filter(|text| !text.trim().is_empty())
    }

    pub fn text(self, path: &'a str) -> Option<String> {
        self.str(path).map(str::to_owned)
    }

    /// The value of one of our terms.
    pub fn term(self, name: &str) -> Option<&'a str> {
        let is_it = |key: &str| key.strip_prefix(terms::NAMESPACE) == Some(name);
        self.properties().iter().find(|(key, _)| is_it(key)).map(|(_, value)| value.as_str())
    }

    pub fn is(self, class: &str) -> bool {
        self.all("@type").any(|kind| kind.id == class)
    }

    /// Whether the node has an id of its own, as opposed to one that the parser made up.
    pub fn is_named(self) -> bool {
        !self.id.starts_with("_:")
    }

    /// Its own properties, for `source.raw`.
    pub fn to_json(self) -> Json<'a> {
        let mut json: Json<'a> = Json::object([("@id", self.is_named().then_some(self.id).into())]);
        for (name, _) in self.properties() {
            json.set(
                name,
                self.all(name).filter(|value| value.is_named()).map(|value| value.id).collect(),
            );
        }
        json
    }
}

/// The name that an IRI has in IATA's ontologies, or else the whole IRI.
pub(super) fn short(iri: &str) -> &str {
    let name = || iri.split_once("//onerecord.iata.org/")?.1.rsplit_once('#');
    name().map_or(iri, |(_, name)| name)
}

fn names_remote_context(json: &Json<'_>) -> bool {
    json.list("@context").iter().any(|context| context.as_str().is_some())
}

fn depth(json: &Json<'_>) -> usize {
    let deepest: Option<usize> = match json {
        Json::Array(items) => items.iter().map(depth).max(),
        _ => json.members().iter().map(|(_, value)| depth(value)).max(),
    };
    deepest.map_or(0, |deepest| deepest + 1)
}

/// A generous estimate: each value can repeat the contexts, ids and names that stand `around` it.
fn expanded_size(json: &Json<'_>, around: usize) -> usize {
    if let Json::Array(items) = json {
        return items.iter().map(|item| expanded_size(item, around)).fold(0, usize::saturating_add);
    }
    let context: usize = json.member("@context").map_or(0, |context| context.to_string().len());
    let within: usize = around + context + json.get("@id").as_str().map_or(0, str::len);
    let members =
        json.members().iter().map(|(name, value)| expanded_size(value, within + name.len()));
    members.fold(around, usize::saturating_add)
}
