//! An editor that a test has started, and the least of HTTP to talk to it, well or badly.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value as Json, json};

use crate::support::Folder;

/// It is killed when this is dropped.
pub struct Server {
    pub child: Child,
    pub port: u16,
    pub key: String,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Server {
    pub fn start(folder: &Folder, file: &str) -> Self {
        Self::of(&mut folder.command(&["edit", file, "--no-open", "--json"]))
    }

    pub fn of(command: &mut Command) -> Self {
        let (mut child, mut line) = (command.stdout(Stdio::piped()).spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let printed: Json = serde_json::from_str(&line).unwrap();
        let rest = printed["url"].as_str().unwrap().strip_prefix("http://127.0.0.1:").unwrap();
        let (port, key) = rest.split_once("/?key=").unwrap();
        Self { child, port: port.parse().unwrap(), key: key.to_owned() }
    }

    /// Sends these bytes, and reads until the server closes the connection.
    pub fn raw(&self, request: &[u8]) -> Response {
        let (mut stream, mut bytes) = (TcpStream::connect(("127.0.0.1", self.port)).unwrap(), Vec::new());
        // A server that refuses a request need not read all of it, and the connection is then reset after the answer.
        _ = stream.write_all(request);
        _ = stream.read_to_end(&mut bytes);
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n").unwrap();
        let head = String::from_utf8_lossy(&bytes[..end]).to_lowercase();
        Response { status: head[9..12].parse().unwrap(), head, body: bytes[end + 4..].to_vec() }
    }

    /// `line` is the method and the target; each of the `headers` ends in a line break.
    pub fn send(&self, line: &str, headers: &str, body: &str) -> Response {
        let length = body.len();
        self.raw(
            format!("{line} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n{body}")
                .as_bytes(),
        )
    }

    pub fn host(&self) -> String {
        format!("Host: 127.0.0.1:{}\r\n", self.port)
    }

    pub fn post(&self, path: &str, body: impl ToString) -> Response {
        self.send(&format!("POST /{path}?key={}", self.key), &self.host(), &body.to_string())
    }

    pub fn command(&self, command: Json) -> Response {
        self.post("command", command)
    }

    /// Sets keys of a constraint.
    pub fn set(&self, name: &str, values: Json) -> Response {
        self.command(json!({"command": "edit", "edits": [setting(name, values)]}))
    }

    /// The JSON of every part, by name, once the server has no work left.
    pub fn parts(&self) -> Json {
        self.parts_once(|status| status["work"].is_null())
    }

    pub fn parts_once(&self, is_ready: impl Fn(&Json) -> bool) -> Json {
        let header = |bytes: &[u8]| {
            let end = 4 + u32::from_le_bytes(bytes[..4].try_into().unwrap()) as usize;
            (serde_json::from_slice::<Json>(&bytes[4..end]).unwrap(), end)
        };
        let (mut parts, mut version) = (json!({}), json!(0));
        while version == 0 || !is_ready(&parts["status"]) {
            let body = self.post("next", json!({"after": version})).exits(200).body;
            let (list, mut at) = header(&body);
            for part in list["parts"].as_array().unwrap() {
                let size = part[1].as_u64().unwrap() as usize;
                parts[part[0].as_str().unwrap()] = if size == 0 { Json::Null } else { header(&body[at..]).0 };
                at += size;
            }
            version = list["version"].clone();
        }
        parts
    }

    /// A constraint as the editor has it.
    pub fn stated(&self, name: &str) -> Json {
        let parts = self.parts();
        parts["document"]["entries"].as_array().unwrap().iter().find(|own| own["name"] == name).unwrap()["stated"]
            .clone()
    }
}

pub fn setting(name: &str, values: Json) -> Json {
    json!({"op": "set", "section": "constraints", "item": name, "values": values})
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Response {
    #[track_caller]
    pub fn exits(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", String::from_utf8_lossy(&self.body));
        self
    }

    pub fn json(&self) -> Json {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// It has this status, and its body is an error with these words and nothing else.
    #[track_caller]
    pub fn refuses(self, status: u16, words: &str) {
        let body = self.exits(status).json();
        assert!(body.as_object().unwrap().len() == 1 && body["error"].as_str().unwrap().contains(words), "{body}");
    }
}
