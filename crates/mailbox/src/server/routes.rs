//! What each request is answered with. Replies are streamed, so their size costs no memory.

use std::{
    fs::File,
    io::{self, Read},
    net::SocketAddr,
    path::PathBuf,
    sync::Arc,
    time::Instant,
};

use futures::stream;
use http_body_util::{BodyExt, StreamBody};
use hyper::{
    Method,
    body::{Bytes, Frame},
    header::{
        ALLOW, CONTENT_LENGTH, CONTENT_TYPE, HeaderName, HeaderValue, RETRY_AFTER,
        X_CONTENT_TYPE_OPTIONS,
    },
};
use twinmarket_http::{Request, Response, client_address, text};

use super::{
    state::State,
    tasks::{blocking, lock, report},
    upload,
    walk::{Walk, present},
};
use crate::place::{self, END, STRAY};

const PIECE_LEN: usize = 64 << 10;

pub(super) async fn answer(state: Arc<State>, request: Request, peer: SocketAddr) -> Response {
    let client = client_address(peer);
    if !lock(&state.requests).spend(client, 1, Instant::now()) {
        return with(text(429, "Too many requests.\n"), RETRY_AFTER, "1");
    }
    let (head, body) = request.into_parts();
    let Some(path) = head.uri.path().strip_prefix("/v1/") else {
        return text(404, "This is a twinmarket mailbox. Its routes are under /v1/.\n");
    };
    let Some((place, name)) = path.rsplit_once('/').filter(|(place, _)| place::is_valid(place))
    else {
        return text(400, "That is not a place.\n");
    };
    let dir = state.disk.root.join(place);
    let answered = match (head.method, place::parse_hash(name)) {
        (Method::GET, None) if name.is_empty() => listing(dir).await,
        (Method::GET, Some(_)) => blob(dir.join(name)).await,
        (Method::PUT, Some(hash)) => upload::receive(state, client, place, hash, body).await,
        (Method::GET | Method::PUT, None) => Ok(text(400, "That is not a hash.\n")),
        _ => Ok(with(text(405, "Only GET and PUT are served.\n"), ALLOW, "GET, PUT")),
    };
    answered.unwrap_or_else(|cause| {
        report(&cause);
        match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                text(507, "The disk is full.\n")
            }
            _ => text(500, "The mailbox's folder failed.\n"),
        }
    })
}

async fn blob(path: PathBuf) -> io::Result<Response> {
    let opened = blocking(move || {
        let Some(file) = present(File::open(path))? else { return Ok(None) };
        let about = file.metadata()?;
        Ok(about.is_file().then_some((file, about.len())))
    });
    let Some((file, len)) = opened.await? else {
        return Ok(text(404, "No such blob.\n"));
    };
    let mut response = streamed("application/octet-stream", move || {
        let mut piece = Vec::new();
        (&file).take(PIECE_LEN as u64).read_to_end(&mut piece)?;
        Ok(piece)
    });
    response.headers_mut().insert(CONTENT_LENGTH, len.into());
    Ok(response)
}

async fn listing(dir: PathBuf) -> io::Result<Response> {
    let (mut files, dir) = blocking(move || Ok((Walk::new(&dir)?, dir))).await?;
    let mut has_ended = false;
    Ok(streamed("text/plain", move || {
        let mut piece = String::new();
        while !has_ended && piece.len() < PIECE_LEN {
            let file = files.next_file()?;
            has_ended = file.is_none();
            piece += file.as_ref().map_or(END, |path| {
                let name = path.strip_prefix(&dir).ok().and_then(|name| name.to_str());
                name.filter(|name| place::parse_hash(name).is_some()).unwrap_or(STRAY)
            });
            piece.push('\n');
        }
        Ok(piece.into())
    }))
}

/// Sends what `next_piece`, which may block, gives until it gives nothing.
fn streamed(
    content_type: &'static str,
    next_piece: impl FnMut() -> io::Result<Vec<u8>> + Send + 'static,
) -> Response {
    let pieces = stream::try_unfold(next_piece, |mut next_piece| {
        blocking(move || {
            let piece = next_piece().inspect_err(report)?;
            Ok((!piece.is_empty()).then(|| (Frame::data(Bytes::from(piece)), next_piece)))
        })
    });
    let response = Response::new(StreamBody::new(pieces).boxed_unsync());
    // Anyone can store anything, so a browser must never take a blob for a page.
    with(with(response, CONTENT_TYPE, content_type), X_CONTENT_TYPE_OPTIONS, "nosniff")
}

fn with(mut response: Response, name: HeaderName, value: &'static str) -> Response {
    response.headers_mut().insert(name, HeaderValue::from_static(value));
    response
}
