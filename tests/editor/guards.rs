//! No one else gets in, and bad requests do no harm.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::Stdio;

use serde_json::json;

use super::client::{Server, setting};
use crate::support::{Folder, PANEL};

fn panel() -> (Folder, Server) {
    let folder = Folder::with("work/panel.json", PANEL);
    let server = Server::start(&folder, "work/panel.json");
    (folder, server)
}

#[test]
fn without_the_key_nothing_is_given_or_changed() {
    let (folder, server) = panel();
    let edit = json!({"command": "edit", "edits": [setting("span", json!({"value": 125}))]}).to_string();
    let (key, other) = (&server.key, Server::start(&folder, "work/panel.json").key.clone());
    assert!(key.len() == 32 && *key != other);
    for query in
        ["".into(), "?key=".into(), format!("?key={other}"), format!("?key={}", &key[..31]), format!("?key={key}0")]
    {
        for (line, body) in [
            ("GET /", ""),
            ("POST /next", r#"{"after": 0}"#),
            ("POST /describe", r#"{"region": {}}"#),
            ("POST /command", &edit),
        ] {
            server.send(&format!("{line}{query}"), &server.host(), body).refuses(403, "key");
        }
    }
    assert_eq!(server.stated("span")["value"], 120);

    let page = server.send(&format!("GET /?key={key}"), &server.host(), "").exits(200);
    assert!(page.head.contains("frame-ancestors 'none'") && !page.head.contains("access-control"));
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_key() {
    let (_folder, server) = panel();
    let (line, port, host) = (format!("POST /next?key={}", server.key), server.port, server.host());
    let ask = |headers: String| server.send(&line, &headers, r#"{"after": 0}"#);
    for name in [format!("site.example:{port}"), format!("127.0.0.1.site.example:{port}"), "127.0.0.1".to_owned()] {
        ask(format!("Host: {name}\r\n")).refuses(403, "own address");
        ask(format!("{host}Origin: http://{name}\r\n")).refuses(403, "own page");
    }
    ask(String::new()).refuses(403, "own address");
    ask(format!("{host}Origin: null\r\n")).refuses(403, "own page");
    ask(format!("{host}Origin: http://127.0.0.1:{}\r\n", port ^ 1)).refuses(403, "own page");
    ask(format!("{host}Origin: http://127.0.0.1:{port}\r\n")).exits(200);
    ask(format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}\r\n")).exits(200);
}

/// Linux lists each socket's own address in hexadecimal, and the state of one that listens as 0A.
#[cfg(all(target_os = "linux", target_endian = "little"))]
#[test]
fn it_listens_on_the_loopback_address_alone() {
    let (_folder, server) = panel();
    let (sockets, port) = (std::fs::read_to_string("/proc/net/tcp").unwrap(), format!(":{:04X}", server.port));
    let rows = sockets.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    let own = Vec::from_iter(rows.filter(|row| row[1].ends_with(&port) && row[3] == "0A").map(|row| row[1]));
    assert_eq!(own, [format!("0100007F{port}")]);
}

#[test]
fn a_malformed_or_huge_request_gets_an_error_and_the_server_lives_on() {
    let (_folder, server) = panel();
    server.parts();
    server.raw(b"\x00\xff nonsense\r\n\r\n").exits(400);
    server.post("nowhere", "{}").refuses(404, "nothing here");
    for body in ["", "{", "null", r#"{"command": "dance"}"#, r#"{"command": "edit", "edits": 7}"#, &"[".repeat(100_000)]
    {
        for path in ["command", "describe", "next"] {
            server.post(path, body).refuses(400, "cannot be read");
        }
    }
    server.set("nobody", json!({"value": 1})).refuses(422, "no constraint named `nobody`");
    server.set("span", json!({"value": -1})).refuses(422, "span");
    for selected in [
        json!({"points": [[9, 0, 0]]}),
        json!({"points": ["nobody"]}),
        json!({"curve": {"section": {"origin": [0, 0, 0], "normal": [0, 0, 0]}}}),
        json!({"curve": {"edge": [1e300, 0, 0]}}),
        json!({"region": {"inside": {"center": [0, 0, 0], "radius": -1}}}),
    ] {
        server.post("describe", selected).exits(422);
    }

    let head = format!("POST /command?key={} HTTP/1.1\r\n{}Connection: close\r\n", server.key, server.host());
    server.raw(format!("{head}Content-Length: 999999999\r\n\r\n").as_bytes()).refuses(413, "16 MB");
    let size = (16 << 20) + 1;
    let unannounced = format!("{head}Transfer-Encoding: chunked\r\n\r\n{size:x}\r\n{}", " ".repeat(size));
    server.raw(unannounced.as_bytes()).refuses(413, "16 MB");

    server.set("span", json!({"value": 125})).exits(200);
    assert_eq!(server.parts()["diagnosis"]["verdict"], "redundant");
}

#[test]
fn it_reads_and_writes_nothing_outside_the_problem_and_its_folder() {
    let (folder, server) = panel();
    folder.write("secret.csv", "name,x,y,z,dz\nsecret,0,100,0,1\n");
    for edit in [
        json!({"op": "add", "section": "constraints", "value": {"import": "../secret.csv"}}),
        json!({"op": "add", "section": "constraints", "value": {"IMPORT": "../secret.csv"}}),
        json!({"op": "replace", "section": "constraints", "item": 0, "value": {"import": "../secret.csv"}}),
        json!({"op": "add", "section": "surfaces", "value": {"import": "../secret.step"}}),
        json!({"op": "settings", "values": {"constraints": [{"import": "../secret.csv"}]}}),
        setting("span", json!({"import": "../secret.csv"})),
    ] {
        server.command(json!({"command": "edit", "edits": [edit]})).refuses(403, "no import");
    }
    server.set("span", json!({"enabled": false})).exits(200);
    let outside = folder.path("out.csv").to_string_lossy().into_owned();
    for name in ["../out.csv", "..\\out.csv", "sub/out.csv", &outside] {
        for command in ["export", "report"] {
            server.command(json!({"command": command, "name": name, "force": true})).refuses(422, "plain name");
        }
        server.command(json!({"command": "import", "name": name, "content": ""})).refuses(422, "plain name");
    }
    server.command(json!({"command": "report", "name": "..", "force": true})).refuses(422, "plain name");
    server.command(json!({"command": "export", "name": "panel.json", "force": true})).refuses(422, "an input");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../secret.csv", folder.path("work/link.step")).unwrap();
        server.command(json!({"command": "export", "name": "link.step", "force": true})).refuses(422, "a link");
    }
    assert_eq!(folder.list(""), ["secret.csv", "work"]);
    assert!(folder.read("secret.csv").starts_with("name,"));
    assert_eq!(folder.read("work/panel.json"), PANEL);
}

#[test]
fn a_port_in_use_a_bad_file_and_no_browser_are_said_plainly() {
    let (folder, taken) = (Folder::with("panel.json", PANEL), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port().to_string();
    folder.run(&["edit", "panel.json", "--no-open", "--port", &port]).refuses(&[&format!("port {port} is in use")]);
    folder.run(&["edit", "missing.step", "--no-open"]).refuses(&["missing.step"]);

    // Windows finds its launcher without a path.
    if cfg!(unix) {
        let mut command = folder.command(&["edit", "panel.json", "--json"]);
        let (mut server, mut note) =
            (Server::of(command.env("PATH", folder.path("")).stderr(Stdio::piped())), String::new());
        BufReader::new(server.child.stderr.take().unwrap()).read_line(&mut note).unwrap();
        assert!(note.contains("no browser") && note.contains(&server.key), "{note}");
        assert_eq!(server.parts()["diagnosis"]["verdict"], "conflicting");
    }
}
