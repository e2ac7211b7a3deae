use ptopp::{ImportOptions, ObjectiveKind, Point, Position, Status, open};

use super::{assert_noted, exact, is_free, options};
use crate::support::{Folder, assert_close, assert_refused, encodings};

pub const MAP: &str = "type octile\nheight 5\nwidth 7\nmap\n...@..T\n.G.@.W.\n...O..@\n..S....\n.......\n";
pub const QUERIES: &str =
    "version 1\n0\tmy yard.map\t7\t5\t0\t0\t2\t0\t2\n1\tmy yard.map\t7\t5\t1\t0\t4\t0\t8.41421356\n";

#[test]
fn each_cell_is_its_own_square_however_the_file_was_saved() {
    let folder = Folder::new();
    for bytes in encodings(MAP).into_iter().chain([MAP.trim_end().into()]) {
        let scene = open(folder.write("my yard.MAP", bytes), &ImportOptions::default()).unwrap().scene;
        for (y, row) in MAP.lines().skip(4).enumerate() {
            for ((x, cell), inset) in row.chars().enumerate().flat_map(|cell| [(cell, 0.001), (cell, 0.999)])
            {
                let point = Point::new(x as f64 + inset, y as f64 + inset);
                assert_eq!(is_free(&scene, point), ".GS".contains(cell), "{point:?}");
            }
        }
    }
}

#[test]
fn lengths_are_exact_and_cells_that_meet_at_a_corner_seal() {
    let folder = Folder::new();
    let scene = open(folder.write("yard.map", MAP), &ImportOptions::default()).unwrap().scene;
    let shortest = |ends| exact(&scene, ObjectiveKind::Length, ends);
    assert_close(
        shortest([(0.0, 0.0), (5.0, 1.0)]).path.unwrap().length,
        18f64.sqrt() + 1.0 + 5f64.sqrt(),
        1e-5,
    );
    assert_eq!(shortest([(0.5, 0.5), (6.5, 1.5)]).status, Status::Unreachable);
}

#[test]
fn the_query_comes_from_the_scenario_beside_the_map() {
    let folder = Folder::new();
    let map = folder.write("my yard.map", MAP);
    let query = |index| open(&map, &options(|options| options.query = index));
    assert_eq!(query(None).unwrap().scene.start, None);
    assert_refused(query(Some(0)), &["`query`", ".scen"]);
    folder.write("my yard.map.scen", QUERIES);
    let longest = query(None).unwrap();
    assert_noted(&longest, "query 1 of 2");
    assert_eq!(
        [longest.scene.start, longest.scene.goal],
        [1.5, 4.5].map(|x| Some(Position::new(x, 0.5, 0.0)))
    );
    assert_eq!(query(Some(0)).unwrap().scene.goal, Some(Position::new(2.5, 0.5, 0.0)));
    assert_refused(query(Some(2)), &["no query 2"]);
    folder.write("my yard.map.scen", QUERIES.replace("\t7\t", "\t9\t"));
    assert_refused(query(Some(0)), &["line 2", "9 by 5"]);
    assert_noted(&query(None).unwrap(), "took no start and goal");
}

#[test]
fn a_query_for_another_map_is_never_used_silently() {
    let folder = Folder::new();
    let map = folder.write("my yard.map", MAP);
    let query = |index| open(&map, &options(|options| options.query = index));
    folder.write("my yard.scen", QUERIES.replace("1\tmy yard", "1\tmaps/barn").replace("0\tmy", "0\tdao/My"));
    assert_noted(&query(None).unwrap(), "query 0 of 2");
    assert_noted(&query(None).unwrap(), "passed over 1 of 2");
    assert_refused(query(Some(1)), &["line 3", "another map, barn.map"]);
    folder.write("my yard.scen", QUERIES.replace("my yard", "old name"));
    assert_noted(&query(Some(1)).unwrap(), "another name, old name.map");
}

#[test]
fn faults_are_named() {
    let faults: [(&str, &str, &[&str]); 5] = [
        ("G", "x", &["line 6, column 2", "'x'"]),
        ("..S....", "..S", &["line 8", "3 cells"]),
        ("height 5", "height 6", &["5 rows"]),
        ("height 5", "hieght 5", &["line 2", "hieght"]),
        ("height 5", "height 999999999", &["limit"]),
    ];
    let folder = Folder::new();
    for (from, to, words) in faults {
        assert_refused(
            open(folder.write("bad.map", MAP.replace(from, to)), &ImportOptions::default()),
            words,
        );
    }
}
