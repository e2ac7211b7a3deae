//! The first release's geometry, scenes, files and gates.

use std::path::PathBuf;

use ptopp::*;

use super::{GOAL, START, two_gaps};
use crate::support::{Folder, assert_close};

#[test]
fn points_and_bounds_are_plain_data() {
    const POINT: Point = Point::new(3.0, 4.0);
    const ABOVE: Position = POINT.at(12.0);
    const BELOW: Point = ABOVE.ground();
    assert_eq!((ABOVE, BELOW), (Position { x: 3.0, y: 4.0, z: 12.0 }, Point { x: 3.0, y: 4.0 }));
    assert_eq!((POINT.distance(Point::default()), ABOVE.distance(Position::default())), (5.0, 13.0));
    assert_eq!(<(f64, f64)>::from(-(POINT + POINT * 2.0 - POINT)), (-6.0, -8.0));
    assert_eq!(-(ABOVE + ABOVE * 2.0 - ABOVE), Position::new(-6.0, -8.0, -24.0));
    let bounds = Bounds::new((1.0, 1.0), POINT);
    assert_eq!(bounds, Bounds { min: Point::from((1.0, 1.0)), max: POINT });
    assert_eq!(bounds.size(), Point::new(2.0, 3.0));
    assert!(bounds.contains(POINT) && !bounds.contains(Point::default()));

    let origin = GeoOrigin::new(8.0, 47.0);
    assert_eq!((origin.longitude, origin.latitude), (8.0, 47.0));
    let local: Point = origin.to_local(8.001, 47.001);
    assert_close(local.distance(Point::new(76.056, 111.171)), 0.0, 1e-3);
    let (longitude, latitude) = origin.to_degrees(local);
    assert_close((longitude - 8.001).hypot(latitude - 47.001), 0.0, 1e-12);
}

#[test]
fn a_scene_is_built_saved_and_read() -> Result<()> {
    let mut yard = Obstacle::new(vec![Point::new(1.0, 5.0), Point::new(7.0, 5.0), Point::new(4.0, 11.0)])
        .with_height(2.0);
    yard.holes = vec![vec![Point::new(3.0, 6.0), Point::new(5.0, 6.0), Point::new(4.0, 8.0)]];
    yard.name = Some(String::from("yard"));
    assert_eq!((yard.footprint[2], yard.height), (Point::new(4.0, 11.0), Some(2.0)));
    let mut scene = two_gaps();
    assert!(!scene.is_spatial());
    scene.obstacles.push(yard);
    (scene.description, scene.altitude) = (Some(String::from("A yard.")), Some((0.0, 5.0)));
    (scene.geo_origin, scene.runs) = (Some(GeoOrigin::new(8.0, 47.0)), vec![Settings::default()]);
    scene.validate()?;
    assert!(scene.is_spatial());
    let text: String = scene.to_ron();
    assert_eq!(Scene::from_ron(&text)?, scene);

    let folder = Folder::new();
    let file = folder.path("yard.ron");
    scene.save(&file)?;
    let Opened { scene: opened, notes, sources, .. } = open(&file, &ImportOptions::default())?;
    assert_eq!((notes, sources), (Vec::<String>::new(), vec![file.clone()]));
    assert_eq!((&opened, &Scene::load(file)?), (&scene, &scene));
    assert_eq!(
        (opened.bounds.max, opened.start, opened.goal),
        (Point::new(20.0, 12.0), Some(START), Some(GOAL))
    );
    Ok(())
}

#[test]
fn a_map_opens_with_its_notes_and_its_query() -> Result<()> {
    let folder = Folder::new();
    let map = folder.write("room.map", "type octile\nheight 3\nwidth 4\nmap\n....\n.@@.\n....\n");
    let queries = folder.write("room.map.scen", "version 1\n0\troom.map\t4\t3\t0\t0\t3\t2\t5\n");
    let opened = open(&map, &ImportOptions::default())?;
    assert_eq!((opened.scene.obstacles.len(), opened.scene.goal), (1, Some(Position::new(3.5, 2.5, 0.0))));
    assert!(!opened.notes.is_empty() && opened.sources == [map, queries]);
    Ok(())
}

#[test]
fn a_seed_gives_the_same_field() -> Result<()> {
    let (mut scene, mut field) = (Scene::paper_world(true), RandomField::default());
    assert_eq!((scene.bounds.size(), scene.altitude), (Point::new(1000.0, 600.0), Some((0.0, 205.0))));
    (field.count, field.seed, field.sides, field.heights) = (9usize, 7u64, (10.0, 30.0), (5.0, 50.0));
    (field.placement, field.shapes) = (Placement::Gaussian, vec![Shape::Ell]);
    scene.scatter(&field)?;
    assert_eq!((scene.obstacles.len(), scene.obstacles[8].footprint.len()), (9, 6));
    assert_eq!(scene.obstacles[8].footprint[0], Point::new(601.2573, 224.1463));
    Ok(())
}

#[test]
fn errors_are_told_apart() {
    let absent = Folder::new().path("absent.ron");
    let Err(Error::Io { path, cause, .. }) = Scene::load(&absent) else { panic!("not an error of I/O") };
    let (path, cause): (PathBuf, std::io::Error) = (path, cause);
    assert_eq!((path, cause.kind()), (absent, std::io::ErrorKind::NotFound));
    assert!(matches!(Scene::from_ron("("), Err(Error::Invalid(_))));
    assert_eq!(Error::Invalid(String::from("ours")).to_string(), "ours");
    let own: Result<(), Box<dyn std::error::Error + Send + Sync>> =
        Err(Error::Internal(String::from("ours")).into());
    assert!(own.is_err_and(|cause| cause.to_string().starts_with("ours")));
}

#[test]
fn gates_and_cells_are_listed() -> Result<()> {
    let mut detection = Detection::default();
    assert_eq!((detection.rule, detection.detector, detection.hops), (Rule::Disc, Detector::Exact, 2usize));
    detection.ground_only = true;
    let passages = Passages::new(&two_gaps(), detection)?;
    let gates: &[Gate] = passages.gates();
    let index = gates.iter().position(|gate| gate.width == 3.0).unwrap();
    let Gate { a, b, bottom, top, between, blocker, .. } = gates[index];
    assert_eq!((a, b, bottom, top), (Point::new(10.0, 9.0), Point::new(10.0, 12.0), 0.0, f64::INFINITY));
    assert_eq!((between, blocker), ([Solid::Obstacle(0usize), Solid::Wall], None::<Solid>));
    assert_eq!(between.map(|solid| solid.to_string()), ["obstacle 0", "the wall"]);
    assert!(gates[index].is_ground() && between[0] < between[1]);

    let (free, solid): (&[Cell], &[Cell]) = (passages.cells(), passages.footprint_cells());
    assert_close(free.iter().map(|cell| cell.area).sum(), 224.0, 1e-9);
    assert_close(solid[0].area, 16.0, 1e-9);
    let cell: usize = passages.cell_at(Point::new(9.5, 11.0)).unwrap();
    assert!(free[cell].gates.contains(&index) && free[cell].virtual_sides == Vec::<usize>::new());
    let outline: Vec<[Point; 2]> = passages.cell_outline(cell);
    assert!(outline.as_flattened().contains(&a));
    assert_eq!(passages.cell_at(Point::new(10.0, 5.0)), None);
    Ok(())
}
