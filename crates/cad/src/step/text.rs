//! The escapes of STEP strings.

use std::fmt::Write;

/// The text that a string stands for. A backslash that starts no escape is kept, as in a Windows path.
pub(super) fn unescape(raw: &str) -> String {
    let joined = raw.replace(['\r', '\n'], "").replace("''", "'");
    let (mut rest, mut text) = (joined.as_str(), String::new());
    while let Some((before, after)) = rest.split_once('\\') {
        text.push_str(before);
        let (meant, remainder) = escape_at(after).unwrap_or_else(|| ("\\".into(), after));
        text.push_str(&meant);
        rest = remainder;
    }
    text + rest
}

/// What the escape that follows a backslash means, and the text after it.
fn escape_at(text: &str) -> Option<(String, &str)> {
    let hex = |digits: &str| u32::from_str_radix(digits, 16).ok();
    if let Some(rest) = text.strip_prefix('\\') {
        return Some(("\\".into(), rest));
    }
    let (code, rest) = text.split_once('\\')?;
    match code {
        "S" => Some((char::from(rest.bytes().next().filter(u8::is_ascii)? + 128).into(), &rest[1..])),
        "X" => Some((char::from_u32(hex(rest.get(..2)?)?)?.into(), &rest[2..])),
        "X2" | "X4" => {
            let (digits, rest) = rest.split_once('\\')?;
            let width = if code == "X2" { 4 } else { 8 };
            let codes = (0..digits.len()).step_by(width).map(|k| hex(digits.get(k..k + width)?));
            let meant = if code == "X2" {
                String::from_utf16_lossy(&codes.map(|code| u16::try_from(code?).ok()).collect::<Option<Vec<_>>>()?)
            } else {
                codes.map(|code| char::from_u32(code?)).collect::<Option<_>>()?
            };
            Some((meant, rest.strip_prefix("X0\\")?))
        }
        "PA" => Some((String::new(), rest)),
        _ => None,
    }
}

/// `text` as a STEP string, quotes included, in printable ASCII.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from("'");
    for c in text.chars() {
        // Writing to a string cannot fail.
        let _ = match c {
            '\'' | '\\' => write!(quoted, "{c}{c}"),
            ' '..='~' => write!(quoted, "{c}"),
            '\0'..='\u{ffff}' => write!(quoted, "\\X2\\{:04X}\\X0\\", u32::from(c)),
            _ => write!(quoted, "\\X4\\{:08X}\\X0\\", u32::from(c)),
        };
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_stays_text() {
        let name = "Tür');\n#1=X('\\X2\\ 扉 🚪";
        let quoted = quote(name);
        assert!(quoted.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
        assert_eq!(unescape(&quoted[1..quoted.len() - 1]), name);
    }

    #[test]
    fn older_escapes_and_bare_backslashes_are_read() {
        assert_eq!(unescape("T\\X\\FCr \\S\\D C:\\parts\\a\r\nb"), "Tür Ä C:\\parts\\ab");
    }
}
