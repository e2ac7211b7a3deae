use std::io::Cursor;

use ptopp::{ImportOptions, ObjectiveKind, Opened, Point, Status, open};

use super::{assert_noted, exact, is_free, options};
use crate::support::{Folder, Random, assert_close, assert_refused, encodings, passages};

pub const YAML: &str = "# bureau à l'étage\nimage: floor.pgm\nresolution: 0.5\norigin: [-2.0, 1.0, 0.0]\nnegate: 0\n\
                        occupied_thresh: 0.65\nfree_thresh: 0.196\n";

/// Two rooms, a door of two pixels, a speck and an unknown patch.
const FLOOR: [&str; 8] = [
    "......#.......",
    ".#....#...??..",
    "......#...??..",
    "..............",
    "..............",
    "......#.......",
    "......#.......",
    "......#.......",
];

fn shade(x: usize, row: usize) -> u8 {
    match FLOOR[row].as_bytes()[x] {
        b'#' => 0,
        b'?' => 205,
        _ => 254,
    }
}

fn pgm(width: usize, height: usize, shade: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let pixels = (0..width * height).map(|at| shade(at % width, at / width));
    format!("P5\n# a comment\n{width} {height}\n255\n").bytes().chain(pixels).collect()
}

pub fn floor_pgm() -> Vec<u8> {
    pgm(14, 8, shade)
}

pub fn floor_png(alpha: impl Fn(u8) -> u8) -> Vec<u8> {
    let picture = image::RgbaImage::from_fn(14, 8, |x, row| {
        let grey = shade(x as usize, row as usize);
        image::Rgba([grey, grey, grey, alpha(grey)])
    });
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

fn import(yaml: impl AsRef<[u8]>, image: &[u8], options: &ImportOptions) -> ptopp::Result<Opened> {
    let folder = Folder::new();
    folder.write("floor.pgm", image);
    open(folder.write("my floor.YAML", yaml), options)
}

fn unsimplified(yaml: &str, image: &[u8]) -> Opened {
    import(yaml, image, &options(|options| options.simplify = Some(0.0))).unwrap()
}

#[test]
fn every_pixel_lands_in_the_maps_frame() {
    for yaw in [0.0f64, 0.7, 3.1] {
        let opened = unsimplified(&YAML.replace("0.0]", &format!("{yaw}]")), &floor_pgm());
        assert_noted(&opened, "4 of 112 pixels are unknown; treated as blocked");
        for (x, row) in (0..112).map(|at| (at % 14, at / 14)) {
            let (east, north) = (0.5 * (x as f64 + 0.5), 0.5 * (7.5 - row as f64));
            let (sin, cos) = yaw.sin_cos();
            let centre = Point::new(-2.0 + cos * east - sin * north, 1.0 + sin * east + cos * north);
            assert_eq!(
                is_free(&opened.scene, centre),
                shade(x, row) == 254,
                "yaw {yaw}, pixel {x} of row {row}"
            );
        }
        let free: f64 = passages(&opened.scene).cells().iter().map(|cell| cell.area).sum();
        assert_close(free, 101.0 * 0.25, 1e-9);
    }
}

#[test]
fn each_way_to_store_the_picture_gives_the_same_scene() {
    let clean = unsimplified(YAML, &floor_pgm()).scene;
    let numbers: Vec<_> = (0..112).map(|at| shade(at % 14, at / 14).to_string()).collect();
    let deep = (0..112).flat_map(|at| [shade(at % 14, at / 14); 2]);
    let raw = pgm(14, 8, |x, row| [100, 255, 0][usize::from(shade(x, row)) / 127]);
    let variants = [
        (YAML.to_owned(), floor_png(|_| 255)),
        (YAML.to_owned(), format!("P2\r\n14 8\r\n255\r\n{}\r\n", numbers.join(" ")).into()),
        (YAML.to_owned(), b"P5 14 8 65535\n".iter().copied().chain(deep).collect()),
        (YAML.replace("negate: 0", "negate: true"), pgm(14, 8, |x, row| 255 - shade(x, row))),
        (YAML.replace("negate: 0", "negate: 1"), pgm(14, 8, |x, row| 255 - shade(x, row))),
        (YAML.replace(".0", ""), floor_pgm()),
        (YAML.replace("floor.pgm", "/home/robot/maps/FLOOR.pgm"), floor_pgm()),
        (format!("{YAML}mode: raw\n"), raw),
        (YAML.replace("0.196", "0.25\nmode: scale"), floor_png(|grey| if grey == 205 { 128 } else { 255 })),
    ];
    for (index, (yaml, image)) in variants.iter().enumerate() {
        assert_eq!(unsimplified(yaml, image).scene, clean, "variant {index}");
    }
    let usual = import(YAML, &floor_pgm(), &ImportOptions::default()).unwrap().scene;
    for yaml in encodings(YAML) {
        assert_eq!(import(yaml, &floor_pgm(), &ImportOptions::default()).unwrap().scene, usual);
    }
}

#[test]
fn unknown_pixels_and_specks_go_only_when_asked() {
    let (speck, unknown) = (Point::new(-1.25, 4.25), Point::new(3.25, 4.25));
    let free = |yaml: &str, options: ImportOptions| {
        let scene = import(yaml, &floor_pgm(), &options).unwrap().scene;
        [speck, unknown].map(|point| is_free(&scene, point))
    };
    assert_eq!(free(YAML, ImportOptions::default()), [false, false]);
    assert_eq!(free(YAML, options(|options| options.unknown_is_free = true)), [false, true]);
    assert_eq!(free(YAML, options(|options| options.drop_specks = Some(1))), [true, false]);
    assert_eq!(free(&YAML.replace("0.196", "0.25"), ImportOptions::default()), [false, true]);
}

#[test]
fn a_ragged_slanted_corridor_has_few_gates() {
    let is_open =
        |x: usize, row: usize| (2 * row).abs_diff(x + 60) < 40 + 2 * usize::from(x.is_multiple_of(3));
    let image = pgm(200, 160, |x, row| if is_open(x, row) { 254 } else { 0 });
    let gates = |opened: Opened| passages(&opened.scene).gates().len();
    assert!(gates(unsimplified(YAML, &image)) > 100);
    let simplified = gates(import(YAML, &image, &ImportOptions::default()).unwrap());
    assert!(simplified <= 8, "{simplified} gates");
}

#[test]
fn simplifying_frees_no_pixel_moves_little_and_closes_no_way() {
    const SIDE: usize = 40;
    let yaml = YAML.replace("0.5", "1").replace("-2.0, 1.0", "0, 0");
    for seed in 0..30 {
        let mut random = Random::new(seed);
        let discs: Vec<_> = (0..14)
            .map(|_| {
                (Point::new(random.between(0.0, 40.0), random.between(0.0, 40.0)), random.between(1.0, 6.0))
            })
            .collect();
        let centre = |at: usize| Point::new((at % SIDE) as f64 + 0.5, (SIDE - at / SIDE) as f64 - 0.5);
        let blocked: Vec<bool> = (0..SIDE * SIDE)
            .map(|at| {
                discs
                    .iter()
                    .any(|&(middle, radius)| middle.distance(centre(at)) < radius + random.between(0.0, 1.5))
            })
            .collect();
        let image = pgm(SIDE, SIDE, |x, row| if blocked[row * SIDE + x] { 0 } else { 254 });
        let (traced, simple) = (
            unsimplified(&yaml, &image).scene,
            import(&yaml, &image, &ImportOptions::default()).unwrap().scene,
        );
        let room = |point: Point| {
            let to_pixel = |at| {
                let gap = centre(at) - point;
                (gap.x.abs() - 0.5).max(0.0).hypot((gap.y.abs() - 0.5).max(0.0))
            };
            let to_frame = point.x.min(point.y).min(40.0 - point.x).min(40.0 - point.y);
            (0..SIDE * SIDE).filter(|&at| blocked[at]).map(to_pixel).fold(to_frame, f64::min)
        };
        let mut roomy = Vec::new();
        for point in (0..400).map(|_| Point::new(random.between(0.0, 40.0), random.between(0.0, 40.0))) {
            let room = room(point);
            assert!(if is_free(&simple, point) { room > 0.0 } else { room <= 2.0 }, "seed {seed}: {point:?}");
            roomy.extend((room > 2.0).then_some((point.x, point.y)));
        }
        for ends in roomy.chunks_exact(2).take(4) {
            let [before, after] =
                [&traced, &simple].map(|scene| exact(scene, ObjectiveKind::Mpw, [ends[0], ends[1]]));
            assert_eq!(after.status, before.status, "seed {seed}: {ends:?}");
        }
    }
}

#[test]
fn a_door_keeps_its_width_down_to_one_pixel() {
    for door in [1, 2, 5] {
        let is_wall =
            |x: usize, row: usize| (x + row / 3).abs_diff(25) <= 1 && !(15..15 + door).contains(&row);
        let image = pgm(40, 30, |x, row| if is_wall(x, row) { 0 } else { 254 });
        let scene = import(YAML, &image, &ImportOptions::default()).unwrap().scene;
        let plan = exact(&scene, ObjectiveKind::Mpw, [(1.0, 8.0), (15.0, 8.0)]);
        assert_eq!(plan.status, Status::Solved);
        assert_close(plan.path.unwrap().narrowest(1)[0], 0.5 * door as f64, 0.05 * door as f64);
    }
}

#[test]
fn faults_are_named() {
    let faults: [(&str, &str, &[&str]); 8] = [
        ("floor.pgm", "absent.pgm", &["absent.pgm", "not found"]),
        ("resolution", "resolutoin", &["resolutoin", "resolution"]),
        ("0.5", "-1", &["resolution", "above 0"]),
        ("0.5", "fine", &["line 3"]),
        (", 0.0]", "]", &["origin", "yaw"]),
        ("negate: 0", "mode: fuzzy", &["mode", "fuzzy"]),
        ("0.65", "65", &["occupied_thresh", "0 to 1"]),
        ("0.196", "0", &["no pixel is free"]),
    ];
    let usual = ImportOptions::default();
    for (from, to, words) in faults {
        assert_refused(import(YAML.replace(from, to), &floor_pgm(), &usual), words);
    }
    assert_refused(import(YAML, b"P5 90000 90000 255\n", &usual), &["floor.pgm", "90000 by 90000", "limit"]);
    assert_refused(import(YAML, &floor_pgm()[..60], &usual), &["floor.pgm", "not a readable"]);
    assert_refused(open("floor.pgm", &usual), &["YAML"]);
}
