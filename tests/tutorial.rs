//! The commands of the tutorial and of the recipes run, and print what those pages show.

use crate::support::{Folder, repository};

/// The output that a `console` block shows under its command, but for the lines left out.
fn shown(block: &str) -> Vec<&str> {
    block.lines().skip(1).filter(|&line| line != "...").collect()
}

/// Does what a page says, in a folder that has the files of `data/` under `prefix`.
fn follow(page: &str, prefix: &str, files: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in files {
        folder.write(&format!("{prefix}{name}"), folder.read(&repository(&format!("data/{name}"))));
    }
    let page = folder.read(&repository(page)).replace("\r\n", "\n");
    let mut lines_checked = 0;
    for (language, block) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match language {
            "csv" => folder.write("targets.csv", block),
            "toml" => folder.write(block.lines().next().unwrap().strip_prefix("# ").unwrap_or("door.toml"), block),
            _ => {
                for command in block.lines().filter_map(|line| line.trim_start_matches("$ ").strip_prefix("unknot ")) {
                    let run =
                        folder.run(&command.split(' ').collect::<Vec<_>>()).exits(command.starts_with("check").into());
                    let lines = if language == "console" { shown(block) } else { Vec::new() };
                    assert!(!run.says(&lines).stdout.contains("Warning"), "{command} warns");
                    lines_checked += lines.len();
                }
            }
        }
    }
    assert!(lines_checked > 0, "no output of the page was compared");
    folder
}

#[test]
fn the_tutorial_can_be_followed() {
    let folder = follow("docs/tutorial.md", "", &["door.step"]);
    folder.run(&["inspect", "door-solved.step"]).exits(0).says(&["5 faces", "4 seams, 4 of them smooth"]);
}

#[test]
fn the_recipes_can_be_followed() {
    let files = ["door.step", "windscreen.igs", "windscreen-scan.csv", "beaker.step", "hull.step"];
    let folder = follow("docs/recipes.md", "data/", &files);
    let without_wall =
        folder.read("dent.toml").replace(r#"region = "grip", min"#, r#"region = "grip", enabled = false, min"#);
    folder.write("through.toml", without_wall);
    let account = folder.run(&["solve", "through.toml", "-o", "through.step", "--json"]).exits(0).json();
    assert!(account["warnings"].as_array().unwrap().iter().any(|warning| warning["kind"] == "collision"));
}
