//! HTTP. `GET /` is the page; the rest are `POST`s of JSON: `/next`, `/describe` and `/command`.

use std::sync::Arc;

use axum::Router;
use axum::body::{Body, HttpBody, to_bytes};
use axum::extract::{Request, State};
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use unknot_report::live::{self, Selected};

use super::board::Board;
use super::command::{Answer, Command, Refusal};
use super::guard::{Guard, MOST_BYTES};
use super::queue::Queue;

/// The browser itself then lets the page talk to this server alone, and lets no other page frame it.
const POLICY: &str = "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; \
    script-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'";

const JSON: &str = "application/json";

struct Server {
    guard: Guard,
    board: Arc<Board>,
    queue: Arc<Queue>,
}

/// The version that a page has.
#[derive(Deserialize)]
struct Seen {
    after: u64,
}

/// Serves on a thread of its own.
pub fn spawn(
    listener: std::net::TcpListener,
    guard: Guard,
    board: Arc<Board>,
    queue: Arc<Queue>,
) -> std::io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    // Nagle's algorithm would hold back the small answers of a drag.
    let listener = axum::serve::ListenerExt::tap_io(listener, |stream| _ = stream.set_nodelay(true));
    let router = Router::new().fallback(respond).with_state(Arc::new(Server { guard, board, queue }));
    std::thread::Builder::new().spawn(move || runtime.block_on(axum::serve(listener, router).into_future())).map(drop)
}

async fn respond(State(server): State<Arc<Server>>, request: Request) -> Response {
    let (status, (format, body)) = match server.answer(request).await {
        Ok(content) => (StatusCode::OK, content),
        Err(Refusal { status, cause }) => (status, (JSON, json!({ "error": cause }).to_string().into())),
    };
    let headers = [
        (CONTENT_TYPE, format),
        (CONTENT_SECURITY_POLICY, POLICY),
        (CACHE_CONTROL, "no-store"),
        (REFERRER_POLICY, "same-origin"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (status, headers, body).into_response()
}

async fn read<T: DeserializeOwned>(body: Body) -> Result<T, Refusal> {
    let too_large = || {
        Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("a request must be whole, and within {} MB", MOST_BYTES >> 20),
        )
    };
    if body.size_hint().lower() > MOST_BYTES as u64 {
        return Err(too_large());
    }
    let bytes = to_bytes(body, MOST_BYTES).await.map_err(|_| too_large())?;
    let malformed = |error| Refusal::new(StatusCode::BAD_REQUEST, format!("the request cannot be read: {error}"));
    serde_json::from_slice(&bytes).map_err(malformed)
}

impl Server {
    /// The content's type, and the content.
    async fn answer(&self, request: Request) -> Result<(&'static str, Vec<u8>), Refusal> {
        let (head, body) = request.into_parts();
        self.guard.admit(&head.uri, &head.headers)?;
        let object = match (head.method, head.uri.path()) {
            (Method::GET, "/") => return Ok(("text/html; charset=utf-8", live::page().into())),
            (Method::POST, "/next") => {
                let Seen { after } = read(body).await?;
                return Ok(("application/octet-stream", self.board.news(after).await));
            }
            (Method::POST, "/describe") => self.describe(read(body).await?).await?,
            (Method::POST, "/command") => self.command(read(body).await?).await?,
            _ => return Err(Refusal::new(StatusCode::NOT_FOUND, "there is nothing here")),
        };
        Ok((JSON, object.to_string().into()))
    }

    /// This does not need the worker, so the designer can go on selecting while that is busy.
    async fn describe(&self, selected: Selected) -> Answer {
        let (problem, shape) = self.board.subject().ok_or_else(|| Refusal::unfit("the model is still being opened"))?;
        let described =
            tokio::task::spawn_blocking(move || live::describe(&problem, &shape.model, &shape.inner, selected));
        described.await.map_err(|_| failed())?.map_err(Refusal::unfit)
    }

    /// The answer has the version from which the board shows what was done.
    async fn command(&self, command: Command) -> Answer {
        command.check()?;
        let is_drag = matches!(command, Command::Drag { .. });
        let mut answer = match self.queue.push(command) {
            Some(answer) => answer.await.map_err(|_| failed())??,
            None => json!({}),
        };
        if !is_drag {
            answer["version"] = self.board.version().into();
        }
        Ok(answer)
    }
}

fn failed() -> Refusal {
    Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the request could not be carried out")
}
