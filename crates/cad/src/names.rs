//! Names for faces: the file's own where they say something, and otherwise the part's and a number.

use std::collections::HashSet;

/// Characters kept of a name.
const LONGEST: usize = 80;

/// A name from a file as one tidy line, or `None` if it is a placeholder such as `NONE` or `#1234`.
pub(crate) fn meaningful(raw: &str) -> Option<String> {
    const PLACEHOLDERS: [&str; 7] = ["none", "unknown", "unnamed", "null", "n/a", "trimsrf", "trim srf"];
    // OpenVSP puts a JSON record where the name belongs.
    let raw = raw.split_once(r#""m_Name":""#).and_then(|(_, rest)| rest.split('"').next()).unwrap_or(raw);
    let name = tidy(raw);
    let lower = name.to_lowercase();
    let placeholder = PLACEHOLDERS.contains(&lower.as_str()) || lower.starts_with("open cascade step translator");
    (!placeholder && name.contains(char::is_alphabetic)).then(|| name.trim_end().to_owned())
}

/// Any text as one line of limited length.
pub(crate) fn tidy(raw: &str) -> String {
    let words: Vec<_> = raw.split(|c: char| c.is_whitespace() || c.is_control()).filter(|w| !w.is_empty()).collect();
    words.join(" ").chars().take(LONGEST).collect()
}

/// The exporter, from the system and the translator that a header names.
pub(crate) fn exporter(system: &str, translator: &str) -> String {
    let mut named: Vec<_> = [system, translator].into_iter().filter_map(meaningful).collect();
    named.dedup();
    named.join(" / ")
}

/// Numbers every name that occurs more than once, from 1, without taking a name that another has.
pub(crate) fn make_unique(names: &mut [String]) {
    let mut taken = HashSet::new();
    let repeated = names.iter().filter(|&name| !taken.insert(name.clone()));
    let mut last: std::collections::HashMap<String, usize> = repeated.map(|name| (name.clone(), 0)).collect();
    for name in names {
        let Some(number) = last.get_mut(name.as_str()) else { continue };
        *name = loop {
            *number += 1;
            let numbered = format!("{name}-{number}");
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_are_not_names() {
        assert_eq!([" NONE ", "", "#12", "*"].map(meaningful), [None, None, None, None]);
        assert_eq!(meaningful(" door\n\tskin "), Some("door skin".into()));
    }

    #[test]
    fn repeated_names_are_numbered_round_those_taken() {
        let mut names = ["bolt", "nut", "bolt", "bolt-2"].map(String::from);
        make_unique(&mut names);
        assert_eq!(names, ["bolt-1", "nut", "bolt-3", "bolt-2"]);
    }
}
