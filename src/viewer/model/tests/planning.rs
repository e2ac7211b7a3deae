//! Edits, runs, the route and the timeline.

use super::*;
use crate::ecs::{PlanningBudget, PlanningWorld};
use crate::geometry::{Bounds, Point};
use crate::scene::{ObjectiveKind, Obstacle, Planner, RandomField, RouteSettings, Settings};
use crate::viewer::model::action::Action;
use crate::viewer::model::frame::{PointerHeld, Step};
use crate::viewer::model::runs::focused_path::{FocusedPath, Remark};
use crate::viewer::model::runs::names::run_names;
use crate::viewer::model::runs::rows::Run;
use crate::viewer::model::runs::sample::LatestSample;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::Slice;

fn spatial_doors() -> String {
    DOORS.replace("start: (2, 3), goal: (18, 3)", "altitude: (0, 5), start: (2, 3, 1), goal: (18, 3, 1)")
}

impl Workbench {
    /// When its search was last replaced.
    fn search_of(&mut self, run: usize) -> bevy::ecs::change_detection::Tick {
        let mut searches = self.world_mut().query::<(&Run, Ref<crate::ecs::PlanSearch>)>();
        searches.iter(self.world()).find(|(row, _)| row.index == run).unwrap().1.last_changed()
    }
}

#[test]
fn every_edit_can_be_undone_and_redone() {
    let mut bench = Workbench::of(DOORS);
    let block = Obstacle::rectangle(Point::new(5.0, 9.0), Point::new(1.0, 1.0), 0.3);
    let edits = [
        Edit::MoveEnd(End::Start, Position::new(1.0, 1.0, 0.0)),
        Edit::AddObstacles(vec![block.clone()]),
        Edit::ReplaceObstacles(vec![(3, block.with_height(2.0))]),
        Edit::DeleteObstacles(vec![0, 2]),
        Edit::SetBounds(Bounds::new((0.0, 0.0), (25.0, 12.0))),
        Edit::SetAltitude(Some((1.0, 4.0))),
        Edit::AddRun(Settings::new(Planner::Cells, ObjectiveKind::Gpw)),
        Edit::SetRun(0, Settings::new(Planner::Cells, ObjectiveKind::Mpw)),
        Edit::RemoveRun(1),
        Edit::SetRoute(Some(RouteSettings::new(0.1))),
    ];
    let mut scenes = vec![bench.scene()];
    for edit in edits {
        let scene = bench.send(edit).scene();
        assert_ne!(Some(&scene), scenes.last());
        assert!((0..scene.runs.len()).all(|run| bench.state(run) == "solved"));
        assert_eq!(bench.get::<Scenery>().world().obstacles, scene.obstacles);
        scenes.push(scene);
    }
    for earlier in scenes.iter().rev().skip(1) {
        assert_eq!(bench.send(Action::Undo).scene(), *earlier);
    }
    assert!(!bench.is_modified());
    for later in &scenes[1..] {
        assert_eq!(bench.send(Action::Redo).scene(), *later);
    }
}

#[test]
fn an_edit_that_would_break_the_scene_is_refused_with_the_cause() {
    let mut bench = Workbench::of(DOORS);
    bench.send(Edit::AddObstacles(vec![Obstacle::new([(1.0, 1.0), (2.0, 2.0), (3.0, 3.0)])]));
    assert!(bench.error().contains("on one line") && !bench.is_modified());
}

#[test]
fn the_exact_path_follows_a_drag_which_is_one_step_of_history() {
    let mut bench = Workbench::of(DOORS);
    bench.set(PointerHeld(true)).send(move_goal(17.0, 2.0)).send(move_goal(16.0, 1.0));
    assert_eq!((bench.state(1), bench.narrowest(1)), ("exact", 3.0));
    assert_eq!(bench.path(1).unwrap().points.last(), bench.scene().goal.as_ref());
    assert_eq!(bench.set(PointerHeld(false)).state(1), "solved");
    assert!(!bench.send(Action::Undo).is_modified());
}

#[test]
fn an_exact_run_in_3d_keeps_its_rank_during_a_drag_and_is_itself_again_after() {
    let mut bench = Workbench::of(&spatial_doors().replace("Length", "Mpw"));
    bench.set(PointerHeld(true)).send(move_goal(17.0, 2.0));
    assert_eq!((bench.state(0), bench.narrowest(0)), ("exact", 3.0));
    let scene = bench.set(PointerHeld(false)).scene();
    assert_eq!(bench.path(0), crate::plan(&scene, &scene.runs[0]).unwrap().path);
}

#[test]
fn a_goal_inside_an_obstacle_fails_the_runs_and_keeps_the_picture() {
    let mut bench = Workbench::of(DOORS);
    bench.send(move_goal(10.0, 6.0));
    assert!(bench.run(1, |state, _| state.outcome.error.unwrap().message().contains("inside obstacle 1")));
    assert_eq!((bench.state(1), bench.path(1), bench.get::<Scenery>().widths[0]), ("error", None, 1.0));
}

#[test]
fn the_result_is_the_librarys_however_the_frames_fall_and_scrubbing_goes_back() {
    let mut scene = Loaded::example(1).unwrap().scene;
    scene.runs = vec![Settings { samples: Some(600), ..Settings::default() }];
    let mut bench = Workbench::starting(scene.clone());
    let hurry = |mut budget: ResMut<PlanningBudget>| budget.0 = default();
    bench.add_systems(Update, hurry.in_set(Step::Files));
    bench.world_mut().resource_mut::<Timeline>().speed = 50.0;
    bench.update();
    while bench.run(0, |state, _| state.result.is_none()) {
        bench.update();
    }
    bench.finish();
    let whole = crate::plan(&scene, &scene.runs[0]).unwrap().path;
    assert_eq!(bench.path(0), whole);
    let first = bench.run(0, |state, _| state.progress.unwrap().improvements[0].clone());
    assert_eq!(bench.seek(first.samples).path(0).unwrap().points, first.points);
    assert_eq!(bench.seek(first.samples - 1).path(0), None);
    assert_eq!(bench.seek(usize::MAX).path(0), whole);
}

#[test]
fn selecting_changing_or_removing_one_run_redoes_neither_the_others_nor_the_gates() {
    let mut bench = Workbench::of(DOORS);
    let (search, gates) = (bench.search_of(1), bench.get::<Scenery>().passages.clone());
    bench.set(Focus::Run(0)).send(Edit::SetRun(0, Settings::new(Planner::Cells, ObjectiveKind::Mpw)));
    assert_eq!(bench.narrowest(0), 3.0);
    assert_eq!(bench.send(Edit::RemoveRun(0)).search_of(0), search);
    assert!(Arc::ptr_eq(&gates, &bench.get::<Scenery>().passages));
}

#[test]
fn cancelled_work_shows_no_old_numbers_and_can_be_resumed() {
    let mut bench = Workbench::of(DOORS);
    bench.world_mut().write_message(Edit::DeleteObstacles(vec![1]));
    bench.send(Action::CancelWork).set(Focus::Run(0));
    assert!(bench.get::<Activity>().is_cancelled && bench.get::<FocusedPath>().is_none());
    assert_eq!((bench.state(0), bench.path(0)), ("cancelled", None));
    assert_eq!((bench.send(Action::ResumeWork).state(0), bench.narrowest(0)), ("solved", 8.5));
}

#[test]
fn a_gate_that_the_planner_lets_pass_is_not_shown_as_a_violation() {
    let remark = |min_width: f64| {
        let run = format!("(planner: Cells, objective: Length, min_width: {min_width})");
        let scene = format!(
            "(version: 1, bounds: (min: (0, 0), max: (2, 0.3)), start: (0.1, 0.1), goal: (1.9, 0.1), runs: [{run}],
              obstacles: [(footprint: [(0.5, 0), (1.5, 0), (1, 0.1)])])"
        );
        let bench = Workbench::of(&scene);
        let (crossing, remark) = bench.get::<FocusedPath>().as_ref().unwrap().remarks[0];
        assert!(crossing.width < min_width);
        remark
    };
    assert_eq!([remark(0.2), remark(0.21)], [Remark::Narrowest, Remark::Violation]);
}

#[test]
fn the_robot_is_set_once_and_its_route_follows_a_drag() {
    let mut bench = Workbench::of(DOORS);
    let scene = bench.send(Edit::SetRoute(Some(RouteSettings::new(0.6)))).scene();
    assert!(scene.runs.iter().all(|run| run.radius == 0.6) && *bench.get::<Focus>() == Focus::Route);
    assert_eq!((bench.route().narrowest(1)[0], bench.narrowest(0)), (3.0, 3.0));
    bench.set(PointerHeld(true)).send(move_goal(17.0, 9.0));
    assert_eq!(bench.route().points.last(), bench.scene().goal.as_ref());
    let scene = bench.set(PointerHeld(false)).scene();
    let expected = crate::Router::new(&scene).unwrap().route(
        scene.start.unwrap(),
        scene.goal.unwrap(),
        &scene.route.unwrap(),
    );
    assert_eq!(Some(bench.route()), expected.unwrap().path);
    assert!(bench.routes(|routes| !routes.options().is_empty()));
}

#[test]
fn a_generated_field_is_the_librarys_and_one_that_does_not_fit_leaves_the_scene() {
    let (mut bench, field) = (Workbench::of(DOORS), RandomField { count: 25, seed: 4, ..default() });
    let mut expected = Scene { runs: bench.scene().runs.clone(), ..Scene::paper_world(true) };
    expected.scatter(&field).unwrap();
    assert_eq!(*bench.send(Leave::Load(Source::Random { field, spatial: true })).scene(), expected);
    let field = RandomField { sides: (900.0, 900.0), ..default() };
    assert!(bench.send(Leave::Load(Source::Random { field, spatial: true })).error().contains("fit"));
    assert_eq!((&*bench.scene(), bench.state(0)), (&expected, "solved"));
    assert_eq!(bench.world_mut().query::<&PlanningWorld>().iter(bench.world()).count(), 1);
}

#[test]
fn a_slice_shows_the_gates_of_its_layer() {
    let mut bench = Workbench::of(&spatial_doors().replace("(9, 8)])", "(9, 8)], height: 2)"));
    assert_eq!(
        [1.0, 3.0].map(|height| bench.set(Slice(Some(height))).get::<Scenery>().widths[0]),
        [1.0, 8.5]
    );
}

#[test]
fn no_two_runs_are_called_the_same() {
    let named = Settings { name: Some("Widest, RRT* (2)".into()), ..Settings::default() };
    let widest = Settings::new(Planner::RrtStar, ObjectiveKind::Mpw);
    let names = run_names(&[named, widest.clone(), widest]);
    assert_eq!(names, ["Widest, RRT* (2)", "Widest, RRT*", "Widest, RRT* (3)"]);
}

#[test]
fn a_runs_time_is_that_at_the_cursor() {
    let mut bench = Workbench::of(DOORS);
    let (first, whole) = bench.run(1, |state, _| {
        (state.progress.unwrap().improvements[0].clone(), state.progress.unwrap().seconds)
    });
    let times =
        [first.samples, 299, 300].map(|samples| bench.run(1, |state, _| state.seconds_at(samples).unwrap()));
    assert!(
        times[0] == first.seconds && times[0] < times[1] && times[1] < times[2] && times[2] == whole,
        "{times:?}"
    );
}

#[test]
fn stepping_shows_the_new_sample_and_what_it_rewired() {
    let mut bench = Workbench::of(DOORS);
    let graph = bench.run(1, |state, _| state.search.unwrap().graph().unwrap());
    let number = graph
        .edges
        .iter()
        .filter_map(|edge| edge.removed.filter(|&at| at > edge.added && at < 300))
        .max()
        .unwrap();
    let sample = bench.seek(number as usize).get::<LatestSample>().0.as_ref().unwrap();
    let is_old =
        |vertex: &usize| graph.edges.iter().any(|edge| edge.to as usize == *vertex && edge.added < number);
    let new = (1..graph.vertices.len()).find(|vertex| !is_old(vertex)).unwrap();
    assert_eq!(sample.at, graph.vertices[new]);
    assert!(!sample.removed.is_empty() && sample.added.len() == sample.removed.len() + 1);
    assert!(bench.seek(300).get::<LatestSample>().0.is_none());
}

#[test]
fn a_taken_option_lasts_until_the_question_changes() {
    let (mut bench, robot) = (Workbench::of(DOORS), Some(RouteSettings::new(0.3)));
    bench
        .send(Edit::SetRoute(robot))
        .send(Edit::TakeOption(0.5))
        .send(Edit::TakeOption(2.0))
        .send(Edit::RemoveRun(0));
    assert_eq!(bench.scene().route.unwrap().min_width, 2.0);
    assert_eq!(bench.send(move_goal(17.0, 3.0)).scene().route, robot);
    assert!(bench.send(Action::Undo).get::<Document>().has_taken_option());
}

#[test]
fn a_route_makes_its_stops_and_follows_them() {
    let mut bench = Workbench::of(DOORS);
    bench.send(Edit::SetStops(vec![crate::Stop::new(Point::new(3.0, 10.0))]));
    let moved = Position::new(4.0, 9.0, 0.0);
    assert!(bench.send(Edit::MoveEnd(End::Stop(0), moved)).route().points.contains(&moved));
    assert!(bench.send(Action::Delete).scene().stops.is_empty() && !bench.route().points.contains(&moved));
}
