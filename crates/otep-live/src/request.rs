//! Fills a call's templates, to make a request.

use base64::{Engine, prelude::BASE64_STANDARD};
use otep_layout::api::{Auth, Call};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::{
    Method, Request, Url,
    header::{HeaderName, HeaderValue},
};
use serde_json::{Map, Value};

use crate::{Credentials, Error, Result, Route, Source, credentials::variable_name};

/// What a template's placeholders stand for.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    pub source: &'static Source,
    pub credentials: &'a Credentials,
    pub routes: &'a [Route],
}

impl Values<'_> {
    /// The request of a call, with the source's kind of authentication.
    pub fn request(&self, call: &Call, token: Option<&str>) -> Result<Request> {
        let is_post = call.json.is_some() || call.form.is_some();
        let method = if is_post { Method::POST } else { Method::GET };
        let mut request = Request::new(method, self.url(call)?);
        self.set_header(&mut request, "Accept", "application/json")?;
        self.set_header(&mut request, "Accept-Encoding", "gzip")?;

        let mut templates: Vec<_> = call.headers.iter().collect();
        if let Auth::Key { headers, .. } = &self.source.api.auth {
            templates.extend(headers);
        }
        for (name, template) in templates {
            if let Some(value) = self.fill(template, str::to_owned) {
                self.set_header(&mut request, name, &value)?;
            }
        }
        if let Some(token) = token {
            self.set_header(&mut request, "Authorization", &format!("Bearer {token}"))?;
        } else if let Some(encoded) = self.basic(call) {
            self.set_header(&mut request, "Authorization", &format!("Basic {encoded}"))?;
        }

        if let Some(json) = call.json.as_ref().and_then(|json| self.fill_json(json)) {
            self.set_header(&mut request, "Content-Type", "application/json")?;
            *request.body_mut() = Some(json.to_string().into());
        } else if let Some(form) = &call.form {
            self.set_header(&mut request, "Content-Type", "application/x-www-form-urlencoded")?;
            *request.body_mut() = self.fill(form, percent_encode).map(Into::into);
        }
        Ok(request)
    }

    /// The value of HTTP Basic authentication, if the call or the source uses it.
    pub fn basic(&self, call: &Call) -> Option<String> {
        let pair = match &self.source.api.auth {
            Auth::Basic { pair, .. } => pair,
            _ => call.basic.as_ref()?,
        };
        Some(BASE64_STANDARD.encode(self.fill(pair, str::to_owned)?))
    }

    pub fn base_url(&self) -> &str {
        let replaced = self.credentials.get(self.source.name(), "URL");
        replaced.unwrap_or(&self.source.api.url).trim_end_matches('/')
    }

    /// Fails if `OTEP_<SOURCE>_URL` is malformed.
    pub fn check_base_url(&self) -> Result<()> {
        let is_plain = Url::parse(self.base_url()).is_ok_and(|url| is_plain_http(&url));
        if is_plain { Ok(()) } else { Err(self.malformed_url()) }
    }

    fn url(&self, call: &Call) -> Result<Url> {
        let length = self.routes.first().map_or(0, |route| route.number().len());
        let path = call.path_by_length.get(&length.to_string()).unwrap_or(&call.path);
        let path = self.fill(path, percent_encode).ok_or_else(|| self.malformed_url())?;
        Url::parse(&format!("{}{path}", self.base_url())).map_err(|_| self.malformed_url())
    }

    /// The value may hold a password, so the error does not quote it.
    fn malformed_url(&self) -> Error {
        let message = format!(
            "{} must be as in {}, with its scheme and no user, password or query",
            variable_name(self.source.name(), "URL"),
            self.source.api.url
        );
        Error::invalid(message).for_whole_source()
    }

    fn set_header(&self, request: &mut Request, name: &str, value: &str) -> Result<()> {
        let (Ok(name), Ok(mut value)) = (HeaderName::try_from(name), HeaderValue::try_from(value))
        else {
            let variables = self.source.variables().join(" or ");
            return Err(Error::invalid(format!(
                "{variables} has a character that no header can hold"
            ))
            .for_whole_source());
        };
        value.set_sensitive(true);
        request.headers_mut().insert(name, value);
        Ok(())
    }

    /// The template with each placeholder's value, or `None` if one has no value.
    fn fill(&self, template: &str, encode: fn(&str) -> String) -> Option<String> {
        let mut pieces = template.split('{');
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_once('}')?;
            text += &self.value(name, encode)?;
            text += rest;
        }
        Some(text)
    }

    fn value(&self, name: &str, encode: fn(&str) -> String) -> Option<String> {
        match name {
            "number" | "numbers" => {
                let numbers: Vec<_> = self.routes.iter().map(|own| encode(own.number())).collect();
                Some(numbers.join(","))
            }
            "carrier" => self.routes.first()?.carrier.as_deref().map(encode),
            "request_id" => Some(format!("{:032x}", fastrand::u128(..))),
            _ => {
                let credential = self.source.api.credentials.iter().find(|own| own.name == name)?;
                self.source.credential(credential, self.credentials).map(encode)
            }
        }
    }

    fn fill_json(&self, template: &Value) -> Option<Value> {
        match template {
            Value::String(text) if text == "{carrier_key}" => {
                self.routes.first()?.carrier.as_ref()?.parse::<u32>().ok().map(Value::from)
            }
            Value::String(text) => self.fill(text, str::to_owned).map(Value::String),
            Value::Array(items) => {
                let mut filled = Vec::new();
                for routes in self.routes.chunks(1) {
                    filled.extend(Values { routes, ..*self }.fill_json(items.first()?));
                }
                Some(Value::Array(filled))
            }
            Value::Object(members) => {
                let mut filled = Map::new();
                for (name, member) in members {
                    if let Some(value) = self.fill_json(member) {
                        filled.insert(name.clone(), value);
                    }
                }
                Some(Value::Object(filled))
            }
            other => Some(other.clone()),
        }
    }
}

fn is_plain_http(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
        && url.username().is_empty()
        && url.password().is_none()
        && url.query().is_none()
        && url.fragment().is_none()
}

/// Safe in a path, a query and a form.
pub(crate) fn percent_encode(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, ESCAPED).to_string()
}
