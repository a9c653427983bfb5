//! Times a changed value in a `Workbench`, from the edit to the new verdict and shape.
//!
//! Without arguments it takes the glass, with and without its conflicts, and the windscreen. Each argument is a problem
//! file instead. The first constraint with a `move` or a `target` is dragged to twice as far, and back.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use serde_json::{Value as Json, json};
use unknot::{Edit, Options, Workbench};

/// The values of one drag: a second of them.
const FRAMES: u32 = 60;

const WINDSCREEN: &str = r#"
objective = "fair"
tolerance = { length = 0.01, angle = 0.05 }
surfaces = [{ import = "windscreen.igs", refine = "auto" }]
constraints = [
  { name = "bond", type = "hold", curve = "outline", continuity = "G1" },
  { name = "display", type = "position", point = "driver", move = { normal = 3 } },
]
points.driver = { near = [252, -351, 160] }
curves.outline = { border = "*" }
"#;

/// The values of the first constraint that moves a point, with that move `share` times as long.
fn pull(bench: &Workbench) -> Option<impl Fn(f64) -> Json + use<>> {
    fn scaled(value: &Json, from: &Json, share: f64) -> Json {
        match value {
            Json::Array(items) => items.iter().enumerate().map(|(k, item)| scaled(item, &from[k], share)).collect(),
            Json::Object(axes) => {
                axes.iter().map(|(key, item)| (key.clone(), scaled(item, &Json::Null, share))).collect()
            }
            _ => {
                let [to, from] = [value, from].map(|number| number.as_f64().unwrap_or(0.0));
                (from + share * (to - from)).into()
            }
        }
    }
    let has = |value: &Json| ["move", "target"].into_iter().find(|key| value.get(key).is_some());
    let (own, key) = bench.constraints().into_iter().find_map(|own| has(&own.value).map(|key| (own, key)))?;
    let place = || Some(bench.findings()?.points.get(own.value["point"].as_str()?)?.at);
    let from = if key == "target" { json!(place()?) } else { Json::Null };
    Some(
        move |share| json!({"op": "set", "section": "constraints", "item": own.name, "values": {key: scaled(&own.value[key], &from, share)}}),
    )
}

fn time(
    label: &str,
    open: impl FnOnce() -> Result<Workbench, unknot::Error>,
    off: &[&str],
) -> Result<(), Box<dyn Error>> {
    let (start, options) = (Instant::now(), Options::new());
    let mut bench = open()?;
    bench.edit(&[Edit::from_value(json!({"op": "disable", "constraints": off}))?], &options)?;
    bench.update(&options)?;
    let (opening, pull) = (start.elapsed().as_secs_f64() * 1e3, pull(&bench).ok_or("no constraint moves a point")?);
    let (mut times, mut solved) = (Vec::new(), 0);
    for frame in 1..=FRAMES {
        let edit = Edit::from_value(pull(2.0 - (2.0 * f64::from(frame) / f64::from(FRAMES) - 1.0).abs()))?;
        let start = Instant::now();
        bench.drag(0, &[edit], &options)?;
        bench.update(&options)?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
        solved += u32::from(bench.is_solved());
    }
    let first = times.remove(0);
    times.sort_by(f64::total_cmp);
    let [median, high, most] = [times.len() / 2, times.len() * 9 / 10, times.len() - 1].map(|rank| times[rank]);
    println!("{label:<32}{opening:>10.1}{first:>10.1}{median:>10.1}{high:>10.1}{most:>10.1}{solved:>8}");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let given = Vec::from_iter(std::env::args().skip(1).filter(|argument| !argument.starts_with('-')));
    println!("{:<32}{:>10}{:>10}{:>10}{:>10}{:>10}{:>8}", "ms", "opening", "first", "median", "90%", "most", "shapes");
    if given.is_empty() {
        time("glass, with its conflicts", || Workbench::open(root.join("examples/glass.toml")), &[])?;
        time("glass, without them", || Workbench::open(root.join("examples/glass.toml")), &["dis14", "dis23"])?;
        time("windscreen, in its seal", || Workbench::from_text(WINDSCREEN, root.join("data/crown.toml")), &[])?;
    }
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    given.iter().try_for_each(|path| time(&name(Path::new(path)), || Workbench::open(root.join(path)), &[]))
}
