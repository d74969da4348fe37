//! The server, and what each request does.

use crate::error::ServeError;
use crate::guard::{admit, new_token};
use crate::listener::{Listener, Request, Response};
use crate::pictures::picture;
use crate::session::{Action, Session};
use crate::subject::Subject;
use hyper::header::{self, HeaderValue};
use hyper::{Method, StatusCode};
use serde_json::json;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;
use swlda::{Monitor, Review};
use swlda_decisions::DecisionsFile;

/// How often the monitor is asked whether to stop.
const TICK: Duration = Duration::from_millis(100);
const ASSETS: [(&str, &str, &str); 4] = [
    ("", "text/html; charset=utf-8", include_str!("assets/page.html")),
    ("page.css", "text/css; charset=utf-8", include_str!("assets/page.css")),
    ("page.js", "text/javascript; charset=utf-8", include_str!("assets/page.js")),
    ("drawing.js", "text/javascript; charset=utf-8", include_str!("assets/drawing.js")),
];
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
                      img-src 'self' data:; connect-src 'self'; base-uri 'none'; \
                      form-action 'none'; frame-ancestors 'none'";

/// A server on the loopback address, whose page only those who know its address can open.
pub struct Server {
    listener: Listener,
    token: String,
}

impl Server {
    /// Takes a port, where 0 stands for any that is free. Requests wait until [`run`](Self::run).
    ///
    /// # Errors
    /// If the port is taken.
    pub fn bind(port: u16) -> Result<Self, ServeError> {
        let bind = || Ok(Self { listener: Listener::new(port)?, token: new_token()? });
        bind().map_err(|cause| ServeError::Listen { port, cause })
    }

    /// The page's address, which holds the secret token.
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.listener.port, self.token)
    }

    /// Asks the system to open the page in a browser. It may have none.
    pub fn open_browser(&self) {
        let _ = open::that_detached(self.address());
    }

    /// Serves the page until the reviewer finishes or the monitor cancels. The `review` starts from
    /// the answers in the `file`, and each new one is saved there before the page confirms it.
    /// `ready` is called once the page can be opened.
    ///
    /// # Errors
    /// If the file cannot be read or written at the start, or the subject does not fit the review.
    pub fn run(
        self,
        review: &mut Review,
        file: &DecisionsFile,
        subject: &Subject,
        monitor: Monitor,
        ready: impl FnOnce(&Self),
    ) -> Result<(), ServeError> {
        let mut session = Session::new(review, file, subject)?;
        ready(&self);
        while !session.is_finished && monitor.check().is_ok() {
            match self.listener.exchanges.recv_timeout(TICK) {
                Ok((request, reply)) => drop(reply.send(self.respond(&request, &mut session))),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        // The last response is still on its way out.
        std::thread::sleep(TICK);
        Ok(())
    }

    fn respond(&self, request: &Request, session: &mut Session) -> Response {
        let routed = admit(request, &self.token).and_then(|(path, body)| match *request.method() {
            Method::GET => get(path, session),
            Method::POST if path == "act" => act(body, session),
            _ => Err(StatusCode::METHOD_NOT_ALLOWED),
        });
        let (status, (kind, body)) = match routed {
            Ok(content) => (StatusCode::OK, content),
            Err(status) => (status, ("text/plain", status.to_string().into())),
        };
        let mut response = Response::new(body);
        *response.status_mut() = status;
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::REFERRER_POLICY, "same-origin"),
            (header::CACHE_CONTROL, "no-store"),
        ];
        response
            .headers_mut()
            .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }
}

/// A media type, and bytes of that type.
type Content = (&'static str, Vec<u8>);

fn get(path: &str, session: &Session) -> Result<Content, StatusCode> {
    let content = match path.split('/').collect::<Vec<_>>()[..] {
        ["state"] => Some(("application/json", session.state().to_string().into())),
        ["picture", row, slot] => (row.parse().ok().zip(slot.parse().ok()))
            .and_then(|(row, slot)| picture(session.subject, row, slot)),
        _ => {
            ASSETS.iter().find(|asset| asset.0 == path).map(|&(_, kind, text)| (kind, text.into()))
        }
    };
    content.ok_or(StatusCode::NOT_FOUND)
}

/// The new state, which also says why the action failed if it did.
fn act(body: &[u8], session: &mut Session) -> Result<Content, StatusCode> {
    let action: Action = serde_json::from_slice(body).map_err(|_| StatusCode::BAD_REQUEST)?;
    let failure = session.act(action).err();
    let mut state = session.state();
    state["failure"] = json!(failure);
    Ok(("application/json", state.to_string().into()))
}
