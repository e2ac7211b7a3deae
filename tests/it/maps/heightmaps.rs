//! Gazebo's heightmaps. The expected places are where balls come to rest in gz-sim 10.1 and Gazebo Classic 11.15.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageBuffer, ImageFormat, Luma, Rgb, RgbImage};
use ptopp::{Form, ImportOptions, Opened, Position, Result, RouteSettings, Router, open};

use super::gazebo::{model, world};
use super::{assert_noted, assert_spans};
use crate::support::{Folder, Random, assert_close, assert_refused, seeds};

const SIZE: &str = "<size>18 18 4</size>";

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// Four levels, which fall from the top left in reading order.
fn shade(column: u32, row: u32) -> u8 {
    [[100, 50], [25, 10]][usize::from(row > 3)][usize::from(column > 3)]
}

pub fn terraces(has_16_bits: bool) -> Vec<u8> {
    match has_16_bits {
        true => {
            encoded(ImageBuffer::from_fn(9, 9, |x, y| Luma([3 * u16::from(shade(x, y))])), ImageFormat::Png)
        }
        false => encoded(GrayImage::from_fn(9, 9, |x, y| Luma([shade(x, y)])), ImageFormat::Png),
    }
}

pub fn hill(pose: &str, settings: &str) -> String {
    model("hill", pose, &format!("<heightmap><uri>hill.png</uri>{settings}</heightmap>"))
}

fn read(version: &str, body: &str, image: &[u8]) -> Result<Opened> {
    let folder = Folder::new();
    folder.write("hill.png", image);
    folder.write("hill.tif", image);
    open(folder.write("a.world", world(body).replace("1.9", version)), &ImportOptions::default())
}

/// The heights of the four corners, in reading order on a map.
#[track_caller]
fn assert_corners(opened: &Opened, expected: [f64; 4]) {
    let vertices = opened.scene.obstacles[0].body().unwrap().triangles().concat();
    for ([east, north], expected) in
        [[-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].into_iter().zip(expected)
    {
        let reach = |at: &&Position| east * at.x + north * at.y + 1e-3 * at.z;
        assert_close(
            vertices.iter().max_by(|one, other| reach(one).total_cmp(&reach(other))).unwrap().z,
            expected,
            1e-9,
        );
    }
}

#[test]
fn a_heightmap_is_where_each_gazebo_collides_with_it() {
    let moved = hill("1 0 0.5 0 0 0", &format!("{SIZE}<pos>3 0 -2</pos>"));
    for has_16_bits in [false, true] {
        let newer = read("1.9", &moved, &terraces(has_16_bits)).unwrap();
        assert_spans(&newer.scene.obstacles[0], [-7.0, -8.0, 0.45, 9.0, 8.0, 4.5], 1e-9);
        assert_corners(&newer, [4.5, 2.5, 1.5, 0.9]);
        assert_noted(&newer, "Gazebo Classic differs");
        assert_eq!((newer.scene.ground, newer.sources.len()), (0.0, 2));
        let classic = read("1.6", &moved, &terraces(has_16_bits)).unwrap();
        assert_spans(&classic.scene.obstacles[0], [-9.0, -9.0, -2.05, 9.0, 9.0, 2.0], 1e-9);
        assert_corners(&classic, [2.0, 0.0, -1.0, -1.6]);
        assert_close(classic.scene.ground, -2.05, 1e-9);
        assert_eq!(classic.notes.iter().any(|note| note.contains("16 bits")), has_16_bits);
    }
    for version in ["1.6", "1.9"] {
        let read = |pose, settings| read(version, &hill(pose, settings), &terraces(false)).unwrap();
        assert_corners(&read("0 0 0 0 0 1.5707963267948966", SIZE), [2.0, 0.4, 4.0, 1.0]);
        assert_corners(&read("0 0 0 0 0 0", "<size>18 18 -4</size>"), [-3.0, -1.0, 0.0, 0.6]);
    }
    let sampled =
        read("1.9", &hill("0 0 0 0 0 0", &format!("{SIZE}<sampling>4</sampling>")), &terraces(false));
    assert_spans(&sampled.unwrap().scene.obstacles[0], [-8.727, -8.727, -0.05, 8.727, 8.727, 4.0], 1e-3);
    let coloured = RgbImage::from_fn(9, 9, |x, y| Rgb([shade(x, y), 200 - 2 * shade(x, y), 0]));
    let coloured = read("1.9", &hill("0 0 0 0 0 0", SIZE), &encoded(coloured, ImageFormat::Png)).unwrap();
    assert_corners(&coloured, [40.0, 20.0, 10.0, 4.0]);
    assert_noted(&coloured, "red channel");
}

#[test]
fn terrain_is_closed_and_counter_clockwise_from_outside() {
    for seed in seeds(10) {
        let mut random = Random::new(seed);
        let side = 2 + random.below(8) as u32;
        let image =
            encoded(GrayImage::from_fn(side, side, |_, _| Luma([random.below(256) as u8])), ImageFormat::Png);
        let scene = read("1.9", &hill("0 0 0 0 0 0", SIZE), &image).unwrap().scene;
        let Form::Mesh(mesh) = &scene.obstacles[0].body().unwrap().form else { panic!("not a mesh") };
        let sides: Vec<_> = mesh.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
        assert!(
            sides.iter().all(|&(from, to)| sides.iter().filter(|&&side| side == (to, from)).count() == 1)
        );
        let corners =
            mesh.triangles().iter().map(|triangle| triangle.map(|index| mesh.vertices()[index as usize]));
        for [a, b, c] in corners.filter(|corners| corners.iter().all(|corner| corner.z >= 0.0)) {
            assert!((b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x), "seed {seed}");
        }
    }
}

#[test]
fn a_route_does_not_pass_under_a_hill() {
    let mut scene = read("1.9", &hill("0 0 0 0 0 0", SIZE), &terraces(false)).unwrap().scene;
    let ends = [-9.0, 9.0].map(|y| Position::new(-4.0, y, 0.5));
    scene.make_room(&ends, 0.4);
    let route = Router::new(&scene).unwrap().route(ends[0], ends[1], &RouteSettings::new(0.2)).unwrap();
    assert!(route.path.unwrap().length > 20.0);
}

#[test]
fn what_is_no_heightmap_is_refused_by_cause() {
    let (usual, image) = (hill("0 0 0 0 0 0", SIZE), terraces(false));
    assert_refused(read("1.9", &usual.replace("png", "tif"), &image), &["hill.tif", "DEM", "gdal_translate"]);
    assert_refused(read("1.9", &usual.replace("18 18", "0 18"), &image), &["<size>"]);
    let photo = encoded(GrayImage::from_fn(65, 65, |x, y| Luma([(x * y) as u8])), ImageFormat::Jpeg);
    for (image, cause) in [
        (image[..image.len() / 2].to_vec(), "cut short"),
        (photo[..photo.len() / 2].to_vec(), "cut short"),
        (encoded(GrayImage::new(9, 5), ImageFormat::Png), "square"),
        (b"P5 9000 9000 255\n".to_vec(), "limit of 1500"),
    ] {
        assert_refused(read("1.9", &usual, &image), &["hill.png", cause]);
    }
}
