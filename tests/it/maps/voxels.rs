//! OctoMaps and Moving AI's voxel maps.

use ptopp::{Bounds, Form, ImportOptions, Obstacle, Position, Scene, open};

use super::{assert_noted, assert_spans, options};
use crate::support::{Folder, Random, assert_refused, encodings, seeds};

/// A wall at x = 2, with a hole at y = 1 and z = 1.
pub const MAP: &str = "voxel 5 3 2\n2 0 0\n2 1 0\n2 2 0\n2 0 1\n2 2 1\n";
pub const QUERIES: &str = "version 1\nwall.3dmap\n0 1 1 4 1 1 4.0 1.0\n0 0 0 4 0 0 5.46 1.36\n";

/// Children 0 to 7 of a node: unknown, free, occupied, or a node that follows.
fn node(children: &str) -> [u8; 2] {
    let bits = children.chars().rev().fold(0, |bits, child| bits << 2 | "?.#+".find(child).unwrap() as u16);
    bits.to_le_bytes()
}

fn octomap(nodes: &[&str]) -> Vec<u8> {
    let size = 1 + nodes.concat().replace('?', "").len();
    let header = format!("# Octomap OcTree binary file\n# a note\nid OcTree\nsize {size}\nres 0.5\ndata\n");
    header.bytes().chain(nodes.iter().flat_map(|children| node(children))).collect()
}

/// The cube from (0, 0, 0) to (2, 2, 2). Its top north-east eighth is unknown. The eighth east of the origin is
/// occupied, and so is one cell of the eighth north of it.
pub fn scan() -> Vec<u8> {
    octomap(&[["???????+"].as_slice(), &["+???????"; 13], &[".#+....?", "....#..."]].concat())
}

/// One map as a `.bt` file, and as a `.ot` file of this kind in which leaves are split for no reason.
pub fn random_maps(seed: u64, kind: &str) -> [Vec<u8>; 2] {
    /// Lists a node's children for the one file, and the odds and children of each node for the other.
    fn grow(depth: usize, random: &mut Random, binary: &mut Vec<String>, full: &mut Vec<(f32, u8)>) {
        let kinds = if depth < 15 { "?.#+" } else { "?.#" }.as_bytes();
        let children: String = match depth {
            0..13 => "+???????".into(),
            _ => (0..6).map(|_| char::from(kinds[random.below(kinds.len())])).chain(['.', '#']).collect(),
        };
        full.push((2.0, children.chars().rev().fold(0, |bits, child| bits << 1 | u8::from(child != '?'))));
        binary.push(children.clone());
        for child in children.chars().filter(|&child| child != '?') {
            if child == '+' {
                grow(depth + 1, random, binary, full);
                continue;
            }
            let is_split = depth < 15 && random.below(4) == 0;
            full.extend(is_split.then_some((0.0, u8::MAX)));
            for _ in 0..if is_split { 8 } else { 1 } {
                full.push((if child == '#' { random.below(3) as f32 } else { -0.4 }, 0));
            }
        }
    }
    let (mut binary, mut full) = (Vec::new(), Vec::new());
    grow(0, &mut Random::new(seed), &mut binary, &mut full);
    let header = format!("# Octomap OcTree file\nid {kind}\nsize {}\nres 0.5\ndata\n", full.len());
    let colour = vec![200; if kind == "ColorOcTree" { 3 } else { 0 }];
    let nodes =
        full.iter().flat_map(|&(odds, children)| [&odds.to_le_bytes()[..], &colour, &[children]].concat());
    [octomap(&binary.iter().map(String::as_str).collect::<Vec<_>>()), header.bytes().chain(nodes).collect()]
}

#[test]
fn a_full_octomap_is_the_same_scene_as_its_binary_one() {
    let (folder, usual) = (Folder::new(), ImportOptions::default());
    for (seed, kind) in seeds(30).zip(["OcTree", "ColorOcTree", "OcTreeStamped"].into_iter().cycle()) {
        let [binary, full] = random_maps(seed, kind);
        let [binary, mut full] = [("a.bt", binary), ("a.ot", full)]
            .map(|(name, bytes)| open(folder.write(name, bytes), &usual).unwrap());
        full.scene.description = binary.scene.description.clone();
        assert_eq!((full.scene, full.notes), (binary.scene, binary.notes), "seed {seed}");
    }
}

fn blocks(obstacle: &Obstacle) -> &[[u32; 6]] {
    let Form::Voxels(voxels) = &obstacle.body().unwrap().form else { panic!("not voxels") };
    voxels.blocks()
}

#[test]
fn an_octomap_is_its_known_space_with_the_unknown_blocked() {
    let folder = Folder::new();
    let file = folder.write("scan.bt", scan());
    let opened = open(&file, &ImportOptions::default()).unwrap();
    assert_noted(&opened, "12% of the map is unknown, and blocked");
    let mut scene = opened.scene;
    assert!(!scene.make_room(&[Position::new(9.0, 9.0, 1.0)], 1.0));
    assert_eq!((scene.bounds, scene.altitude), (Bounds::new((0.0, 0.0), (2.0, 2.0)), Some((0.0, 2.0))));
    assert_eq!(blocks(&scene.obstacles[0]), [[2, 0, 0, 2, 2, 2], [0, 2, 1, 1, 1, 1]]);
    assert_spans(&scene.obstacles[1], [1.0, 1.0, 1.0, 2.0, 2.0, 2.0], 0.0);
    let trusting = open(&file, &options(|options| options.unknown_is_free = true)).unwrap();
    assert_eq!(trusting.scene.obstacles, scene.obstacles[..1]);
    let high = open(&file, &options(|options| options.altitude_band = Some((1.0, 9.0)))).unwrap();
    assert_eq!(high.scene.altitude, Some((1.0, 2.0)));
}

#[test]
fn a_leaf_of_trillions_of_cells_is_one_block() {
    let scene = Scene::load(Folder::new().write("a.bt", octomap(&["#......."]))).unwrap();
    assert_eq!(blocks(&scene.obstacles[0]), [[0, 0, 0, 32768, 32768, 32768]]);
    assert_eq!(scene.altitude, Some((-16384.0, 16384.0)));
    assert_eq!(scene.resolution, Some(50.0));
    let ends = [(-100.0, 100.0, -100.0), (100.0, -100.0, -100.0)].map(Position::from);
    let route =
        ptopp::Router::new(&scene).unwrap().route(ends[0], ends[1], &ptopp::RouteSettings::new(0.0)).unwrap();
    crate::support::assert_close(route.path.unwrap().length, 200.0 * 2f64.sqrt(), 0.02 * 283.0);
}

#[test]
fn a_voxel_map_takes_its_ends_from_its_queries() {
    let folder = Folder::new();
    for (map, queries) in encodings(MAP).into_iter().zip(encodings(QUERIES)) {
        folder.write("wall.3dmap.3dscen", queries);
        let scene = Scene::load(folder.write("wall.3dmap", map)).unwrap();
        assert_eq!((scene.bounds, scene.altitude), (Bounds::new((0.0, 0.0), (5.0, 3.0)), Some((0.0, 2.0))));
        assert_eq!(
            blocks(&scene.obstacles[0]).iter().map(|block| block[3..].iter().product::<u32>()).sum::<u32>(),
            5
        );
        assert_eq!(
            (scene.start, scene.goal),
            (Some(Position::new(0.5, 0.5, 0.5)), Some(Position::new(4.5, 0.5, 0.5)))
        );
    }
    let first = open(folder.path("wall.3dmap"), &options(|options| options.query = Some(0))).unwrap();
    assert_eq!(first.scene.start, Some(Position::new(0.5, 1.5, 1.5)));
}

#[test]
fn damaged_voxel_maps_are_refused_by_cause() {
    let [_, full] = random_maps(0, "OcTree");
    let cases: [(&str, Vec<u8>, &str); 12] = [
        ("a.bt", scan()[..scan().len() - 1].into(), "cut short"),
        ("a.bt", scan()[..40].into(), "cut short"),
        ("a.bt", octomap(&["+???????"; 17]), "16 levels"),
        (
            "a.bt",
            octomap(&["#......."]).into_iter().map(|byte| if byte == b'9' { b'8' } else { byte }).collect(),
            "counts 8 nodes",
        ),
        ("a.bt", "# Some other tree\n".into(), "convert_octree"),
        ("a.ot", full[..full.len() - 1].into(), "cut short"),
        ("a.ot", full[..10].into(), "cut short"),
        ("a.ot", random_maps(0, "CountingOcTree")[1].clone(), "\"CountingOcTree\" is not read"),
        (
            "a.ot",
            ["# Octomap OcTree file\nid OcTree\nres 1\ndata\n".as_bytes(), &[1; 500]].concat(),
            "16 levels",
        ),
        ("a.3dmap", MAP.replace("2 2 1", "2 3 1").into(), "line 6: the voxel (2, 3, 1) is outside"),
        ("a.3dmap", MAP[..MAP.len() - 3].into(), "line 6: a voxel is three whole numbers"),
        ("a.3dscen", QUERIES.into(), "open its .3dmap"),
    ];
    for (name, contents, cause) in cases {
        assert_refused(Scene::load(Folder::new().write(name, contents)), &[name, cause]);
    }
}

#[test]
fn a_grid_may_have_a_thousand_million_voxels_and_no_more() {
    let map = |counts| Scene::load(Folder::new().write("a.3dmap", format!("voxel {counts}\n1 1 1\n")));
    map("1000 1000 1000").unwrap();
    assert_refused(map("1001 1000 1000"), &["1001 x 1000 x 1000", "limit of 1000000000"]);
    // More solid voxels than there may be blocks, in a grid that is too large to be merged as a matter of course.
    let slab = (0..5_200_000).map(|index| [index % 1000, index / 1000 % 1000, index / 1_000_000, 1, 1, 1]);
    let merged = ptopp::Voxels::merged(1.0, slab.chain([[0, 0, 100, 1, 1, 1]]).collect()).unwrap();
    assert_eq!(
        merged.blocks().iter().map(|block| block[3..].iter().product::<u32>()).sum::<u32>(),
        5_200_001
    );
}
