//! Scenes with undersides.

use super::*;
use crate::scene::{Body, Form, Obstacle, RandomField, TriangleMesh, Voxels};
use crate::viewer::camera::Ray;
use crate::viewer::model::action::Action;
use crate::viewer::model::document::placement::lifted;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::bodies::{Bodies, voxel_section};

#[test]
fn lifting_an_obstacle_makes_a_volume_whose_route_goes_under_it_and_undo_takes_that_back() {
    let mut bench = Workbench::of(
        "(version: 1, bounds: (min: (0, 0), max: (10, 8)), altitude: (0, 5), start: (1, 2, 1), goal: (9, 2, 1),
          route: (radius: 0.2), obstacles: [(box: (centre: (5, 3), size: (1, 6)), height: 6)])",
    );
    let (scene, around) = (bench.scene(), bench.route().length);
    bench.send(Edit::ReplaceObstacles(vec![(0, lifted(&scene.obstacles[0], 2.5, &scene))]));
    assert!(
        bench.get::<Bodies>().scene.is_volume() && (bench.route().length - 8.0).abs() < 0.01 && around > 11.0
    );
    assert_eq!(bench.send(Action::Undo).route().length, around);
    assert!(!bench.world().contains_resource::<Bodies>());
}

#[test]
fn only_what_is_between_the_eye_and_the_path_fades_and_a_slice_takes_it_away() {
    let bench = Workbench::of(STOREYS);
    let from_above =
        |at: Position| Ray { origin: at.ground().at(20.0), direction: Position::new(0.0, 0.0, -1.0) };
    let hiding = |at: (f64, f64, f64), cut| bench.get::<Bodies>().hiding(&[at.into()], from_above, cut).0;
    assert_eq!(hiding((2.0, 2.5, 1.5), f64::INFINITY), [true, true]);
    assert_eq!(hiding((8.0, 5.0, 1.5), f64::INFINITY), [false, true]);
    assert_eq!(hiding((2.0, 2.5, 1.5), 5.0), [true, false]);
}

#[test]
fn a_large_mesh_is_drawn_with_few_triangles_and_is_not_built_again_for_an_edit_beside_it() {
    let side = 400;
    let vertices = (0..side * side)
        .map(|at| Position::new(f64::from(at % side) / 400.0, f64::from(at / side) / 400.0, 1.0));
    let corners = (0..side * (side - 1)).filter(|at| at % side < side - 1);
    let triangles = corners.flat_map(|at| [[at, at + 1, at + side], [at + 1, at + side + 1, at + side]]);
    let mut scene = Scene::from_ron(STOREYS).unwrap();
    let mesh = TriangleMesh::new(vertices.collect(), triangles.collect()).unwrap();
    scene.obstacles.push(Obstacle::from_body(Body::new(Form::Mesh(mesh))));
    let before = Bodies::new(scene.clone().into(), None);
    assert!((50_000..201_000).contains(&before.parts().map(|(.., part)| part.faces.len()).sum::<usize>()));
    scene.obstacles.remove(0);
    let after = Bodies::new(scene.into(), Some(&before));
    assert!(Arc::ptr_eq(&before.groups[0].1, &after.groups[0].1) && after.groups[0].0 == 1);
}

#[test]
fn unknown_space_is_drawn_only_in_a_slice() {
    let voxels = Voxels::new(0.5, vec![[0, 0, 0, 2, 1, 1], [0, 0, 1, 1, 1, 1]]).unwrap();
    let mut unknown = Obstacle::from_body(Body::new(Form::Voxels(voxels)).at((1.0, 1.0, 2.0)));
    unknown.name = Some(Obstacle::UNKNOWN_SPACE.into());
    let scene = Scene { obstacles: vec![unknown.clone()], ..Scene::from_ron(STOREYS).unwrap() };
    assert_eq!(Bodies::new(scene.into(), None).parts().count(), 0);
    let corners = |z| voxel_section(&unknown, z).map(|corners| corners[2]).collect::<Vec<_>>();
    assert_eq!((corners(2.25), corners(3.25)), (vec![Position::new(2.0, 1.5, 2.25)], vec![]));
}

#[test]
fn the_ends_that_are_suggested_are_indoors() {
    let wall = |x: f64, y: f64| Obstacle::new(crate::Bounds::new((x, y), (x + 8.2, y + 0.2)).corners());
    let turned = |wall: &Obstacle| wall.reshaped(|corner| crate::Point::new(corner.y, corner.x));
    let mut scene = Scene::new(crate::Bounds::new((0.0, 0.0), (14.0, 14.0)));
    let walls = [wall(3.0, 3.0), wall(3.0, 11.0)];
    // A gap under the walls joins the room to the strip around it.
    scene.obstacles = walls.iter().map(turned).chain(walls.clone()).map(|wall| wall.with_base(0.8)).collect();
    scene.altitude = Some((0.0, 3.0));
    let (start, goal) = crate::Passages::new(&scene, default()).unwrap().suggest_ends(&scene).unwrap();
    let room = crate::Bounds::new((3.0, 3.0), (11.0, 11.0));
    assert!(room.contains(start.ground()) && room.contains(goal.ground()), "{start:?}, {goal:?}");
    assert!(start.distance(goal) > 4.0, "{start:?}, {goal:?}");
}

#[test]
fn a_floating_field_is_generated_as_the_library_does_it() {
    let field = RandomField { count: 3, floating: true, ..default() };
    let mut expected = Loaded::ground_for(&field, true);
    expected.scatter(&field).unwrap();
    let mut bench = Workbench::of(STOREYS);
    assert_eq!(
        bench.send(Leave::Load(Source::Random { field, spatial: true })).scene().obstacles,
        expected.obstacles
    );
    assert!(bench.get::<Scenery>().world().is_volume());
}

#[test]
fn a_volume_with_no_ends_opens_at_once_and_is_given_them_with_its_gates() {
    let (_folder, file, mut bench) = on_disk(&STOREYS.replace("start: (2, 2, 1.5), goal: (2, 2, 4.5),", ""));
    assert_eq!(Loaded::read(&file, default()).unwrap().scene.start, None);
    assert!(bench.route().length > 1.0 && !bench.is_modified() && !bench.get::<Document>().can_undo());
}

#[test]
fn a_gate_that_a_route_adds_is_counted_and_leaves_the_selection() {
    use crate::viewer::model::view::selection::Selection;
    // The hatch is narrower than the resolution, and the first route does not pass it.
    let hatch = STOREYS.replace("(9, 4), (9, 6), (7, 6)", "(7.3, 4), (7.3, 4.3), (7, 4.3)");
    let mut bench = Workbench::of(
        &hatch.replace("resolution: 0.5", "resolution: 1").replace("goal: (2, 2, 4.5)", "goal: (4, 2, 1.5)"),
    );
    let before = bench.get::<Scenery>().widths.len();
    let cell = || Selection::Cell(crate::prisms::compound::CompoundCell::Free(0));
    bench.send(Edit::SetRoute(Some(crate::RouteSettings::new(0.1))));
    bench.send(Edit::MoveEnd(End::Goal, Position::new(2.0, 2.0, 4.5)));
    let crossed = bench.route().crossings.iter().map(|crossing| crossing.gate).max().unwrap();
    let scenery = bench.get::<Scenery>();
    assert!(crossed >= before && crossed < scenery.widths.len(), "gate {crossed}, after {before}");
    assert_eq!(scenery.widths.len(), scenery.passages.gates().len());
    bench.set(cell()).world_mut().resource_mut::<Scenery>().set_changed();
    bench.finish();
    assert!(*bench.get::<Selection>() == cell());
}
