//! What JSON-LD framing with an empty frame makes of an answer. IATA's checks look only at that.

use std::collections::BTreeMap;

use anyhow::Result;
use oxjsonld::JsonLdParser;
use oxrdf::{Literal, Term, vocab::rdf};
use serde_json::{Map, Value, json};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// For each node, the values of each of its properties.
type Nodes = BTreeMap<String, BTreeMap<String, Vec<Term>>>;

/// Every node as a tree of its own, with whole IRIs as keys, and no list of one. A blank node has no
/// `@id`. A real processor keeps that of one which comes twice, so this is the stricter of the two.
pub fn frame(answer: &Value) -> Result<Vec<Value>> {
    let mut nodes = Nodes::new();
    if !answer.is_null() {
        for quad in JsonLdParser::new().for_slice(answer.to_string().as_bytes()) {
            let quad = quad?;
            let node = nodes.entry(quad.subject.to_string()).or_default();
            node.entry(quad.predicate.into_string()).or_default().push(quad.object);
        }
    }
    Ok(nodes.keys().map(|id| tree(id, &nodes, &[])).collect())
}

/// `id` is written as in N-Triples. A node that is among those `above` it stays a link.
fn tree(id: &str, nodes: &Nodes, above: &[&str]) -> Value {
    let mut node = Map::new();
    if id.starts_with('<') {
        node.insert("@id".to_owned(), id.trim_matches(['<', '>']).into());
    }
    if above.contains(&id) {
        return node.into();
    }
    let above = [above, &[id]].concat();
    for (property, terms) in nodes.get(id).into_iter().flatten() {
        let is_type = property == rdf::TYPE.as_str();
        let mut values = Vec::new();
        for term in terms {
            let value = match term {
                Term::NamedNode(class) if is_type => class.as_str().into(),
                Term::Literal(value) => literal(value),
                link => tree(&link.to_string(), nodes, &above),
            };
            if !values.contains(&value) {
                values.push(value);
            }
        }
        let value = if values.len() == 1 { values.remove(0) } else { values.into() };
        node.insert(if is_type { "@type".to_owned() } else { property.clone() }, value);
    }
    node.into()
}

fn literal(literal: &Literal) -> Value {
    let (text, datatype) = (literal.value(), literal.datatype().as_str());
    match (literal.language(), datatype.strip_prefix(XSD)) {
        (Some(language), _) => json!({"@language": language, "@value": text}),
        (None, Some("string")) => text.into(),
        (None, Some("boolean" | "integer")) => text.parse().unwrap_or_default(),
        _ => json!({"@type": datatype, "@value": text}),
    }
}
