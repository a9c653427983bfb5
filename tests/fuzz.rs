//! Damaged problem files and spreadsheets are read or refused with a place, and never cause a panic.
//!
//! `UNKNOT_FUZZ_ROUNDS=200000 cargo test --release fuzz` makes a longer run.

use std::panic::catch_unwind;
use std::path::Path;

use fastrand::Rng;
use unknot::{Error, Problem};

use crate::support::{Folder, PANEL, repository};

const SHEET: &str = "Title\nname;x (cm);y;z;tx;dz;required;priority\n\"a;b\";1,5;2;3;;1.000,5;ja;2\nb;0;0;0;4 mm;;;\n";

const SPLINTERS: &str = "{ } [ ] , ; : = . \" ' \\ \\u \\ud800 \n \r \t \0 # // /* - e 0 -1 1e999 1e-999 nan inf null true \
    9999999999999999999999 é 玻 \u{feff} \u{a0} \"import\" import=\" \"trim\" \"refine\" \"*\" [[ ]] \"\"\" ( ) mm";

fn rounds() -> u64 {
    std::env::var("UNKNOT_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap())
}

/// A few cuts, repeats, stray bytes and splinters of syntax, which mostly replace whole words.
fn damage(seed: &str, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = seed.as_bytes().to_owned();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let span = start..bytes.len().min(start + rng.usize(..30));
        let word = start..start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (place, patch) = match rng.u8(..10) {
            0 => (span, Vec::new()),
            1 => (span.clone(), bytes[span].repeat(2)),
            2 => (word, vec![rng.u8(..)]),
            3 if rng.bool() => (start..bytes.len(), Vec::new()),
            _ => (word, rng.choice(SPLINTERS.split(' ').collect::<Vec<_>>()).unwrap().into()),
        };
        bytes.splice(place, patch);
    }
    bytes
}

/// Whether the problem is read.
fn survives(problem: &Path, bytes: &[u8]) -> bool {
    let shown = String::from_utf8_lossy(bytes);
    match catch_unwind(|| Problem::open(problem).map(drop)).unwrap_or_else(|_| panic!("on:\n{shown}")) {
        Ok(()) => true,
        Err(Error::File(mistakes)) => {
            let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
            // Only a file with nothing in it has no line to point at.
            let is_blank = shown.trim_start_matches('\u{feff}').trim().is_empty();
            let is_placed = |line: Option<usize>| line.map_or(is_blank, |line| (1..=lines).contains(&line));
            let placed = mistakes.iter().all(|mistake| is_placed(mistake.line) && !mistake.to_string().contains('\0'));
            assert!(placed && !mistakes.is_empty(), "{mistakes:?} on:\n{shown}");
            false
        }
        Err(other) => panic!("{other} on:\n{shown}"),
    }
}

fn fuzz(folder: &Folder, problem: &str, damaged: &str) {
    let seed = folder.read(damaged);
    assert!(survives(&folder.path(problem), seed.as_bytes()));
    let read = (0..rounds()).filter(|&round| {
        let bytes = damage(&seed, &mut Rng::with_seed(round));
        // Writing over a file makes some file systems wait for the disk.
        std::fs::remove_file(folder.path(damaged)).unwrap();
        folder.write(damaged, &bytes);
        survives(&folder.path(problem), &bytes)
    });
    assert!((1..rounds()).contains(&(read.count() as u64)), "the damage is always fatal, or never");
}

#[test]
fn json() {
    fuzz(&Folder::with("p.json", PANEL), "p.json", "p.json");
}

#[test]
fn toml() {
    let folder = Folder::new();
    folder.write("p.toml", folder.read(&repository("examples/glass.toml")));
    fuzz(&folder, "p.toml", "p.toml");
}

#[test]
fn csv() {
    let folder = Folder::with("t.csv", SHEET);
    folder.write("p.json", PANEL.replace("\"constraints\": [", "\"constraints\": [{\"import\": \"t.csv\"},"));
    fuzz(&folder, "p.json", "t.csv");
}
