//! The tutorial's commands run, and print what it shows.

use crate::support::{Folder, repository};

/// The output that a `console` block shows under its command, but for the lines left out.
fn shown(block: &str) -> Vec<&str> {
    block.lines().skip(1).filter(|&line| line != "...").collect()
}

#[test]
fn it_can_be_followed() {
    let folder = Folder::new();
    folder.write("door.step", folder.read(&repository("data/door.step")));
    let page = folder.read(&repository("docs/tutorial.md")).replace("\r\n", "\n");
    let mut lines_checked = 0;
    for (language, block) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match language {
            "csv" => folder.write("targets.csv", block),
            "toml" => folder.write("door.toml", block),
            _ => {
                for command in block.lines().filter_map(|line| line.trim_start_matches("$ ").strip_prefix("unknot ")) {
                    let run =
                        folder.run(&command.split(' ').collect::<Vec<_>>()).exits(command.starts_with("check").into());
                    let lines = if language == "console" { shown(block) } else { Vec::new() };
                    run.says(&lines);
                    lines_checked += lines.len();
                }
            }
        }
    }
    assert!(lines_checked > 0, "no output of the tutorial was compared");
    folder.run(&["inspect", "door-solved.step"]).exits(0).says(&["5 faces", "4 seams, 4 of them smooth"]);
}
