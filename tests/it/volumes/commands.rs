//! Volumes on the command line.

use super::two_windows;
use crate::support::{Folder, json};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("two.ron", two_windows().to_ron());
    folder
}

#[test]
fn gates_are_listed_with_their_rings_and_drawn() {
    let folder = folder();
    let listing = json(&folder.succeeds("gates two.ron --json -o gates.svg").out);
    assert_eq!(listing["resolution"], 0.15);
    assert_eq!(listing["gates"][0]["normal"], json("[1.0, 0.0, 0.0]"));
    assert_eq!(listing["gates"][1]["centre"].as_array().unwrap().len(), 3);
    assert_eq!(listing["cells"][1]["gates"], json("[0, 1]"));
    assert!(folder.read("gates.svg").contains("cut at z = 2"));
    assert!(folder.succeeds("gates two.ron").out.contains("2 gates and 2 free cells"));
}

#[test]
fn flags_for_prisms_are_refused_by_name() {
    let folder = folder();
    for flag in [
        "paper",
        "rule region",
        "detector brute-force",
        "hops 3",
        "ground-only",
        "open-gates",
        "traversal all-gates",
    ] {
        folder.refuses(&format!("plan two.ron --{flag}"), &[flag.split(' ').next().unwrap(), "volume"]);
    }
}
