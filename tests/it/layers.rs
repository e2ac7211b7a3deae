//! A module uses only those above it in the table of docs/architecture.md.

use std::path::Path;

use crate::support::{assert_saw, project_file};

/// The code of a file, or of all in a folder, without comments and tests.
fn code_of(path: &Path) -> String {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return String::new();
    }
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code_of(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).map(|line| format!("{line}\n")).collect()
}

#[test]
fn no_module_uses_a_later_one() {
    let page = std::fs::read_to_string(project_file("docs/architecture.md")).unwrap();
    let table =
        page.lines().skip_while(|line| !line.starts_with("| `")).take_while(|line| line.starts_with('|'));
    let modules: Vec<_> =
        table.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2)).collect();
    let mut uses = 0;
    for path in project_file("src").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&name) {
            continue;
        }
        let place = modules.iter().position(|&known| known == name).expect("every module is in the table");
        for rest in code_of(&path).split("crate::").skip(1) {
            let is_boundary = |letter: char| !letter.is_alphanumeric() && letter != '_';
            let used: Vec<_> = match rest.strip_prefix('{') {
                Some(group) => group.split('}').next().unwrap().split(", ").collect(),
                None => rest.split(is_boundary).take(1).collect(),
            };
            assert!(used.iter().all(|used| modules[..=place].contains(used)), "{name} uses {used:?}");
            uses += 1;
        }
    }
    assert_saw(uses, 500, "imports");
}
