//! The planar scenes of 3D worlds.

use ptopp::{
    Body, Form, ImportOptions, Opened, Point, Position, RouteSettings, Router, Scene, TriangleMesh, open,
};

use super::gazebo::{cuboid, model, read};
use super::{assert_noted, is_free, meshes, options, voxels};
use crate::support::{Folder, Random, assert_close, assert_refused, assert_saw};

fn robot(height: f64) -> ImportOptions {
    options(|options| options.robot_height = Some(height))
}

fn length(mut scene: Scene, ends: [(f64, f64); 2], radius: f64) -> Option<f64> {
    let [start, goal] = ends.map(|(x, y)| Position::new(x, y, 0.0));
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(0.0);
    scene.make_room(&[start, goal], radius);
    Router::new(&scene).unwrap().route(start, goal, &settings).unwrap().path.map(|path| path.length)
}

#[test]
fn a_robot_drives_under_a_table_that_is_higher_than_it() {
    let table = cuboid("top", "0 0 0.75", "2 6 0.1") + &cuboid("leg", "0 2.9 0.35", "2 0.2 0.7");
    let across =
        |height| length(read(&table, &robot(height)).unwrap().scene, [(-5.0, 0.0), (5.0, 0.0)], 0.0).unwrap();
    assert_close(across(0.69), 10.0, 1e-9);
    assert_close(across(0.71), 12.0, 1e-4);
}

#[test]
fn a_floor_slab_is_driven_on_and_a_low_table_is_no_floor() {
    let hall = cuboid("slab", "0 0 0", "10 10 0.2")
        + &cuboid("post", "0 0 1", "1 1 2")
        + &cuboid("mat", "3 3 0.1", "1 1 0.02");
    let opened = read(&hall, &robot(0.5)).unwrap();
    assert_noted(&opened, "at z = 0.1 m");
    assert_eq!(
        opened.scene.obstacles.iter().map(|obstacle| obstacle.name.as_deref().unwrap()).collect::<Vec<_>>(),
        ["post::l::c", "a drop"]
    );
    assert_eq!(read(&hall, &ImportOptions::default()).unwrap().scene.floor(), 0.1);
    let mut careful = robot(0.5);
    careful.step_height = Some(0.005);
    assert_eq!(read(&hall, &careful).unwrap().scene.obstacles.len(), 3);

    let stage = read(&hall.replace("10 10 0.2", "10 10 0.8"), &robot(0.5)).unwrap().scene;
    // The bounds take in the drop round the floor.
    assert_eq!(stage.bounds, ptopp::Bounds::new((-6.0, -6.0), (6.0, 6.0)));
    for (x, y) in [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0), (1.0, 1.0), (-1.0, -1.0)] {
        let is_floor = |distance: f64| is_free(&stage, Point::new(x, y) * distance);
        assert!(is_floor(4.999) && !is_floor(5.001), "the floor does not end at 5 towards ({x}, {y})");
    }

    let table = cuboid("table", "0 0 0.15", "1 1 0.3")
        + &model("vase", "0 0 0.6 0 0 0", "<sphere><radius>0.3</radius></sphere>");
    assert!(!is_free(&read(&table, &robot(0.2)).unwrap().scene, Point::new(0.45, 0.45)));
}

#[test]
fn a_wall_of_no_thickness_blocks_and_its_door_is_as_wide_as_it_was() {
    let folder = Folder::new();
    let file = folder.write("wall.obj", meshes::OBJ);
    let through = |height, radius| {
        length(open(&file, &robot(height)).unwrap().scene, [(1.5, -1.0), (1.5, 3.0)], radius).unwrap()
    };
    assert_close(through(1.9, 0.499), 4.0, 1e-9);
    assert!(through(1.9, 0.501) > 5.0);
    assert_close(through(2.1, 0.0), 5.0, 1e-3);
}

#[test]
fn voxel_maps_and_scene_files_are_cut_too() {
    let folder = Folder::new();
    let mut upstairs = robot(0.9);
    upstairs.ground_height = Some(1.0);
    let map = folder.write("wall.3dmap", voxels::MAP);
    Scene::load(&map).unwrap().save(folder.path("wall.ron")).unwrap();
    for file in [map, folder.path("wall.ron")] {
        let across = |options| length(open(&file, options).unwrap().scene, [(0.5, 1.5), (4.5, 1.5)], 0.4);
        assert_eq!((across(&robot(0.9)), across(&upstairs)), (None, Some(4.0)));
    }
    assert_refused(
        open(folder.write("a.map", super::moving_ai::MAP), &robot(1.0)),
        &["`robot_height` is for"],
    );
}

#[test]
fn the_plan_covers_all_that_is_in_the_slab_and_little_more() {
    let mut blocked = 0;
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let mut point =
            || Position::new(random.between(-1.0, 1.0), random.between(-1.0, 1.0), random.between(-1.0, 1.0));
        let points: Vec<_> = (0..9).map(|_| point()).collect();
        let form = match seed % 5 {
            0 => Form::Box { size: [2.0, 1.0, 0.5] },
            1 => Form::Cylinder { radius: 0.4, length: 2.0 },
            2 => Form::Capsule { radius: 0.4, length: 1.5 },
            3 => Form::Hull(points),
            _ => Form::Mesh(TriangleMesh::new(points, vec![[0, 1, 2], [3, 4, 5], [6, 7, 8]]).unwrap()),
        };
        let body = Body::new(form).at((0.0, 0.0, 0.6)).turned([0; 3].map(|_| random.between(-90.0, 90.0)));
        let mut options = robot(0.7);
        options.ground_height = Some(0.0);
        let scene = Opened::from_bodies([body.clone()], None, &options).unwrap().scene;
        let mut inside = Vec::new();
        for [a, b, c] in body.triangles() {
            for (u, v) in
                (0..=30).flat_map(|u| (0..=30 - u).map(move |v| (f64::from(u) / 30.0, f64::from(v) / 30.0)))
            {
                let at = a + (b - a) * u + (c - a) * v;
                inside.extend((0.02 < at.z && at.z < 0.7).then_some(at.ground()));
            }
        }
        let router = Router::new(&scene).unwrap();
        for at in inside.iter().step_by(inside.len() / 100 + 1) {
            assert!(router.clearance(at.at(0.0)).unwrap() < 1e-9, "seed {seed}: {at:?} is free");
            blocked += 1;
        }
        for corner in scene.obstacles.iter().flat_map(|obstacle| &obstacle.footprint) {
            assert!(
                inside.iter().any(|at| at.distance(*corner) < 0.25),
                "seed {seed}: {corner:?} is far from the body"
            );
        }
    }
    assert_saw(blocked, 2000, "blocked points");
}
