//! `ptopp screenshot`, through the real renderer. With no graphics adapter these tests fail.
//!
//! `scripts/pictures references` renews the pictures in `tests/references`.

use std::io::Cursor;
use std::path::Path;
use std::process::{Command, Output};

use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::{AnimationDecoder, DynamicImage, GenericImageView, RgbImage};

use crate::support::{Folder, project_file};

/// None shows a sampled path, so that tuning a planner does not change them.
const REFERENCES: [(&str, &str, &str); 9] = [
    ("top", "two-doors", "--size 480x320 --no-panels --theme light --planner cells --objective mpw"),
    (
        "perspective",
        "duck-under",
        "--size 480x320 --no-panels --planner cells --layers obstacles,gates,mid-air-gates,cells",
    ),
    ("panels", "two-doors", "--size 960x540 --planner cells --select-gate 2 --plot path"),
    ("house", "house", "--size 560x420 --no-panels"),
    ("slice", "house", "--size 560x420 --no-panels --theme light --slice 4.5 --opaque --select-cell 1"),
    ("floors", "storeys", "--size 560x420 --no-panels"),
    (
        "reach",
        "floor-plan",
        "--size 480x320 --no-panels --radius 0.45 --margin 0 --layers obstacles,reach,labels",
    ),
    ("flight", "house", "--size 560x420 --no-panels --max-speed 2 --max-accel 3 --time 8 --camera following"),
    ("rings", "windows", "--size 480x320 --no-panels --planner cells --objective mpw"),
];

fn command(scene: &str, flags: &str, output: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ptopp"));
    command.arg("screenshot").arg(project_file(&format!("scenes/{scene}.ron"))).arg("-o").arg(output);
    command.args(flags.split(' ')).env_remove("DISPLAY").env_remove("XDG_RUNTIME_DIR");
    command
}

#[track_caller]
fn assert_exit(command: &mut Command, status: i32) -> String {
    let Output { status: found, stderr, .. } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert_eq!(found.code(), Some(status), "{command:?}: {message}");
    message
}

fn render(scene: &str, flags: &str) -> RgbImage {
    let folder = Folder::new();
    assert_eq!(assert_exit(&mut command(scene, flags, &folder.path("out.png")), 0), "");
    image::open(folder.path("out.png")).unwrap().to_rgb8()
}

/// How many pixels of a rectangle have about this colour.
fn count(picture: &RgbImage, rectangle: [u32; 4], colour: u32) -> usize {
    let [_, wanted @ ..] = colour.to_be_bytes();
    count_where(picture, rectangle, |found| (0..3).all(|at| found[at].abs_diff(wanted[at]) <= 24))
}

fn count_where(
    picture: &RgbImage,
    [x, y, width, height]: [u32; 4],
    counts: impl Fn([u8; 3]) -> bool,
) -> usize {
    picture.view(x, y, width, height).pixels().filter(|(_, _, found)| counts(found.0)).count()
}

#[test]
fn obstacles_gates_paths_and_the_plot_are_drawn_and_the_same_every_time() {
    let (view, plot) = ([250, 80, 1020, 360], [830, 570, 440, 110]);
    let (roof, runs) = (0x9aa3b4, [0xff9f1c, 0x56b4e9, 0xf277c0]);
    let (picture, bare) =
        (render("random-field", "--samples 600"), render("random-field", "--samples 600 --layers cells"));
    for (colour, least) in [(roof, 3000), (runs[0], 200), (runs[2], 400)] {
        assert!(
            count(&picture, view, colour) > least + count(&bare, view, colour),
            "too little of {colour:06x}"
        );
    }
    // Gates take their colours from a scale, and nothing else is green.
    let greens = |picture| {
        count_where(picture, view, |[red, green, blue]| {
            green > 120 && green.saturating_sub(20) > red.max(blue)
        })
    };
    assert!(greens(&picture) > 300 && greens(&bare) == 0, "{} pixels of gates", greens(&picture));
    assert!(runs.iter().all(|&colour| count(&picture, plot, colour) > 20), "a run is missing from the plot");
    assert!(picture == render("random-field", "--samples 600"), "the same input gave another picture");
}

#[test]
fn the_tree_and_the_roadmap_fill_the_free_space_as_they_grow() {
    for planner in ["rrt-star", "prm-star"] {
        let inked = |samples: usize| {
            let flags =
                format!("--size 400x300 --no-panels --layers search --planner {planner} --samples {samples}");
            count_where(&render("two-doors", &flags), [60, 80, 280, 140], |[red, ..]| red > 45)
        };
        let (few, many) = (inked(5), inked(300));
        assert!(many > 2000 && many > 2 * few, "{planner}: {few} pixels, then {many}");
    }
}

#[test]
fn the_reference_pictures_are_unchanged() {
    for (name, scene, flags) in REFERENCES {
        let reference = project_file(&format!("tests/references/{name}.png"));
        if std::env::var_os("PTOPP_RENEW_REFERENCES").is_some() {
            assert_exit(&mut command(scene, flags, &reference), 0);
        }
        // Kept, so that the difference can be looked at.
        let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        assert_exit(command(scene, flags, &output).arg("--compare").arg(reference), 0);
    }
}

#[test]
fn hiding_the_gates_or_the_path_fails_the_comparison_and_shows_where() {
    let (name, scene, flags) = REFERENCES[0];
    for layers in ["obstacles,cells,paths,labels", "obstacles,cells,gates,labels"] {
        let folder = Folder::new();
        let mut command = command(scene, &format!("{flags} --layers {layers}"), &folder.path("out.png"));
        assert_exit(command.arg("--compare").arg(project_file(&format!("tests/references/{name}.png"))), 1);
        let difference = image::open(folder.path("out.diff.png")).unwrap().to_rgb8();
        // Without the legends, which go with their layers.
        assert!(count(&difference, [0, 32, 480, 256], 0xe6008c) > 300, "{layers}");
    }
}

#[test]
fn a_plot_alone_is_written_as_a_picture_a_drawing_or_its_numbers() {
    let (folder, flags) = (Folder::new(), "--only-plot --size 600x300 --samples 300 --theme light");
    let picture = render("two-doors", flags);
    assert!(picture.dimensions() == (600, 300) && count(&picture, [0, 40, 600, 240], 0xd55e00) > 100);
    for (name, words) in [("plot.svg", "Shortest, RRT*</text>"), ("plot.csv", "run,quantity,samples,value")] {
        assert_exit(&mut command("two-doors", flags, &folder.path(name)), 0);
        assert!(std::fs::read_to_string(folder.path(name)).unwrap().contains(words), "{name}");
    }
}

#[test]
fn what_a_map_has_not_seen_does_not_look_like_wall() {
    let folder = Folder::new();
    let row = [&["0"; 10][..], &["254"; 20], &["205"; 10], &["254"; 2]].concat().join(" ");
    folder.write("map.pgm", format!("P2\n42 20\n255\n{}", format!("{row}\n").repeat(20)));
    let header = "image: map.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
    let mut command = Command::new(env!("CARGO_BIN_EXE_ptopp"));
    command.arg("screenshot").arg(folder.write("map.yaml", header)).arg("-o").arg(folder.path("out.png"));
    assert_exit(command.args(["--size", "400x300", "--no-panels", "--theme", "light"]), 0);
    let picture = image::open(folder.path("out.png")).unwrap().to_rgb8();
    assert!(count_where(&picture, [0, 0, 400, 240], |found| found == [0xdc, 0xdf, 0xe4]) > 10_000);
}

#[test]
fn bad_requests_are_refused_by_name_and_write_nothing() {
    let folder = Folder::new();
    for (flags, word) in [
        ("--size 10x10", "1280x720"),
        ("--slice 3", "planar"),
        ("--select-gate 999", "--select-gate"),
        ("--select-run 9", "--select-run"),
        ("--select-cell 99", "--select-cell"),
        ("--select-footprint 0", "--select-footprint"),
        ("--margin -1", "--margin"),
        ("--time 1", "--max-speed"),
        ("--max-speed 2 --max-accel 3 --time 99", "duration"),
        ("--seconds 2", ".gif"),
        ("--start 10,6", "inside"),
        ("--compare missing.png", "missing.png"),
    ] {
        let message = assert_exit(&mut command("two-doors", flags, &folder.path("out.png")), 2);
        assert!(message.contains(word) && !folder.path("out.png").exists(), "{flags}: {message}");
    }
    let mut without_adapter = command("two-doors", "--no-panels", &folder.path("out.png"));
    assert!(assert_exit(without_adapter.env("WGPU_BACKEND", "noop"), 2).contains("no graphics adapter"));
}

#[test]
fn a_route_s_tolerance_has_a_flag_beside_that_of_the_comparison() {
    let in_a_wall = "--size 320x200 --no-panels --layers paths --goal 1,6 --radius 0.2 --detour 0";
    let folder = Folder::new();
    assert!(
        assert_exit(&mut command("floor-plan", in_a_wall, &folder.path("out.png")), 2).contains("is inside")
    );
    render("floor-plan", &format!("{in_a_wall} --route-tolerance 2"));
}

#[test]
fn an_animation_begins_as_the_still_picture_and_shows_the_robot_move_or_a_search_grow() {
    let (folder, plain) = (Folder::new(), "--size 400x300 --no-panels");
    let timed = format!("{plain} --max-speed 3 --max-accel 1.5 --layers paths");
    assert_exit(&mut command("car-park", &format!("{timed} --seconds 0.2"), &folder.path("car.apng")), 0);
    let frames = frames_of(&folder.path("car.apng"));
    assert!(frames.len() == 5 && frames[0] == render("car-park", &timed));
    assert!(frames.array_windows().all(|[one, next]| one != next));

    let search = format!("{plain} --layers search --samples 300 --seconds 0.2");
    assert_exit(&mut command("two-doors", &search, &folder.path("tree.gif")), 0);
    let inked = |frame| count_where(frame, [60, 80, 280, 140], |[red, ..]| red > 45);
    let frames = frames_of(&folder.path("tree.gif"));
    let inked: Vec<_> = frames[..4].iter().map(inked).collect();
    assert!(inked.is_sorted() && inked[3] > inked[0] + 1000, "{inked:?}");
}

fn frames_of(file: &Path) -> Vec<RgbImage> {
    let bytes = Cursor::new(std::fs::read(file).unwrap());
    let frames = match file.extension().unwrap() == "gif" {
        true => GifDecoder::new(bytes).unwrap().into_frames(),
        false => PngDecoder::new(bytes).unwrap().apng().unwrap().into_frames(),
    };
    frames.map(|frame| DynamicImage::from(frame.unwrap().into_buffer()).to_rgb8()).collect()
}
