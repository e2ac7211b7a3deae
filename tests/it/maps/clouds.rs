//! Point clouds in PCD and PLY, and PLY meshes.

use ptopp::{Form, ImportOptions, Opened, Position, Result, RouteSettings, Router, Scene, open};

use super::{assert_noted, assert_spans, gazebo, options};
use crate::support::{Folder, Random, assert_refused, encodings, seeds};

pub const PLY_FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

/// A number as text, and its bytes from the lowest.
type Value = (String, Vec<u8>);

macro_rules! values {
    ($($number:expr),*) => { vec![$(($number.to_string(), $number.to_le_bytes().to_vec())),*] };
}

fn written(rows: &[Vec<Value>], format: &str) -> Vec<u8> {
    let value = |(text, bytes): &Value| match format {
        "ascii" => format!("{text} ").into_bytes(),
        "binary_big_endian" => bytes.iter().rev().copied().collect(),
        _ => bytes.clone(),
    };
    rows.iter()
        .flat_map(|row| row.iter().flat_map(value).chain((format == "ascii").then_some(b'\n')))
        .collect()
}

/// Slow LZF, which finds the longest repeat at each place.
fn packed(bytes: &[u8]) -> Vec<u8> {
    let (mut out, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let same =
            |back: usize| (at..bytes.len()).take(264).take_while(|&to| bytes[to] == bytes[to - back]).count();
        match (0..at.min(600)).map(|back| (same(back + 1), back)).max() {
            Some((length @ 3.., back)) => {
                out.push(((length - 2).min(7) << 5 | back >> 8) as u8);
                out.extend((length >= 9).then(|| (length - 9) as u8).into_iter().chain([back as u8]));
                at += length;
            }
            _ => {
                out.extend([0, bytes[at]]);
                at += 1;
            }
        }
    }
    out
}

/// An organised cloud of two rows, whose axes are out of order, of three types, and among other fields.
fn pcd(points: &[[f32; 3]], format: &str) -> Vec<u8> {
    let row = |&[x, y, z]: &[f32; 3]| values![7u8, 8u8, z as i16, f64::from(y), 0.5f32, x];
    let rows: Vec<_> = points.iter().map(row).collect();
    let header = format!(
        "# .PCD v0.7\nVERSION 0.7\nFIELDS label z y rgb x\nSIZE 1 2 8 4 4\nTYPE U I F F F\nCOUNT 2 1 1 1 1\nWIDTH {}\n\
         HEIGHT 2\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {}\nDATA {format}\n",
        rows.len() / 2,
        rows.len()
    );
    if format != "binary_compressed" {
        return [header.into_bytes(), written(&rows, format)].concat();
    }
    let fields = [0..2, 2..3, 3..4, 4..5, 5..6];
    let columns = fields.iter().flat_map(|field| rows.iter().map(|row| row[field.clone()].to_vec()));
    let plain = written(&columns.collect::<Vec<_>>(), "binary");
    let data = packed(&plain);
    let sizes = [data.len(), plain.len()].map(|size| (size as u32).to_le_bytes());
    [header.as_bytes(), sizes.as_flattened(), &data].concat()
}

fn ply(points: &[[f32; 3]], format: &str) -> Vec<u8> {
    let row = |&[x, y, z]: &[f32; 3]| values![f64::from(y), 2u8, 5i32, 6i32, x, z as i8];
    let rows: Vec<_> = [values![1.5f32]].into_iter().chain(points.iter().map(row)).collect();
    let header = format!(
        "ply\nformat {format} 1.0\ncomment café\nelement camera 1\nproperty float focal length\nelement vertex {}\n\
         property double y\nproperty list uchar int views\nproperty float x\nproperty char z\nelement face 0\nend_header\n",
        points.len()
    );
    [header.into_bytes(), written(&rows, format)].concat()
}

/// One face, 4 wide and 2 high, before its vertices.
pub fn ply_wall(format: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\nelement face 1\nproperty list uchar uint vertex_indices\nelement vertex 4\n\
         property float x\nproperty float y\nproperty float z\nend_header\n"
    );
    let corners = [[0f32, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]].map(|[x, z]| values![x, 1f32, z]);
    let rows = [&[values![4u8, 0u32, 1u32, 2u32, 3u32]], &corners[..]].concat();
    [header.into_bytes(), written(&rows, format)].concat()
}

/// Many are on the sides of voxels. The first is not finite, and each z is whole.
pub fn scattered(seed: u64, count: usize) -> Vec<[f32; 3]> {
    let mut random = Random::new(seed);
    let mut tenths = || (random.below(80) as f32 - 40.0) / 10.0;
    [[f32::NAN, 0.0, 0.0]]
        .into_iter()
        .chain((1..count).map(|_| [tenths(), tenths(), tenths().round()]))
        .collect()
}

pub fn files(points: &[[f32; 3]]) -> Vec<(&'static str, Vec<u8>)> {
    let pcds = ["ascii", "binary", "binary_compressed"].map(|format| ("scan.pcd", pcd(points, format)));
    [pcds, PLY_FORMATS.map(|format| ("scan.ply", ply(points, format)))].concat()
}

fn read(name: &str, bytes: impl AsRef<[u8]>, options: &ImportOptions) -> Result<Opened> {
    open(Folder::new().write(name, bytes), options)
}

fn tenths() -> ImportOptions {
    options(|options| options.voxel_size = Some(0.1))
}

/// The index of each solid voxel, counted from the origin.
fn solid(scene: &Scene) -> std::collections::BTreeSet<[i64; 3]> {
    let body = scene.obstacles[0].body().unwrap();
    let Form::Voxels(voxels) = &body.form else { panic!("not voxels") };
    let first = [body.centre.x, body.centre.y, body.centre.z].map(|at| (at / voxels.side()).round() as i64);
    let cells = |&[i, j, k, x, y, z]: &[u32; 6]| {
        (0..x * y * z).map(move |n| [i + n % x, j + n / x % y, k + n / x / y])
    };
    let placed = |cell: [u32; 3]| std::array::from_fn(|axis| first[axis] + i64::from(cell[axis]));
    voxels.blocks().iter().flat_map(cells).map(placed).collect()
}

#[test]
fn every_layout_gives_the_voxels_that_hold_the_points() {
    for seed in seeds(8) {
        let points = scattered(seed, 120);
        let expected =
            points[1..].iter().map(|point| point.map(|at| (f64::from(at) / 0.1).floor() as i64)).collect();
        let in_memory = points.iter().map(|&[x, y, z]| Position::new(x.into(), y.into(), z.into()));
        let made = Opened::from_points(in_memory, 1, &tenths()).unwrap();
        assert_eq!(solid(&made.scene), expected);
        assert_noted(&made, "left out 1 point with a number that is not finite");
        for (name, bytes) in files(&points) {
            let opened = read(name, bytes, &tenths()).unwrap();
            assert_eq!(
                (&opened.scene.obstacles, &opened.notes),
                (&made.scene.obstacles, &made.notes),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn text_may_be_saved_in_any_encoding() {
    let points = scattered(0, 10);
    for (name, bytes) in [("a.PCD", pcd(&points, "ascii")), ("a.PLY", ply(&points, "ascii"))] {
        let expected = read(name, &bytes, &tenths()).unwrap().scene;
        for bytes in encodings(std::str::from_utf8(&bytes).unwrap()) {
            assert_eq!(read(name, bytes, &tenths()).unwrap().scene, expected);
        }
    }
}

#[test]
fn up_and_scale_move_the_points_and_the_viewpoint_does_not() {
    let text = "FIELDS x y z\nVIEWPOINT 5 0 0 1 0 0 0\nPOINTS 2\nDATA ascii\n1050 250 -3050\n-50 2950 450\n";
    let turned = options(|options| (options.up, options.scale) = (Some(ptopp::UpAxis::Y), Some(0.001)));
    let opened = read("a.pcd", text, &turned).unwrap();
    assert_eq!(solid(&opened.scene), [[10, 30, 2], [-1, -5, 29]].into());
    assert_noted(&opened, "VIEWPOINT");
    assert_noted(&opened, "voxels of 0.1 m (`voxel_size`)");
    assert_noted(&read("a.pcd", text, &ImportOptions::default()).unwrap(), "millimetres");
}

#[test]
fn the_default_voxel_leaves_no_hole_in_a_surface() {
    for seed in seeds(4) {
        let (mut random, radius) = (Random::new(seed), 10f64.powi(seed as i32 % 3));
        let on_sphere = |_| {
            let (z, turn) = (random.between(-1.0, 1.0), random.between(0.0, std::f64::consts::TAU));
            let reach = radius * (1.0 - z * z).sqrt();
            Position::new(reach * turn.cos(), reach * turn.sin(), radius * z)
        };
        // Each point is there twice, as where scans overlap.
        let points: Vec<_> = (0..20_000).map(on_sphere).flat_map(|point| [point; 2]).collect();
        let is_closed = |opened: &Opened| {
            let (mut seen, mut waiting) = (solid(&opened.scene), vec![[0i64; 3]]);
            let outside = seen.iter().map(|cell| cell[0]).max().unwrap() + 1;
            while let Some(cell) = waiting.pop_if(|cell| cell[0] < outside) {
                let beside = (0..6).map(|way| {
                    std::array::from_fn(|axis| cell[axis] + [-1, 1][way % 2] * i64::from(axis == way / 2))
                });
                waiting.extend(beside.filter(|&cell: &[i64; 3]| {
                    cell.iter().all(|at| at.abs() <= outside + 1) && seen.insert(cell)
                }));
            }
            waiting.is_empty()
        };
        let usual = Opened::from_points(points.clone(), 1, &ImportOptions::default()).unwrap();
        assert!(is_closed(&usual) && solid(&usual.scene).len() > 1000, "seed {seed}");
        assert_noted(&usual, "to suit the points' spacing");
        let fine =
            Opened::from_points(points, 1, &options(|options| options.voxel_size = Some(radius / 40.0)))
                .unwrap();
        assert!(!is_closed(&fine));
        assert_noted(&fine, "may leave holes");
    }
}

#[test]
fn a_ply_file_with_faces_is_a_mesh_alone_and_in_a_world() {
    for format in PLY_FORMATS {
        let folder = Folder::new();
        let opened = open(folder.write("wall.ply", ply_wall(format)), &tenths()).unwrap();
        assert_noted(&opened, "`voxel_size` is ignored");
        assert_spans(&opened.scene.obstacles[0], [0.0, 1.0, 0.0, 4.0, 1.0, 2.0], 0.0);
        let world = gazebo::world(&gazebo::model("m", "0 -1 0 0 0 0", "<mesh><uri>wall.ply</uri></mesh>"));
        let world = folder.write("a.world", world);
        let mut scene = Scene::load(&world).unwrap();
        let ends = [-1.0, 1.0].map(|y| Position::new(2.0, y, 0.5));
        scene.make_room(&ends, 0.2);
        let route = Router::new(&scene).unwrap().route(ends[0], ends[1], &RouteSettings::new(0.1)).unwrap();
        assert!(route.path.unwrap().length > 4.4);
        folder.write("wall.ply", ply(&scattered(0, 4), format));
        assert_refused(Scene::load(world), &["wall.ply", "point cloud"]);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_says_so() {
    let walls = PLY_FORMATS.map(|format| ("wall.ply", ply_wall(format)));
    for (name, bytes) in files(&scattered(1, 4)).into_iter().chain(walls) {
        // The last number of a text is a number still, with fewer digits.
        let is_text = bytes.ends_with(b" \n");
        for length in 1..bytes.len() - if is_text { 6 } else { 0 } {
            assert_refused(read(name, &bytes[..length], &tenths()), &[name, "cut short"]);
        }
    }
}

#[test]
fn claims_past_the_limits_and_other_damage_are_refused_by_cause() {
    let pcd = |rest: &str| ("a.pcd", format!("FIELDS x y z\n{rest}"));
    let wall = String::from_utf8(ply_wall("ascii")).unwrap();
    let ply = |old: &str, new: &str| ("a.ply", wall.replace(old, new));
    for ((name, text), cause) in [
        (pcd("POINTS 1000000000000\nDATA binary\n"), "more points than the limit of 20000000"),
        (pcd("WIDTH 99999999999\nHEIGHT 99999999999\nDATA ascii\n"), "more points"),
        (pcd("FIELDS x y z h\nCOUNT 1 1 1 9999999999\nPOINTS 1\nDATA binary_compressed\n"), "1024 MiB"),
        (pcd(&"# remark\n".repeat(200_000)), "header is longer"),
        (pcd("POINTS 1\nDATA binary_compressed\n\x02\0\0\0\x0c\0\0\0\x20\x05"), "damaged"),
        (pcd("POINTS 1\nDATA ascii\n1 2 3\n4 5 6\n"), "more than its header counts"),
        (pcd("POINTS 2\nDATA ascii\n1 2 3 4\n5 6\n"), "line 4"),
        (pcd("POINTS 1\nDATA ascii\n1,5 2 3\n"), "line 4: \"1,5\" is not a number"),
        (pcd("POINTS 1\nDATA ascii\nnan 2 3\n"), "no finite point"),
        (pcd("POINTS 2\nDATA ascii\n0 0 0\n1e11 0 0\n"), "stray"),
        (pcd("SIZE 4 4\nPOINTS 1\nDATA ascii\n"), "SIZE has 2"),
        (pcd("FIELDS x y\nPOINTS 1\nDATA ascii\n"), "no z"),
        (ply("vertex 4", "vertex 1000000000000"), "more points"),
        (ply("face 1", "face 1000000000000"), "more triangles"),
        (ply("4 0 1 2 3", "4000000000 0 1 2 3"), "more triangles"),
        (ply("4 0 1 2 3", "4 0 1 2 9"), "vertex 9"),
        (ply("element face", "element tristrips"), "strips"),
        (ply("vertex_indices", "corners"), "vertex_indices"),
    ] {
        assert_refused(read(name, text, &tenths()), &[name, cause]);
    }
    assert_refused(
        read("a.ply", wall, &options(|options| options.voxel_size = Some(0.0))),
        &["`voxel_size`"],
    );
}

#[test]
fn other_kinds_of_file_say_how_to_convert_them() {
    for (names, advice) in
        [("las laz e57", "pdal"), ("usd usdz", "Blender"), ("fbx", "assimp"), ("wbt", "Webots")]
    {
        for name in names.split(' ').map(|extension| format!("a.{extension}")) {
            assert_refused(read(&name, "?", &ImportOptions::default()), &[&name, advice]);
        }
    }
}
