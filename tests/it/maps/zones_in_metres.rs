//! Zones and masks to keep out of, in scenes with no place on Earth.

use std::path::PathBuf;

use ptopp::{Bounds, ImportOptions, OccupancyGrid, Point, Position, RouteSettings, Router, Scene, open};
use serde_json::{Value, json};

use super::city::{collection, feature};
use super::{assert_noted, gazebo, is_free, options, ros};
use crate::support::{Folder, Random, assert_close, assert_refused, seeds};

fn ring([west, south, east, north]: [f64; 4]) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

fn zones(folder: &Folder, areas: &[[f64; 4]]) -> PathBuf {
    let features: Vec<_> =
        areas.iter().map(|&area| feature("Polygon", json!([ring(area)]), json!({"height": 0.1}))).collect();
    folder.write("zones.geojson", collection(&features))
}

/// The same as a mask, whose pixels of 0.5 m begin at (-5, -5).
fn mask(folder: &Folder, [west, south, east, north]: [f64; 4]) -> PathBuf {
    let is_inside = |at: usize| {
        let [x, y] = [at % 60, 59 - at / 60].map(|pixel| 0.5 * pixel as f64 - 4.75);
        (west..east).contains(&x) && (south..north).contains(&y)
    };
    let pixels = (0..3600).map(|at| if is_inside(at) { 0 } else { 254 });
    folder.write("mask.pgm", b"P5 60 60 255\n".iter().copied().chain(pixels).collect::<Vec<u8>>());
    folder.write("mask.yaml", ros::YAML.replace("floor", "mask").replace("-2.0, 1.0", "-5, -5"))
}

fn keeping(file: PathBuf) -> ImportOptions {
    options(|options| options.keep_out = vec![file])
}

/// Of a point's route from (1, 10) to (19, 10).
fn length(mut scene: Scene) -> f64 {
    let ends = [1.0, 19.0].map(|x| Position::new(x, 10.0, if scene.is_spatial() { 1.0 } else { 0.0 }));
    scene.make_room(&ends, 0.0);
    let route = Router::new(&scene).unwrap().route(ends[0], ends[1], &RouteSettings::new(0.0)).unwrap();
    route.path.unwrap().length
}

/// Round the south end of a zone from x = 9 to 11.
fn expected(south: f64) -> f64 {
    2.0 + 2.0 * 8f64.hypot(10.0 - south)
}

fn two_posts() -> String {
    gazebo::world(&(gazebo::cuboid("a", "0.5 0.5 1", "1 1 2") + &gazebo::cuboid("b", "19.5 19.5 1", "1 1 2")))
}

#[test]
fn zones_and_masks_are_gone_round_in_every_kind_of_scene() {
    let folder = Folder::new();
    folder.write("floor.pgm", [b"P5 40 40 255\n".as_slice(), &[254; 1600]].concat());
    let maps = [
        ("room.ron", Scene::new(Bounds::new((0.0, 0.0), (20.0, 20.0))).to_ron()),
        ("floor.yaml", ros::YAML.replace("-2.0, 1.0", "0, 0")),
        (
            "yard.map",
            format!("type octile\nheight 20\nwidth 20\nmap\n{}", format!("{}\n", ".".repeat(20)).repeat(20)),
        ),
        ("hall.3dmap", "voxel 20 20 3\n0 0 0\n".into()),
        ("posts.world", two_posts()),
    ];
    let maps = maps.map(|(name, text)| folder.write(name, text));
    for seed in seeds(2) {
        let south = 2.0 + 0.5 * Random::new(seed).below(12) as f64;
        let area = [9.0, south, 11.0, 22.0];
        for options in [zones(&folder, &[area]), mask(&folder, area)].map(keeping) {
            let grid = OccupancyGrid::new(40, vec![0; 1600], 0.5).open(&options);
            for opened in maps.iter().map(|map| open(map, &options)).chain([grid]).map(Result::unwrap) {
                assert!(opened.sources.contains(&options.keep_out[0]));
                let found = length(opened.scene);
                assert!(
                    (1.0 - 1e-9..1.04).contains(&(found / expected(south))),
                    "{found} in {:?}",
                    opened.sources
                );
            }
        }
    }
}

#[test]
fn a_world_grows_round_the_zones_that_reach_into_it_and_no_others() {
    let folder = Folder::new();
    let world = folder.write("posts.world", two_posts());
    let chain = [[9.0, -30.0, 11.0, -9.0], [9.0, -10.0, 11.0, 70.0], [900.0, 0.0, 910.0, 10.0]];
    for robot_height in [None, Some(0.5)] {
        let mut options = keeping(zones(&folder, &chain));
        options.robot_height = robot_height;
        let scene = open(&world, &options).unwrap().scene;
        assert!(scene.bounds.max.x < 50.0);
        assert!(!scene.is_volume() || scene.resolution.is_some_and(|width| width < 0.2));
        assert_close(length(scene), expected(-30.0), 0.03 * expected(-30.0));
    }
    // A fence: all is a zone but for a hole.
    let fence = feature(
        "Polygon",
        json!([ring([-900.0, -900.0, 900.0, 900.0]), ring([0.0, 0.0, 20.0, 20.0])]),
        Value::Null,
    );
    let fenced = open(&world, &keeping(folder.write("fence.geojson", collection(&[fence])))).unwrap().scene;
    assert!(fenced.bounds.max.x < 50.0);
    let endless = open(&world, &keeping(zones(&folder, &[[9.0, 5.0, 11.0, 1e5]]))).unwrap();
    assert_noted(&endless, "no way is sought round");
    assert_close(length(endless.scene), expected(5.0), 0.03 * expected(5.0));
}

#[test]
fn a_ros_map_with_zones_is_still_simplified_and_its_zones_stay_exact() {
    let folder = Folder::new();
    let disc =
        (0..1600).map(|at: i32| if (at % 40 - 20).pow(2) + (at / 40 - 20).pow(2) < 90 { 100 } else { 0 });
    let grid = OccupancyGrid::new(40, disc.collect(), 0.5);
    let scene = grid.open(&keeping(zones(&folder, &[[1.1, 1.1, 2.2, 2.2]]))).unwrap().scene;
    let restored = Scene::from_snapshot(&scene.snapshot()).unwrap();
    for mut scene in [scene, restored] {
        scene.make_room(&[Position::new(10.0, 4.9, 0.0)], 0.3);
        let exact = scene.unsimplified().unwrap();
        assert!(scene.obstacles[1].footprint.len() < exact.obstacles[1].footprint.len());
        for scene in [&scene, &exact] {
            assert_eq!([1.05, 1.15].map(|x| is_free(scene, Point::new(x, 1.5))), [true, false]);
        }
    }
}

#[test]
fn a_file_with_no_zone_inside_the_bounds_is_refused() {
    let folder = Folder::new();
    let room = folder.write("room.ron", Scene::new(Bounds::new((0.0, 0.0), (20.0, 20.0))).to_ron());
    // The box round the triangle overlaps the room.
    let slanted = feature("Polygon", json!([[[15, 30], [30, 15], [30, 30]]]), Value::Null);
    for (file, advice) in [
        (folder.write("slanted.geojson", collection(&[slanted])), "own metres"),
        (mask(&folder, [-4.0, -4.0, -1.0, -1.0]), "origin"),
    ] {
        assert_refused(open(&room, &keeping(file)), &["no zone is inside the bounds", advice]);
    }
    assert_refused(
        open(&room, &keeping(zones(&folder, &[[1.0, 1.0, 1e200, 2.0]]))),
        &["zones.geojson", "feature 0"],
    );
    let tiny = open(&room, &keeping(zones(&folder, &[[8.5, 17.0, 8.501, 17.001]]))).unwrap();
    assert_noted(&tiny, "may be in degrees");
}
