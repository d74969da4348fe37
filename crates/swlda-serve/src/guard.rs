//! Admits only the page's own requests.

use crate::listener::Request;
use hyper::header::{HOST, ORIGIN};
use hyper::{Method, StatusCode};

/// A secret that other sites in the browser, and other programs, cannot guess.
pub(crate) fn new_token() -> std::io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

/// The request's path after the token, and its body.
pub(crate) fn admit<'r>(
    request: &'r Request,
    token: &str,
) -> Result<(&'r str, &'r [u8]), StatusCode> {
    let header = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    // A site can point a name of its own at this machine. The port may differ behind a tunnel.
    let host = header(HOST).unwrap_or_default();
    let is_local = matches!(
        host.split_once(':').unwrap_or((host, "80")),
        ("127.0.0.1" | "localhost", port) if port.parse::<u16>().is_ok()
    );
    let is_own = match header(ORIGIN) {
        Some(origin) => origin.strip_prefix("http://") == Some(host),
        None => request.method() == Method::GET,
    };
    let path = request.uri().path().trim_start_matches('/');
    let (offered, rest) = path.split_once('/').unwrap_or_default();
    if !(is_local && is_own && is_same(offered, token)) {
        return Err(StatusCode::FORBIDDEN);
    }
    Ok((rest, request.body().as_deref().ok_or(StatusCode::PAYLOAD_TOO_LARGE)?))
}

/// It takes as long wherever the two differ.
fn is_same(offered: &str, token: &str) -> bool {
    let differences = offered.bytes().zip(token.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    offered.len() == token.len() && differences == 0
}
