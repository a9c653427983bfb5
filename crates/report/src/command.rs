//! Command lines that can be pasted into a POSIX shell, whatever the names in them.

use std::path::Path;

use crate::prose::is_unseen;

/// `text` as one word of a shell command.
pub(crate) fn quoted(text: &str) -> String {
    let plain = |c: char| c.is_alphanumeric() || "_-./,:@+%=".contains(c);
    if text.contains(is_unseen) {
        let escaped = |c: char| match c {
            '\\' | '\'' => format!("\\{c}"),
            c if is_unseen(c) || c == '!' => c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
            c => c.to_string(),
        };
        format!("$'{}'", text.chars().map(escaped).collect::<String>())
    } else if !text.is_empty() && text.chars().all(plain) && !text.starts_with('=') {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A path as one word that is not taken for a flag.
pub fn path(path: &str) -> String {
    if path.starts_with('-') { quoted(&format!("./{path}")) } else { quoted(path) }
}

/// Whether a name cannot stand in a list parted by commas, and needs a flag of its own.
pub(crate) fn needs_own_flag(name: &str) -> bool {
    name.contains(',') || name.starts_with('-') || name.trim() != name
}

/// The file that `solve` is told to write, without its ending.
pub(crate) fn output_stem(problem: &str) -> String {
    let stem = Path::new(problem).file_stem().map(|stem| stem.to_string_lossy()).unwrap_or_default();
    path(&format!("{stem}-solved"))
}

/// The command that writes the shape without the constraints in `remove`, to a file with this `ending`.
pub(crate) fn solve(problem: &str, remove: &[String], ending: &str) -> String {
    let flags = if remove.is_empty() {
        String::new()
    } else if remove.iter().any(|name| needs_own_flag(name)) {
        remove.iter().map(|name| format!(" --remove={}", quoted(name))).collect()
    } else {
        format!(" --remove {}", remove.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(","))
    };
    format!("unknot solve {}{flags} -o {}.{ending}", path(problem), output_stem(problem))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::names;

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_back_each_quoted_name() {
        let odd = [
            "</script>",
            "a\"b",
            "it's",
            "Türgriff",
            "玻璃",
            "$(date)",
            "`x`",
            "a b",
            "a\nb'\\1",
            "\u{1b}[2J!",
            "*",
            "",
        ];
        let script = format!("printf '%s\\0' {}", odd.map(quoted).join(" "));
        let output = std::process::Command::new("bash").args(["-c", &script]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap().split_terminator('\0').collect::<Vec<_>>(), odd);
    }

    #[test]
    fn names_share_a_flag_unless_one_would_be_misread() {
        let solve = |problem, remove: &[&str]| solve(problem, &names(remove), "step");
        assert_eq!(
            solve("a/glass.json", &["p", "q r"]),
            "unknot solve a/glass.json --remove p,'q r' -o glass-solved.step"
        );
        assert_eq!(
            solve("-g.toml", &["a,b", "-c"]),
            "unknot solve ./-g.toml --remove=a,b --remove=-c -o ./-g-solved.step"
        );
    }
}
