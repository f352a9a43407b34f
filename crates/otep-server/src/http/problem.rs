//! An error answer, as `application/problem+json` (RFC 9457).

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use otep::Advice;
use serde_json::{Value, json};

use crate::{Error, ErrorKind, advice};

pub(crate) const PROBLEM_JSON: &str = "application/problem+json";

/// It rides in its response's extensions, so that an API with errors of its own can restyle it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub status: StatusCode,
    pub detail: String,
    /// More members for the body.
    pub more: Value,
    pub is_disk_full: bool,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), more: Value::Null, is_disk_full: false }
    }

    pub fn bad_request(detail: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail.to_string())
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, detail)
    }

    pub fn unauthorized(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, detail)
    }

    pub fn too_large(detail: impl ToString) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, detail.to_string())
    }

    /// For what only a fault of the server's can cause.
    pub fn failure() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the work failed")
    }

    /// A wrong option is the request's fault. A refusal is about the parcel.
    pub fn from_sdk(error: otep::Error, advice: Advice) -> Self {
        let status = match error.kind() {
            otep::ErrorKind::Refused => StatusCode::UNPROCESSABLE_ENTITY,
            otep::ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            _ => StatusCode::BAD_REQUEST,
        };
        Self::new(status, error.with_advice(advice).to_string())
    }

    pub fn with_more(self, more: Value) -> Self {
        Self { more, ..self }
    }

    pub fn is_too_large(&self) -> bool {
        self.status == StatusCode::PAYLOAD_TOO_LARGE
    }

    pub fn to_json(&self) -> Value {
        let mut json = json!({
            "type": "about:blank",
            "title": self.status.canonical_reason(),
            "status": self.status.as_u16(),
            "detail": self.detail,
        });
        if let Value::Object(more) = &self.more {
            for (name, value) in more {
                json[name] = value.clone();
            }
        }
        json
    }

    /// Splits an error answer into its head and its problem. If the framework refused the request,
    /// there is no problem yet, and one is made.
    pub async fn take_from(response: Response) -> (Response<()>, Self) {
        let (parts, body) = response.into_parts();
        let problem = match parts.extensions.get::<Self>() {
            Some(own) => own.clone(),
            None => Self::from_framework(parts.status, body).await,
        };
        (Response::from_parts(parts, ()), problem)
    }

    async fn from_framework(status: StatusCode, body: axum::body::Body) -> Self {
        match status {
            StatusCode::NOT_FOUND => {
                Self::new(status, "there is no such route; /openapi.json lists them")
            }
            StatusCode::METHOD_NOT_ALLOWED => {
                Self::new(status, "the route has no such method; see `Allow`")
            }
            _ => {
                let words = axum::body::to_bytes(body, 1024).await.unwrap_or_default();
                Self::new(status, String::from_utf8_lossy(&words))
            }
        }
    }

    /// Puts this body on the status and headers of `head`.
    pub fn restyled(head: Response<()>, media_type: &'static str, body: &Value) -> Response {
        let mut response = head.map(|()| body.to_string().into());
        response.headers_mut().remove(header::CONTENT_LENGTH);
        response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
        response
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = super::reply(self.status, PROBLEM_JSON, self.to_json().to_string());
        let headers = response.headers_mut();
        match self.status {
            StatusCode::UNAUTHORIZED => {
                headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
            }
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                headers.insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
            }
            _ => {}
        }
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        response.extensions_mut().insert(self);
        response
    }
}

/// The cause goes to the log, and not to the client.
impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        if error.kind() == ErrorKind::TooLarge {
            return Self::too_large(error);
        }
        if error.kind() == ErrorKind::Invalid {
            return Self::bad_request(error);
        }
        tracing::error!(%error, "the store failed");
        if error.is_disk_full() {
            let detail = "the store's disk is full, or takes no writes; try again once it has room";
            return Self {
                is_disk_full: true,
                ..Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
            };
        }
        if error.kind() == ErrorKind::Unavailable {
            let detail = "the store cannot be reached; try again";
            return Self::new(StatusCode::SERVICE_UNAVAILABLE, detail);
        }
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the store failed; the server's log says how")
    }
}

impl From<otep::Error> for Problem {
    fn from(error: otep::Error) -> Self {
        Self::from_sdk(error, advice::for_api)
    }
}
