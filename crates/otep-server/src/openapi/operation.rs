//! One operation of the OpenAPI description.

use otep::{SourceFormat, otm::Resource};
use serde_json::{Value, json};

use super::schema::{boolean, named, one_of_the_words, text};

/// One method of one path.
pub(crate) struct Operation {
    pub method: &'static str,
    pub path: String,
    pub json: Value,
}

impl Operation {
    /// `id` is the name of the function in a generated client, as in `getTimeline`, so it must
    /// never change. Each `{name}` in the path becomes a parameter.
    pub fn new(id: &str, method: &'static str, path: String, summary: &str) -> Self {
        let mut parameters = Vec::new();
        for segment in path.split('/') {
            if let Some(name) = segment.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
                parameters
                    .push(json!({"name": name, "in": "path", "required": true, "schema": text()}));
            }
        }
        let failure = json!({
            "description": "An error",
            "content": {"application/problem+json": {"schema": named("Problem")}},
        });
        let json = json!({
            "operationId": id,
            "summary": summary,
            "parameters": parameters,
            "responses": {"default": failure},
        });
        Self { method, path, json }
    }

    pub fn query(mut self, name: &str, about: &str, schema: Value) -> Self {
        if let Some(parameters) = self.json["parameters"].as_array_mut() {
            parameters
                .push(json!({"name": name, "in": "query", "description": about, "schema": schema}));
        }
        self
    }

    /// Adds query parameters, each given as its name and what it is for.
    pub fn queries<'a>(mut self, parameters: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        for (name, about) in parameters {
            self = self.query(name, about, values_of(name));
        }
        self
    }

    pub fn takes(mut self, media_type: &str, schema: Value) -> Self {
        self.json["requestBody"]["required"] = true.into();
        self.json["requestBody"]["content"][media_type] = json!({"schema": schema});
        self
    }

    /// `status` may be `default`, for an API with errors of its own.
    pub fn gives(mut self, status: &str, about: &str, bodies: &[(&str, Value)]) -> Self {
        let mut response = json!({"description": about});
        for (media_type, schema) in bodies {
            response["content"][media_type] = json!({"schema": schema});
        }
        self.json["responses"][status] = response;
        self
    }

    /// Adds what does not fit in the summary.
    pub fn explained(mut self, description: &str) -> Self {
        self.json["description"] = description.into();
        self
    }

    pub fn needs_token(mut self) -> Self {
        self.json["security"] = json!([{"token": []}]);
        self
    }
}

/// What a query parameter of any API takes.
fn values_of(parameter: &str) -> Value {
    match parameter {
        "from" => one_of_the_words(SourceFormat::ALL.iter().map(|source| source.as_str())),
        "resource" => one_of_the_words(Resource::ALL.iter().map(|resource| resource.as_str())),
        "date_order" => one_of_the_words(["dmy", "mdy", "ymd"]),
        "sort" => one_of_the_words([
            "ASC-eventDate",
            "DESC-eventDate",
            "ASC-creationDate",
            "DESC-creationDate",
        ]),
        "forecasts" | "raw" | "header" | "notify" => boolean(),
        "limit" | "skip" | "order_address_id" => {
            json!({"type": "integer", "minimum": 0, "maximum": u64::MAX})
        }
        "company_prefix_length" => json!({"type": "integer", "minimum": 6, "maximum": 12}),
        "package_reference_id" => json!({"type": "integer", "minimum": 1, "maximum": u32::MAX}),
        "base" => json!({"type": "string", "format": "uri"}),
        _ if ["_at", "-after", "-before"].iter().any(|end| parameter.ends_with(end)) => {
            json!({"type": "string", "format": "date-time"})
        }
        _ => text(),
    }
}
