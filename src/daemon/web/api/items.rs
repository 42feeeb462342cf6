//! Makes a feed of a request's body.

use axum::Json;
use axum::body::{Body, Bytes};
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::Response;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use stowd_feed::{End, Event, Format, Options, Reader};
use utoipa::{IntoParams, ToSchema};

use super::replies::{Items, Reply};
use super::{Shared, body, json_response};
use crate::daemon::inbox::Message;
use crate::daemon::published::Published;
use crate::daemon::source::{ItemRequest, MAX_REPLY_BYTES};
use crate::daemon::web::error::ApiError;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct BodySettings {
    /// Read JSON by the keys `id`, `size`, `lane`, `rank`, `weight` and `bears`, in the units of the bins,
    /// whatever columns the config names
    #[serde(default)]
    standard_keys: bool,
}

/// Place items
///
/// JSON is read as such under any `input.format`, and a reject's `line` counts its objects from 1. Any other
/// body is a feed in the configured format. The answer comes after the commit.
#[utoipa::path(post, path = "/api/v1/items", params(BodySettings),
    request_body(content((Items = "application/json"), (String = "text/plain"))),
    responses(
        (status = 200, description = "A reply for each item, rejects included", body = Vec<Reply>),
        (status = 408, description = "The body took too long", body = ApiError),
        (status = 413, description = "The body or its replies are too large", body = ApiError),
    ),
)]
pub async fn place(
    State(api): Shared,
    settings: Result<Query<BodySettings>, QueryRejection>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, ApiError> {
    let (feed, options) = as_feed(body::read(body).await?, &headers, &settings?, &api.published)?;
    let (request, placing) = ItemRequest::new(feed);
    api.mailer.send(Message::Items(Box::new((request, options))));
    let placing = placing.await.map_err(|_| ApiError::stopping())?;
    let is_too_large = placing.replies.len() > MAX_REPLY_BYTES;
    let replies = as_array(placing.replies);
    if placing.is_whole {
        Ok(json_response(replies))
    } else if is_too_large {
        let why = format!("the replies passed {MAX_REPLY_BYTES} bytes, and the rest was not placed");
        Err(ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, why).with_replies(&replies))
    } else {
        Err(ApiError::stopping().with_replies(&replies))
    }
}

/// How a body was read.
#[derive(Default, Serialize, ToSchema)]
pub struct BodyCheck {
    /// Lines with a size. Whether a bin would take it is not checked.
    readable: u64,
    unreadable: u64,
}

/// Read a body as `/api/v1/items` would, and place nothing
///
/// The packer's screen asks this of a scan, to tell a barcode that holds a size from a bare id.
#[utoipa::path(post, path = "/api/v1/items/check", params(BodySettings),
    request_body(content((Items = "application/json"), (String = "text/plain"))),
    responses(
        (status = 200, description = "How many lines could be read", body = BodyCheck),
        (status = 408, description = "The body took too long", body = ApiError),
        (status = 413, description = "The body is too large", body = ApiError),
    ),
)]
pub async fn check(
    State(api): Shared,
    settings: Result<Query<BodySettings>, QueryRejection>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<BodyCheck>, ApiError> {
    let (feed, options) = as_feed(body::read(body).await?, &headers, &settings?, &api.published)?;
    let count = move || {
        let (mut reader, mut check) = (Reader::new(options), BodyCheck::default());
        let mut see = |event: Event<'_>| {
            check.readable += u64::from(matches!(event, Event::Item(_)));
            check.unreadable += u64::from(matches!(event, Event::Reject(_)));
        };
        reader.push(&feed, &mut see);
        reader.finish(End::Complete, &mut see);
        check
    };
    tokio::task::spawn_blocking(count).await.map(Json).map_err(|_| ApiError::stopping())
}

/// The feed, and how to read it. A body counts as JSON if it says so, or if it is objects and arrays.
fn as_feed(
    body: Bytes,
    headers: &HeaderMap,
    settings: &Query<BodySettings>,
    published: &Published,
) -> Result<(Bytes, Options), ApiError> {
    let text = body.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&body).trim_ascii();
    let kind = headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()?.split(';').next());
    let says_json = kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case("application/json"));
    let opens_array = text.strip_prefix(b"[").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"{"));
    if says_json && text.is_empty() {
        return Err(ApiError::bad_request("the body is empty"));
    }
    let configured = published.feed_options();
    match json_lines(text) {
        Ok(lines) if settings.standard_keys => Ok((lines.into(), published.standard_json_options())),
        Ok(lines) => {
            Ok((lines.into(), Options { format: Format::Jsonl, pattern: None, line_end: None, ..configured }))
        }
        // Read as lines, half an array would pass for a header, and get no reply.
        Err(why) if says_json || opens_array => {
            Err(ApiError::bad_request(format!("the body is not valid JSON: {why}")))
        }
        Err(_) if configured.format == Format::Bpplib => {
            Err(ApiError::bad_request("the format bpplib is for one file; send JSON"))
        }
        Err(_) => Ok((body, configured)),
    }
}

/// Puts each object, and each element of an array, on a line of its own. Numbers keep every digit.
fn json_lines(text: &[u8]) -> serde_json::Result<Vec<u8>> {
    let mut lines = Vec::with_capacity(text.len() + 1);
    let mut add = |value: &RawValue| {
        // Every element must get a reply, but as a line, `""` would be an empty row and get none.
        let text = if value.get().starts_with('"') { &format!("[{value}]") } else { value.get() };
        lines.extend(text.bytes().map(|byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }));
        lines.push(b'\n');
    };
    for value in serde_json::Deserializer::from_slice(text).into_iter::<&RawValue>() {
        match value? {
            object if object.get().starts_with('{') => add(object),
            array if array.get().starts_with('[') => {
                serde_json::from_str::<Vec<&RawValue>>(array.get())?.into_iter().for_each(&mut add)
            }
            _ => return Err(serde::de::Error::custom("expected an object or an array of objects")),
        }
    }
    Ok(lines)
}

/// JSON lines as one array.
fn as_array(mut lines: Vec<u8>) -> Vec<u8> {
    lines.pop();
    lines.iter_mut().filter(|byte| **byte == b'\n').for_each(|byte| *byte = b',');
    [b"[", &lines[..], b"]\n"].concat()
}
