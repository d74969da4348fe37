//! The page's server, spoken to without a browser.

use crate::folder::Folder;
use crate::review::with_spoiled_wine;
use crate::text::{assert_contains, assert_starts_with};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

struct Server {
    process: Child,
    host: String,
    /// The path of the page, which is the token between slashes.
    root: String,
}

impl Server {
    fn start(folder: &Folder, data: &str) -> Self {
        let mut process = folder.start(&format!("review {data} --decisions d.csv --no-open"));
        let mut address = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut address).unwrap();
        assert_starts_with(&address, "http://127.0.0.1:");
        let (host, token) = address.trim()["http://".len()..].split_once('/').unwrap();
        Self { process, host: host.into(), root: format!("/{token}") }
    }

    /// Gives the status and the body.
    fn send(&self, request: &str, headers: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let length = body.len();
        let head = format!(
            "{request} HTTP/1.1\r\n{headers}\r\nConnection: close\r\nContent-Length: {length}"
        );
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let response = String::from_utf8_lossy(&bytes);
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn own_headers(&self) -> String {
        format!("Host: {0}\r\nOrigin: http://{0}", self.host)
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.send(&format!("GET {}{path}", self.root), &self.own_headers(), "")
    }

    fn state(&self) -> Value {
        serde_json::from_str(&self.get("state").1).unwrap()
    }

    fn act(&self, action: Value) -> Value {
        let request = format!("POST {}act", self.root);
        serde_json::from_str(&self.send(&request, &self.own_headers(), &action.to_string()).1)
            .unwrap()
    }

    fn drop_row(&self) -> Value {
        self.act(json!({ "action": "drop", "row": self.state()["question"]["row"] }))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn an_answer_that_was_confirmed_survives_a_kill() {
    let folder = with_spoiled_wine();
    let server = Server::start(&folder, "spoiled.csv");
    let first = server.state()["question"]["row"].clone();
    assert_eq!(server.drop_row()["checked"], 1);
    let repeated = server.act(json!({ "action": "unsure", "row": first }));
    assert!(repeated["failure"].is_string() && repeated["found"] == 1, "{repeated}");
    drop(server);

    let mut server = Server::start(&folder, "spoiled.csv");
    assert_eq!(server.state()["found"], 1);
    let undone = server.act(json!({ "action": "undo" }));
    assert!(undone["checked"] == 0 && undone["question"]["row"] == first, "{undone}");
    assert_eq!(folder.read("d.csv").lines().count(), 1);
    server.act(json!({ "action": "finish" }));
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn two_processes_share_one_file() {
    let folder = with_spoiled_wine();
    let [first, second] = [(); 2].map(|()| Server::start(&folder, "spoiled.csv"));
    for _ in 0..3 {
        first.drop_row();
    }
    // The second may still offer a row that the first has answered.
    second.drop_row();
    assert!(second.drop_row()["checked"].as_u64() >= Some(4));
}

#[test]
fn an_answer_that_cannot_be_saved_is_not_confirmed() {
    let folder = with_spoiled_wine();
    let server = Server::start(&folder, "spoiled.csv");
    folder.write("d.csv", "row,decision\n1,no such class\n");
    let state = server.drop_row();
    assert_contains(state["failure"].as_str().unwrap(), "Not saved");
    assert_eq!(state["checked"], 0);
}

#[test]
fn spot_checks_look_like_other_rows() {
    let folder = with_spoiled_wine();
    let server = Server::start(&folder, "spoiled.csv");
    let keys_under = |period: u32| {
        server.act(json!({ "action": "spot_checks", "period": period }));
        server.drop_row()["question"].as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    };
    assert_eq!(keys_under(0), keys_under(1));
    assert!(server.drop_row()["remaining"]["interval"].is_array());
    assert_contains(&folder.read("d.csv"), "pool=176/");
}

#[test]
fn only_the_page_itself_is_answered() {
    let folder = with_spoiled_wine();
    let server = Server::start(&folder, "spoiled.csv");
    let Server { host, root, .. } = &server;
    let own = server.own_headers();
    let (state, act) = (format!("GET {root}state"), format!("POST {root}act"));
    let finish = r#"{"action":"finish"}"#;
    for (request, headers, body, status) in [
        ("GET /state", own.clone(), "", 403),
        (&format!("GET /{}/state", "0".repeat(32)), own.clone(), "", 403),
        (&state, "Host: swlda.invalid".into(), "", 403),
        (&state, "Host: localhost.swlda.invalid:80".into(), "", 403),
        (&act, format!("Host: {host}"), finish, 403),
        (&act, format!("Host: {host}\r\nOrigin: http://swlda.invalid"), finish, 403),
        (&act, own.clone(), &" ".repeat(5000), 413),
        (&act, own.clone(), "{}", 400),
        (&state, own.clone(), "", 200),
    ] {
        assert_eq!(server.send(request, &headers, body).0, status, "{request} {headers}");
    }
    let port = host.split_once(':').unwrap().1;
    folder.refuses(&format!("review wine.csv --decisions e.csv --port {port}"), 1, "cannot listen");
}

#[test]
fn no_file_is_served_but_the_images_that_the_data_names() {
    let folder = Folder::new();
    let image = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/data/cases/files/clear_a.png");
    folder.write("scans/a.png", std::fs::read(image).unwrap());
    folder.write("scans/fake.png", "secret");
    let scan = |row: usize| ["a.png", "fake.png", "../wine.csv"][row % 3];
    let lines = (0..12).map(|row| format!("{},{row}.5,{}\n", scan(row), ["ash", "elm"][row / 6]));
    folder.write("scans/t.csv", format!("scan,girth,kind\n{}", lines.collect::<String>()));
    let server = Server::start(&folder, "scans/t.csv --show scan");
    assert_contains(&server.get("picture/0/1").1, "PNG");
    for path in [
        "picture/1/1",
        "picture/2/1",
        "picture/0/0",
        "picture/0/2",
        "picture/12/1",
        "../wine.csv",
        "d.csv",
    ] {
        assert_eq!(server.get(path).0, 404, "{path}");
    }
}
