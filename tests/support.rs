//! A folder to work in, and the command run there.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;

/// A small problem in which `lift` and `hold` put two corners 125 mm apart, but `span` asks for 120 mm.
pub const PANEL: &str = r#"{
  "name": "Tür",
  "objective": "displacement",
  "surfaces": [{"name": "skin", "degree": [1, 1], "control_points": [[[0, 0, 0], [0, 100, 0]], [[100, 0, 0], [100, 100, 0]]]}],
  "points": {"left": {"surface": "skin", "uv": [0, 0]}, "right": {"near": [100, 0, 0]}},
  "constraints": [
    {"name": "hold", "type": "position", "point": "left", "move": [0, 0, 0], "required": true},
    {"name": "lift", "type": "position", "point": "right", "target": [100, 0, 75], "priority": 2},
    {"name": "span", "type": "distance", "points": ["left", "right"], "value": 120}
  ]
}
"#;

/// A file of the repository, such as `examples/glass.toml`.
pub fn repository(path: &str) -> String {
    format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The names in a JSON list.
pub fn names(list: &Json) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect()
}

#[track_caller]
pub fn assert_close(number: &Json, expected: f64, tolerance: f64) {
    assert!(number.as_f64().is_some_and(|got| (got - expected).abs() <= tolerance), "{number} is not {expected}");
}

/// An empty folder, which is the command's current one and is removed afterwards.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with one file.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, content);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in one of its folders, or with "" in itself, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let name = |entry: std::fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
        let mut names: Vec<String> = self.path(folder).read_dir().unwrap().flatten().map(name).collect();
        names.sort();
        names
    }

    /// `unknot` with these arguments, not yet started.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(Path::new(env!("CARGO_BIN_EXE_unknot")));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a line of shell, in which `"$0"` is `unknot`.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", line, env!("CARGO_BIN_EXE_unknot")]).current_dir(self.0.path()).output().unwrap().into()
    }
}

/// What a run printed, and its exit code unless a signal ended it.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Standard output holds all these words.
    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        words.iter().for_each(|word| assert!(self.stdout.contains(word), "no {word:?} in:\n{}", self.stdout));
        self
    }

    /// It exits 2, and standard error holds all these words.
    #[track_caller]
    pub fn refuses(self, words: &[&str]) -> Self {
        words.iter().for_each(|word| assert!(self.stderr.contains(word), "no {word:?} in:\n{}", self.stderr));
        self.exits(2)
    }

    /// Standard output, which must be one JSON value.
    #[track_caller]
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}
