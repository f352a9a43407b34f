//! Answers with an `ETag`, and the server's memory of those that it gave lately.

use std::sync::Arc;

use axum::{
    body::Bytes,
    http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use quick_cache::{Weighter, sync::Cache};

use super::header_text;
use crate::store::digest;

const CACHE_BYTES: u64 = 32 << 20;

/// Of a larger answer only the tag and the headers are kept, which is enough for a 304.
const LARGEST_BODY: usize = 128 << 10;

/// An entry's own memory, beside its body and its headers' values.
const ENTRY_BYTES: usize = 600;

/// A successful answer to a read.
#[derive(Clone)]
pub(crate) struct Answer {
    tag: String,
    media_type: &'static str,
    headers: Vec<(HeaderName, String)>,
    body: Option<Bytes>,
}

/// Answers by what was asked, each with the revision of the store that it was derived from. A request
/// looks that revision up, so no server ever gives an answer that another has made stale.
pub(crate) struct AnswerCache(Cache<String, Arc<(String, Answer)>, ByMemory>);

#[derive(Clone)]
struct ByMemory;

impl Weighter<String, Arc<(String, Answer)>> for ByMemory {
    fn weight(&self, _: &String, entry: &Arc<(String, Answer)>) -> u64 {
        let Answer { headers, body, .. } = &entry.1;
        let headers: usize = headers.iter().map(|(_, value)| value.len()).sum();
        (ENTRY_BYTES + headers + body.as_ref().map_or(0, Bytes::len)) as u64
    }
}

impl AnswerCache {
    pub fn new() -> Self {
        Self(Cache::with_weighter(4096, CACHE_BYTES, ByMemory))
    }

    /// The response to a request, if what is kept under `key` is of this revision, and is enough.
    pub fn respond(&self, key: &str, revision: &str, request: &HeaderMap) -> Option<Response> {
        let entry = self.0.get(key)?;
        let (kept_revision, answer) = &*entry;
        let is_enough = answer.body.is_some() || client_has(request, &answer.tag);
        if kept_revision == revision && is_enough { Some(answer.respond(request)) } else { None }
    }

    pub fn keep(&self, key: String, revision: String, answer: &Answer) {
        // A copy has no spare room, which the weight would miss.
        let body = answer.body.as_deref().filter(|body| body.len() <= LARGEST_BODY);
        let kept = Answer { body: body.map(Bytes::copy_from_slice), ..answer.clone() };
        self.0.insert(key, Arc::new((revision, kept)));
    }

    /// Forgets everything, so that what was erased is not even in memory.
    pub fn clear(&self) {
        self.0.clear();
    }
}

impl Answer {
    pub fn new(media_type: &'static str, body: String) -> Self {
        let tag = format!("\"{:.32}\"", digest(&[media_type, &body]));
        Self { tag, media_type, headers: Vec::new(), body: Some(body.into()) }
    }

    pub fn with_header(mut self, name: HeaderName, value: String) -> Self {
        self.headers.push((name, value));
        self
    }

    /// The answer, or 304 if the client has it. A client's cache must ask each time.
    pub fn respond(&self, request: &HeaderMap) -> Response {
        let mut response = match &self.body {
            Some(body) if !client_has(request, &self.tag) => {
                let media_type = HeaderValue::from_static(self.media_type);
                ([(header::CONTENT_TYPE, media_type)], body.clone()).into_response()
            }
            _ => StatusCode::NOT_MODIFIED.into_response(),
        };
        for (name, value) in &self.headers {
            response = ([(name.clone(), value.as_str())], response).into_response();
        }
        let has_token = request.contains_key(header::AUTHORIZATION);
        let headers = [
            (header::ETAG, self.tag.as_str()),
            (header::CACHE_CONTROL, if has_token { "private, no-cache" } else { "no-cache" }),
            (header::VARY, "Accept, Authorization"),
        ];
        (headers, response).into_response()
    }
}

/// A reply with an `ETag`, or 304 if the client has it.
pub(crate) fn cached(request: &HeaderMap, media_type: &'static str, body: String) -> Response {
    Answer::new(media_type, body).respond(request)
}

/// Whether `If-None-Match` lists this tag. A proxy that compresses makes a tag weak, with `W/`.
fn client_has(request: &HeaderMap, tag: &str) -> bool {
    let Some(listed) = header_text(request, header::IF_NONE_MATCH) else { return false };
    let mut known_tags = listed.split(',').map(str::trim);
    known_tags.any(|known| known == "*" || known.trim_start_matches("W/") == tag)
}
