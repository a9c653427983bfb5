//! A constraint written on one line, as on the command line: its type, its points, and perhaps its value.

use unknot_findings::Value;
use unknot_model::{KeyShape, Kind, Point, Request, did_you_mean};

use crate::read::items::along_axes;

/// Reads `distance a b 50`, `position a z=5` or `on_plane a 0 0 0 0 0 1`, with words parted by spaces or commas. A
/// name of one of `points` is not split. The constraint is named by the phrase itself.
pub fn read_phrase(phrase: &str, points: &[Point]) -> Result<Request, String> {
    let (word, mut rest) = first_word(phrase);
    let kinds = || Kind::all().iter().map(|kind| kind.name);
    let kind = Kind::named(word).ok_or_else(|| match did_you_mean(word, kinds()) {
        hint if hint.is_empty() => {
            "write its type, its points and perhaps its value, as in `distance a b 50`".to_owned()
        }
        hint => format!("there is no type `{word}`{hint}"),
    })?;
    let mut names = Vec::new();
    while names.len() < *kind.points.end() && !rest.is_empty() {
        let is_next =
            |name: &&str| rest.strip_prefix(*name).is_some_and(|after| after.chars().next().is_none_or(is_gap));
        let name = points.iter().map(|point| point.name.as_str()).filter(is_next).max_by_key(|name| name.len());
        let name = name.unwrap_or(first_word(rest).0);
        // After as many points as it needs, a last word that is a number is its value.
        if names.len() >= *kind.points.start() && rest.trim_end_matches(is_gap).parse::<f64>().is_ok() {
            break;
        }
        names.push(name);
        rest = rest[name.len()..].trim_start_matches(is_gap);
    }
    let words: Vec<&str> = rest.split(is_gap).filter(|word| !word.is_empty()).collect();
    let values = match kind.keys.first() {
        _ if words.is_empty() => Vec::new(),
        Some(key) => vec![(key.name, value(&words, key.shape)?)],
        None => return Err(format!("`{}` takes no value, so `{rest}` is too much", kind.name)),
    };
    Ok(Request::new(phrase.trim(), kind, &names, &values))
}

fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || letter == ','
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches(is_gap);
    let (word, rest) = text.split_once(is_gap).unwrap_or((text, ""));
    (word, rest.trim_start_matches(is_gap))
}

fn value(words: &[&str], shape: KeyShape) -> Result<Value, String> {
    let numbers: Option<Vec<f64>> = words.iter().map(|word| word.parse().ok()).collect();
    let named = ["x=", "y=", "z="].map(|axis| words.iter().find_map(|word| word.strip_prefix(axis)?.parse().ok()));
    let (value, wanted) = match (shape, numbers.as_deref()) {
        (KeyShape::Number | KeyShape::Amount, Some(&[number])) => return Ok(Value::Number(number)),
        (KeyShape::Direction | KeyShape::Axes, Some(&[x, y, z])) => return Ok(Value::Vector([x, y, z])),
        (KeyShape::Plane, Some(&[x, y, z, a, b, c])) => {
            return Ok(Value::Plane { origin: [x, y, z], normal: [a, b, c] });
        }
        (KeyShape::Number | KeyShape::Amount, _) => (None, "one number"),
        (KeyShape::Direction, _) => (None, "three numbers"),
        (KeyShape::Plane, _) => (None, "six numbers: an origin and a normal"),
        (KeyShape::Axes, _) => (
            along_axes(named).filter(|_| named.iter().flatten().count() == words.len()),
            "three numbers, or some axes as `z=5`",
        ),
        _ => (None, "left out, or given in a problem file"),
    };
    value.ok_or_else(|| format!("its value must be {wanted}, not `{}`", words.join(" ")))
}

#[cfg(test)]
mod tests {
    use unknot_model::{Site, Vec3};

    use super::*;

    #[test]
    fn names_may_hold_spaces_and_digits() {
        let point =
            |name: &str| Point { name: name.to_owned(), site: Site::Joint { at: Vec3::zeros(), planar: false } };
        let points = ["a", "a b", "1", "90"].map(point);
        let read = |phrase: &str| {
            read_phrase(phrase, &points)
                .map(|request| (request.points.join("|"), request.values.first().map(|given| given.1.clone())))
        };
        assert_eq!(
            read(" distance a b, 1 2.5"),
            Ok(("a b|1".to_owned(), Some(unknot_model::Argument::Value(Value::Number(2.5)))))
        );
        assert_eq!(
            read("angle a 1 a b 90"),
            Ok(("a|1|a b".to_owned(), Some(unknot_model::Argument::Value(Value::Number(90.0)))))
        );
        assert_eq!(
            read("angle a 1 a 90 5"),
            Ok(("a|1|a|90".to_owned(), Some(unknot_model::Argument::Value(Value::Number(5.0)))))
        );
        assert_eq!(
            read("position é z=5"),
            Ok(("é".to_owned(), Some(unknot_model::Argument::Value(Value::Axes { x: None, y: None, z: Some(5.0) }))))
        );
        assert_eq!(read("distance a 1"), Ok(("a|1".to_owned(), None)));
        assert!(
            ["", "distanse a 1", "distance a 1 far", "position a w=1", "position a z=1 z=2", "coincidence a 1 3"]
                .map(read)
                .iter()
                .all(Result::is_err)
        );
    }
}
