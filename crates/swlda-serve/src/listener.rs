//! Takes HTTP requests on a thread of its own, and queues them for the thread that has the data.

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;
use tokio::sync::oneshot;

const MOST_HEADER_BYTES: usize = 1 << 16;
const MOST_BODY_BYTES: usize = 1 << 12;
/// A request's header, and then its body, must each arrive within this time.
const PATIENCE: Duration = Duration::from_secs(30);

/// The body is `None` if it was too long, or did not arrive.
pub(crate) type Request = hyper::Request<Option<Bytes>>;
pub(crate) type Response = hyper::Response<Vec<u8>>;
pub(crate) type Exchange = (Request, oneshot::Sender<Response>);

/// It stops listening when it is dropped.
pub(crate) struct Listener {
    pub port: u16,
    pub exchanges: Receiver<Exchange>,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Listener {
    /// Listens on the loopback address alone. Port 0 stands for any that is free.
    pub fn new(port: u16) -> std::io::Result<Self> {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        socket.set_nonblocking(true)?;
        let port = socket.local_addr()?.port();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let socket = runtime.block_on(async { tokio::net::TcpListener::from_std(socket) })?;
        let (queue, exchanges) = channel();
        runtime.spawn(accept(socket, queue));
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new().spawn(move || drop(runtime.block_on(stopped)))?;
        Ok(Self { port, exchanges, running: Some((stop, thread)) })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

async fn accept(socket: tokio::net::TcpListener, queue: Sender<Exchange>) {
    loop {
        let Ok((stream, _)) = socket.accept().await else {
            // The process may be out of files for a moment.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let queue = queue.clone();
        let service = service_fn(move |request| pass_on(request, queue.clone()));
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(MOST_HEADER_BYTES);
        tokio::spawn(http.serve_connection(TokioIo::new(stream), service));
    }
}

async fn pass_on(
    request: hyper::Request<Incoming>,
    queue: Sender<Exchange>,
) -> Result<hyper::Response<Full<Bytes>>, oneshot::error::RecvError> {
    let (head, body) = request.into_parts();
    let body = tokio::time::timeout(PATIENCE, Limited::new(body, MOST_BODY_BYTES).collect()).await;
    let body = body.ok().and_then(Result::ok).map(|body| body.to_bytes());
    let (reply, response) = oneshot::channel();
    // If nobody takes it, the reply is dropped, and so is the connection.
    let _ = queue.send((Request::from_parts(head, body), reply));
    Ok(response.await?.map(Full::from))
}
