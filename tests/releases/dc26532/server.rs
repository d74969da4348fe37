//! A user's program that serves a review's page, written against release dc26532. Never edit it.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::thread::JoinHandle;
use std::time::Duration;
use swlda::{AuditOptions, Data, Monitor, matrix};
use swlda_decisions::{DecisionsFile, Roster};
use swlda_serve::{ServeError, Server, Subject};

fn fetch(address: &str) -> String {
    let (host, path) = address.strip_prefix("http://").unwrap().split_once('/').unwrap();
    assert!(host.starts_with("127.0.0.1:"));
    let mut stream = TcpStream::connect(host).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    write!(stream, "GET /{path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    reply
}

#[test]
fn the_page_is_served_until_the_monitor_cancels() -> Result<(), ServeError> {
    let values = Vec::from_iter((0..40).map(|row| f64::from(row / 20 * 9) + f64::from(row).sin()));
    let data = Data::new(matrix(&values, 1)?, &Vec::from_iter((0..40).map(|row| row / 20)))?;
    let mut review = swlda::review(&data, &AuditOptions::default(), Monitor::default())?;
    let folder = tempfile::tempdir().unwrap();
    let file = DecisionsFile::new(folder.path().join("decisions.csv"), Roster::new(&data));
    let mut subject = Subject::new("Two kinds", &data);
    subject.image_size = Some((1, 1));
    subject.files = None;
    subject.columns = vec![("note".into(), vec!["seen in May".into(); 40])];
    subject.folder = folder.path().into();
    subject.first_number = 0;

    let visitor: OnceLock<JoinHandle<String>> = OnceLock::new();
    let until_fetched = |_| match visitor.get() {
        Some(visitor) if visitor.is_finished() => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let ready = |server: &Server| {
        let address = server.address();
        visitor.set(std::thread::spawn(move || fetch(&address))).unwrap();
    };
    let _: fn(&Server) = Server::open_browser;
    Server::bind(0)?.run(&mut review, &file, &subject, Monitor::new(&until_fetched), ready)?;
    assert!(visitor.into_inner().unwrap().join().unwrap().starts_with("HTTP/1.1 200"));
    Ok(())
}
