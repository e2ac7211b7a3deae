use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};
use ptopp::{ImportOptions, OccupancyGrid, Opened, Point, open};

use super::{assert_noted, is_free, options};
use crate::support::{Folder, assert_close, assert_refused, encodings, passages};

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

pub fn pgm(width: usize, height: usize, shade: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let pixels = (0..width * height).map(|at| shade(at % width, at / width));
    format!("P5\n# a comment\n{width} {height}\n255\n").bytes().chain(pixels).collect()
}

pub fn floor_pgm() -> Vec<u8> {
    pgm(14, 8, shade)
}

pub fn floor_png(alpha: impl Fn(u8) -> u8) -> Vec<u8> {
    let picture = RgbaImage::from_fn(14, 8, |x, row| {
        let grey = shade(x as usize, row as usize);
        Rgba([grey, grey, grey, alpha(grey)])
    });
    encoded(&picture.into(), ImageFormat::Png)
}

fn encoded(picture: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn import(yaml: impl AsRef<[u8]>, image: &[u8], options: &ImportOptions) -> ptopp::Result<Opened> {
    let folder = Folder::new();
    folder.write("floor.pgm", image);
    open(folder.write("my floor.YAML", yaml), options)
}

pub fn unsimplified(yaml: &str, image: &[u8]) -> Opened {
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
        (YAML.replace(": ", ":\u{a0}"), floor_pgm()),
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

/// Whether the middle of a floor of three pixels is free, and the notes.
fn middle_of(yaml: &str, floor: [u8; 4], middle: [u8; 4], has_alpha: bool) -> (bool, String) {
    let picture = RgbaImage::from_fn(3, 1, |x, _| Rgba(if x == 1 { middle } else { floor }));
    let picture = DynamicImage::from(picture);
    let picture = if has_alpha { picture } else { picture.to_rgb8().into() };
    let opened = unsimplified(yaml, &encoded(&picture, ImageFormat::Png));
    (is_free(&opened.scene, Point::new(-1.25, 1.25)), opened.notes.join("\n"))
}

#[test]
fn a_pixel_is_free_only_if_every_ros_version_says_so() {
    let (white, disputed) = ([255; 4], "1 pixels are open to some ROS versions");
    let on_a_fifth = YAML.replace("0.196", "0.2");
    let cases = [
        (YAML, [250, 250, 240, 255], true, true, ""),
        (YAML, [255, 255, 255, 0], true, false, "1 pixels are transparent"),
        (YAML, [255, 255, 255, 254], true, false, "1 pixels are transparent"),
        // Free by its mean and not by its luma, and then the other way round.
        (YAML, [255, 150, 255, 255], false, false, disputed),
        (YAML, [255, 255, 0, 255], false, false, disputed),
        // Older loaders average the alpha in, which lightens the unknown grey.
        (YAML, [205, 205, 205, 255], true, false, disputed),
        (&on_a_fifth, [204, 204, 204, 255], false, false, disputed),
        (&YAML.replace("0.196", "0"), white, false, true, "as Jazzy"),
        (&YAML.replace("0.196", "0\nmode: scale"), white, false, true, ""),
    ];
    for (yaml, middle, has_alpha, is_open, words) in cases {
        let (found, notes) = middle_of(yaml, white, middle, has_alpha);
        assert!(found == is_open && notes.contains(words), "{middle:?}: free {found}, {notes}");
    }
}

#[test]
fn whatever_ros_loads_is_loaded() {
    let clean = unsimplified(YAML, &floor_pgm()).scene;
    let spellings = [
        ("0.5", "\"0.5\"", ""),
        ("[-2.0, 1.0, 0.0]", "\n  - '-2'\n  - 1e0\n  - -0", ""),
        ("0.0]", "-nan]", "yaw is not a number"),
        ("0.0]", ".NaN]", "yaw is not a number"),
        ("0.0]", "0, 1]", "first three"),
        ("negate: 0", "negate: \"false\"", ""),
        ("negate: 0", "negate: no\nnegate: 1", ""),
        ("negate: 0", "negate: 0\nzones: {dock: [1, 2]}\nauthor:", "ignored \"author\", \"zones\""),
        ("# bureau", "%YAML:1.0\n---\n#", ""),
    ];
    for (from, to, words) in spellings {
        let opened = unsimplified(&YAML.replace(from, to), &floor_pgm());
        assert_eq!(opened.scene, clean, "{to}");
        assert_noted(&opened, words);
    }
    assert_noted(&unsimplified(&YAML.replace("0.0]", "0.05]"), &floor_pgm()), "Nav2 ignores");
    assert_noted(&unsimplified(&YAML.replace("0.196", "0.7"), &floor_pgm()), "above occupied_thresh");

    // Black and white, which JPEG's losses leave on their own sides of the thresholds.
    let stark = image::RgbImage::from_fn(14, 8, |x, row| {
        image::Rgb([shade(x as usize, row as usize) / 254 * 255; 3])
    });
    for name in ["bmp", "jpg", "gif", "tif", "tga", "webp", "ppm"] {
        let folder = Folder::new();
        stark.save(folder.path(&format!("floor.{name}"))).unwrap();
        let yaml = folder.write("my floor.YAML", YAML.replace("pgm", name));
        assert_eq!(
            open(yaml, &options(|options| options.simplify = Some(0.0))).unwrap().scene,
            clean,
            "{name}"
        );
    }
}

#[test]
fn a_keep_out_mask_blocks_what_it_overlaps_in_its_own_frame() {
    let folder = Folder::new();
    folder.write("floor.pgm", floor_pgm());
    // A zone, a cost and open floor, in pixels that are smaller than the map's and do not line up with them.
    folder.write("mask.pgm", pgm(9, 1, |x, _| [0, 254, 254, 254, 254, 128, 254, 254, 254][x]));
    let mask =
        YAML.replace("floor", "mask").replace("0.5", "0.2\nmode: scale").replace("-2.0, 1.0", "2.4, 2.1");
    let masked = |mask: &str| {
        let keep_out = vec![folder.write("mask.yaml", mask)];
        let options = options(|options| (options.keep_out, options.drop_specks) = (keep_out, Some(3)));
        open(folder.write("floor.yaml", YAML), &options)
    };
    let opened = masked(&mask).unwrap();
    let free = [1.9, 2.1, 2.9, 3.1, 3.5].map(|x| is_free(&opened.scene, Point::new(x, 2.25)));
    assert_eq!(free, [true, false, false, true, true]);
    assert_noted(&opened, "1 pixels are costs");
    assert_eq!(opened.sources.len(), 4);
    assert_noted(&masked(&mask.replace("2.4", "90")).unwrap(), "blocks no free pixel");
    assert_refused(masked(&mask.replace("0.2", "fine")), &["mask.yaml", "resolution"]);
}

#[test]
fn a_grid_in_memory_is_the_same_map() {
    let occupancy = |at: usize| [100, -1, 0][usize::from(shade(at % 14, 7 - at / 14)) / 127];
    let mut grid = OccupancyGrid::new(14, (0..112).map(occupancy).collect(), 0.5);
    grid.origin = Point::new(-2.0, 1.0);
    let usual = ImportOptions::default();
    let (made, read) = (grid.open(&usual).unwrap(), import(YAML, &floor_pgm(), &usual).unwrap());
    assert_eq!((made.scene.obstacles, made.notes), (read.scene.obstacles, read.notes));
    let faults: [(usize, Vec<i8>, &str); 4] = [
        (0, vec![], "empty"),
        (2, vec![0; 3], "rows"),
        (2, vec![0, 101], "column 1"),
        (1, vec![20], "no cell is free"),
    ];
    for (width, cells, words) in faults {
        assert_refused(OccupancyGrid::new(width, cells, 1.0).open(&usual), &[words]);
    }
}

#[test]
fn faults_are_named() {
    let faults: [(&str, &str, &[&str]); 8] = [
        ("floor.pgm", "absent.pgm", &["absent.pgm", "not found"]),
        ("resolution", "resolutoin", &["resolutoin", "resolution"]),
        ("0.5", "-1", &["resolution", "above 0"]),
        ("0.5", "fine", &["resolution", "fine"]),
        (", 0.0]", "]", &["origin", "yaw"]),
        ("negate: 0", "mode: fuzzy", &["mode", "fuzzy"]),
        ("0.65", "65", &["occupied_thresh", "0 to 1"]),
        ("1.0,", "north,", &["origin", "north"]),
    ];
    let usual = ImportOptions::default();
    for (from, to, words) in faults {
        assert_refused(import(YAML.replace(from, to), &floor_pgm(), &usual), words);
    }
    assert_refused(import(YAML, &pgm(2, 2, |_, _| 205), &usual), &["no pixel is free", "`unknown_is_free`"]);
    assert_refused(import(YAML, b"P5 90000 90000 255\n", &usual), &["floor.pgm", "90000 by 90000", "limit"]);
    assert_refused(import(YAML, &floor_pgm()[..60], &usual), &["floor.pgm", "not a readable"]);
    assert_refused(open("floor.pgm", &usual), &["YAML"]);
}

/// A wall with a door, and the inflation that Nav2 puts round it, which closes the door.
fn cost(x: usize, y: usize) -> u8 {
    let to_wall = x.abs_diff(10).max(if (4..8).contains(&y) { (y - 3).min(8 - y) } else { 0 });
    [100, 99, 99, 60, 30, 10].get(to_wall).copied().unwrap_or(0)
}

#[test]
fn a_costmap_is_noticed_and_its_inflation_can_be_left_out() {
    let (folder, door, inflated) = (Folder::new(), Point::new(3.25, 4.0), Point::new(2.25, 1.5));
    let image = |mode: &str, shade: fn(u8) -> u8, options: &ImportOptions| {
        folder.write("floor.pgm", pgm(21, 12, |x, y| shade(cost(x, y))));
        open(folder.write("floor.yaml", format!("{YAML}mode: {mode}\n")), options).unwrap()
    };
    let mut grid = OccupancyGrid::new(21, (0..252).map(|at| cost(at % 21, at / 21) as i8).collect(), 0.5);
    grid.origin = Point::new(-2.0, 1.0);
    let grey = |cost| (2.55 * f64::from(100 - cost)).round() as u8;
    for blocked_from in [None, Some(100)] {
        let options = options(|options| options.blocked_from = blocked_from);
        let maps = [
            image("raw", |cost| cost, &options),
            image("scale", grey, &options),
            image("trinary", grey, &options),
        ];
        for opened in maps.into_iter().chain([grid.open(&options).unwrap()]) {
            assert_eq!([door, inflated].map(|at| is_free(&opened.scene, at)), [blocked_from.is_some(); 2]);
            assert!(!is_free(&opened.scene, Point::new(3.25, 1.5)));
            assert_eq!(opened.notes.iter().any(|note| note.contains("Nav2 costmap")), blocked_from.is_none());
        }
    }
    // Unknown grey is a light shade, and stays unknown.
    folder.write("floor.pgm", floor_pgm());
    let opened =
        open(folder.write("floor.yaml", YAML), &options(|options| options.blocked_from = Some(100))).unwrap();
    assert_noted(&opened, "4 of 112 pixels are unknown");
    assert_refused(grid.open(&options(|options| options.blocked_from = Some(0))), &["`blocked_from`"]);
}

#[test]
fn a_grid_of_ones_and_zeros_has_walls() {
    let grid =
        |wall| OccupancyGrid::new(3, vec![0, wall, 0, 0, 0, 0], 1.0).open(&ImportOptions::default()).unwrap();
    assert_eq!(grid(1).scene, grid(100).scene);
    assert_noted(&grid(1), "1 is read as certainly blocked");
    assert_noted(&grid(3), "no cell is blocked");
}
