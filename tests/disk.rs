//! Nothing is lost or half written.

use crate::support::{Folder, PANEL, repository};

#[test]
fn solve_replaces_an_input_only_when_asked() {
    let folder = Folder::with("p.json", PANEL);
    folder.run(&["solve", "p.json", "--remove", "span", "-o", "./p.json"]).refuses(&["--force"]);
    assert_eq!(folder.read("p.json"), PANEL);

    folder.run(&["solve", "p.json", "--remove", "span", "-o", "model.step"]).exits(0);
    folder.write("import.toml", "surfaces = [{ import = 'model.step' }]");
    folder.run(&["solve", "import.toml", "-o", "model.step"]).refuses(&["--force"]);

    folder.run(&["solve", "p.json", "--remove", "span", "-o", "p.json", "--force"]).exits(0);
    folder.run(&["check", "p.json"]).exits(0);
}

#[test]
fn init_replaces_a_file_only_when_asked() {
    let folder = Folder::with("glass.toml", "mine");
    folder.run(&["init", "--example", "glass"]).refuses(&["glass.toml", "--force"]);
    assert_eq!(folder.read("glass.toml"), "mine");
    folder.run(&["init", "--example", "glass", "--force"]).exits(0);
}

#[test]
fn a_missing_folder_is_named() {
    let folder = Folder::with("p.json", PANEL);
    folder.run(&["solve", "p.json", "--remove", "span", "-o", "no/out.json"]).refuses(&["no/out.json", "folder"]);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let folder = Folder::with("out.json", "old");
    folder.write("p.toml", folder.read(&repository("examples/glass.toml")));
    let run = folder.shell("ulimit -f 1; exec \"$0\" solve p.toml --remove dis14,dis23 -o out.json");
    run.refuses(&["out.json", "cannot be written"]);
    assert_eq!(folder.read("out.json"), "old");
    assert_eq!(folder.list(""), ["out.json", "p.toml"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_standard_output_is_reported() {
    Folder::with("p.json", PANEL).shell("exec \"$0\" check p.json > /dev/full").refuses(&["output cannot be written"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Folder::with("p.json", PANEL).command(&["check", "p.json", "--json"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_command_and_leaves_no_file() {
    use std::os::unix::process::ExitStatusExt;

    // The problem comes through a named pipe, so the command is known to be at work when the signal comes.
    let folder = Folder::new();
    folder.shell("mkfifo p.json").exits(0);
    let mut child = folder.command(&["solve", "p.json", "-o", "out.json"]).spawn().unwrap();
    let _pipe = std::fs::File::create(folder.path("p.json")).unwrap();
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(folder.list(""), ["p.json"]);
}
