//! What came after the first release: routes, exports, scenes from grids, and the command line as a function.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;
use std::sync::Arc;

use ptopp::*;

use super::{GOAL, START, implements, two_gaps};
use crate::support::{Folder, assert_close, json};

const _: fn() = || {
    implements!([Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug + 'static] for
        Router, Route, RouteOption, RouteSettings, Pose, TightPlace, Format, OccupancyGrid);
    implements!([Clone + PartialEq] for Route, RouteOption, OccupancyGrid);
    implements!([Copy + PartialEq] for RouteSettings, Pose, TightPlace);
    implements!([Copy + Eq] for Format);
    implements!([Default + serde::Serialize + serde::de::DeserializeOwned] for RouteSettings);
};

#[test]
fn a_route_has_its_path_options_tight_places_and_poses() -> Result<()> {
    let mut settings = RouteSettings::new(0.3);
    let RouteSettings { radius, margin, detour, tolerance, min_width, options, .. } = settings;
    assert_eq!((radius, margin, detour, tolerance, min_width, options), (0.3, None, 0.3, 0.0, 0.0, false));
    (settings.margin, settings.detour, settings.options) = (Some(0.7), 0.0, true);
    settings.validate()?;
    assert_eq!(settings.clearance(), 1.0);

    let router = Router::new(&two_gaps())?;
    let route: Route = router.route(START, GOAL, &settings)?;
    assert_eq!((route.status, route.widths(), route.largest_radius), (Status::Solved, vec![1.0], None));
    assert!(route.settings == settings && route.seconds >= 0.0f64 && !route.notes.is_empty());
    let path: &Path = route.path.as_ref().unwrap();
    assert!((16.0..=path.length).contains(&route.shortest.unwrap()));
    let [RouteOption { length, narrowest: Some(1.0), points, .. }, wider] = &route.options[..] else {
        panic!("{:?}", route.options)
    };
    assert_close(*length, route.shortest.unwrap(), 1e-6);
    assert_eq!((points[0], wider.narrowest), (START, Some(3.0)));
    let TightPlace { gate, width, at, .. } = *route.tight_places().next().unwrap();
    assert_eq!((router.passages().gates()[gate.unwrap()].width, width), (1.0, 1.0));
    assert_close(at.distance(Position::new(10.0, 0.5, 0.0)), 0.0, 0.01);

    let poses: Vec<Pose> = route.poses(Some(0.5))?;
    assert_eq!((&poses, path.poses(None)?.len()), (&path.poses(Some(0.5))?, path.points.len()));
    let Pose { position, distance, yaw, .. } = poses[0];
    assert!(position == START && distance == 0.0 && (-0.5..0.0).contains(&yaw));
    Ok(())
}

#[test]
fn a_shared_router_answers_every_question() -> Result<()> {
    let passages = Arc::new(Passages::new(&two_gaps(), Detection::default())?);
    let router = Router::from_passages(passages.clone())?;
    assert!(Arc::ptr_eq(router.passages(), &passages));
    let [small, large] = std::thread::scope(|scope| {
        let route = |radius| {
            let router = &router;
            scope.spawn(move || router.route(START, GOAL, &RouteSettings::new(radius)).unwrap())
        };
        [0.1, 1.8].map(route).map(|thread| thread.join().unwrap())
    });
    assert_eq!((large.status, &large.path), (Status::Unreachable, &None));
    assert_close(large.largest_radius.unwrap(), 1.5, 1e-3);
    assert_eq!(router.reroute(START, GOAL, &small.settings, &small)?.widths(), [1.0]);
    assert!(router.connects(START, GOAL, 1.4)? && !router.connects(START, GOAL, 1.6)?);
    assert_close(router.largest_radius(START, GOAL)?.unwrap(), 1.5, 1e-3);
    assert_close(router.clearance(START)?, 2.0, 1e-9);
    let fit: Option<Position> = router.nearest_fit(Position::new(9.2, 5.0, 0.0), 1.0)?;
    assert_close(fit.unwrap().distance(Position::new(8.0, 5.0, 0.0)), 0.0, 0.01);
    Ok(())
}

#[test]
fn results_are_written_in_every_format() -> Result<()> {
    let mut scene = two_gaps();
    (scene.altitude, scene.geo_origin) = (Some((0.0, 5.0)), Some(GeoOrigin::new(8.0, 47.0)));
    scene.route = Some(RouteSettings::new(0.2));
    assert_eq!(Scene::from_ron(&scene.to_ron())?, scene);
    let router = Router::new(&scene)?;
    let route = router.route(START, GOAL, &scene.route.unwrap())?;
    for (format, name, words) in [
        (Format::Csv, "a.csv", "x,y,z,distance"),
        (Format::Json, "a.json", "\"shortest\""),
        (Format::GeoJson, "a.geojson", "LineString"),
        (Format::Svg, "a.svg", "<svg"),
        (Format::Plan, "a.plan", "\"mission\""),
        (Format::Waypoints, "a.waypoints", "QGC WPL 110"),
        (Format::Kml, "a.kml", "<kml"),
    ] {
        assert_eq!(Format::of(std::path::Path::new(name), &scene)?, format);
        assert!(format.route_text(&scene, &router, &route)?.contains(words), "{name}");
    }
    let run = Settings::new(Planner::Cells, ObjectiveKind::Mpw);
    let text = Format::Json.plan_text(&scene, router.passages(), &plan(&scene, &run)?, &run)?;
    assert_eq!(json(&text)["status"], "solved");
    let gates = json(&Format::Json.gates_text(&scene, router.passages())?);
    assert_eq!(gates["gates"].as_array().unwrap().len(), router.passages().gates().len());
    Ok(())
}

#[test]
fn a_grid_becomes_a_scene_that_is_fitted_to_its_ends() -> Result<()> {
    let stairs = (0..400).map(|cell| if cell % 20 < cell / 40 { 100i8 } else { 0 }).collect();
    let mut grid = OccupancyGrid::new(20, stairs, 0.5);
    assert_eq!((grid.width, grid.cells.len(), grid.resolution, grid.yaw), (20usize, 400, 0.5, 0.0));
    grid.origin = Point::new(100.0, 0.0);
    let mut options = ImportOptions::default();
    (options.keep_out, options.crs) = (Vec::<std::path::PathBuf>::new(), None::<String>);
    options.bounds_lonlat = None::<[f64; 4]>;
    let mut scene = grid.open(&options)?.scene;
    let under_a_step = Position::new(102.1, 4.9, 0.0);
    let room = |scene: &Scene| Router::new(scene)?.clearance(under_a_step);
    assert_close(room(&scene.unsimplified().unwrap())?, 0.1, 1e-9);
    assert!(scene.make_room(&[under_a_step], 0.1));
    assert_close(room(&scene)?, 0.1, 1e-9);

    let field = Scene::empty_field(Point::new(50.0, 30.0), false);
    assert_eq!(
        (field.bounds.size(), field.obstacles.len(), field.is_spatial()),
        (Point::new(50.0, 30.0), 0, false)
    );
    Ok(())
}

#[test]
fn the_command_line_is_a_function() {
    let folder = Folder::new();
    let file = folder.path("field.ron");
    let words = ["ptopp", "generate", "--count", "3", "-o", file.to_str().unwrap()];
    assert_eq!(run_command(words), ExitCode::SUCCESS);
    assert_eq!(Scene::load(file).unwrap().obstacles.len(), 3);
}
