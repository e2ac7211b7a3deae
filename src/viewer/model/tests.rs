//! Edits, files and the timeline, with no window.

use std::path::Path;

use super::*;
use crate::geometry::{Point, Position};
use crate::scene::view::{Layer, Projection};
use crate::scene::{ObjectiveKind, Obstacle, Planner, RandomField};

/// A wall with a near door of width 1 and a far one of width 3.
pub const DOORS: &str = "(version: 1, bounds: (min: (0, 0), max: (20, 12)), start: (2, 3), goal: (18, 3),
    runs: [(planner: Cells, objective: Length), (planner: RrtStar, objective: Mpw, samples: 300)],
    obstacles: [
        (footprint: [(9, 0), (11, 0), (11, 2.5), (9, 2.5)]),
        (footprint: [(9, 3.5), (11, 3.5), (11, 8), (9, 8)]),
        (footprint: [(9, 11), (11, 11), (11, 12), (9, 12)]),
    ])";

pub fn bench_of(text: &str) -> Workbench {
    let loaded =
        Loaded { scene: Scene::from_ron(text).unwrap(), origin: Origin::named("test"), notes: Vec::new() };
    let mut bench = Workbench::new(loaded, ImportOptions::default());
    bench.finish();
    bench
}

impl Workbench {
    fn carry(&mut self, actions: impl IntoIterator<Item = Action>) {
        for action in actions {
            self.apply(action);
            self.finish();
        }
    }

    pub fn narrowest(&self, run: usize) -> f64 {
        self.engine.runs[run].outcome.path.as_ref().unwrap().narrowest(1)[0]
    }
}

fn opened(file: &Path) -> Workbench {
    let mut bench = bench_of(DOORS);
    bench.carry([Action::Load(Source::File(file.into()))]);
    assert_eq!(bench.error, None);
    bench
}

fn on_disk() -> (tempfile::TempDir, PathBuf, Workbench) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("doors.ron");
    std::fs::write(&file, DOORS).unwrap();
    let bench = opened(&file);
    (folder, file, bench)
}

fn move_goal(x: f64, y: f64) -> Action {
    Action::Edit(Edit::MoveEnd(End::Goal, Position::new(x, y, 0.0)))
}

#[test]
fn every_edit_can_be_undone_and_redone() {
    let mut bench = bench_of(DOORS);
    let block = Obstacle::rectangle(Point::new(5.0, 9.0), Point::new(1.0, 1.0), 0.3);
    let edits = [
        Edit::MoveEnd(End::Start, Position::new(1.0, 1.0, 0.0)),
        Edit::AddObstacles(vec![block.clone()]),
        Edit::ReplaceObstacles(vec![(3, block.with_height(2.0))]),
        Edit::DeleteObstacles(vec![0, 2]),
        Edit::SetBounds(crate::Bounds::new((0.0, 0.0), (25.0, 12.0))),
        Edit::SetAltitude(Some((1.0, 4.0))),
        Edit::AddRun(Settings::new(Planner::Cells, ObjectiveKind::Gpw)),
        Edit::SetRun(0, Settings::new(Planner::Cells, ObjectiveKind::Mpw)),
        Edit::RemoveRun(1),
    ];
    let mut scenes = vec![bench.scene().clone()];
    for edit in edits {
        bench.carry([Action::Edit(edit)]);
        assert_ne!(Some(bench.scene()), scenes.last());
        assert!(bench.engine.runs.iter().all(|run| run.status() == "solved"));
        scenes.push(bench.scene().clone());
    }
    for earlier in scenes.iter().rev().skip(1) {
        bench.carry([Action::Undo]);
        assert_eq!(bench.scene(), earlier);
    }
    assert!(!bench.document.is_modified());
    for later in &scenes[1..] {
        bench.carry([Action::Redo]);
        assert_eq!(bench.scene(), later);
    }
}

#[test]
fn an_edit_that_would_break_the_scene_is_refused_with_the_cause() {
    let mut bench = bench_of(DOORS);
    bench.carry([Action::Edit(Edit::AddObstacles(vec![Obstacle::new([
        (1.0, 1.0),
        (2.0, 2.0),
        (3.0, 3.0),
    ])]))]);
    assert!(bench.error.as_ref().unwrap().contains("on one line"));
    assert!(!bench.document.is_modified());
}

#[test]
fn the_exact_path_follows_a_drag_which_is_one_step_of_history() {
    let mut bench = bench_of(DOORS);
    bench.carry([Action::Hold(true), move_goal(17.0, 2.0), move_goal(16.0, 1.0)]);
    let run = bench.run().unwrap();
    assert_eq!((run.status(), bench.narrowest(1)), ("exact", 3.0));
    assert_eq!(run.outcome.path.as_ref().unwrap().points.last(), bench.scene().goal.as_ref());
    bench.carry([Action::Hold(false)]);
    assert_eq!(bench.run().unwrap().status(), "solved");
    bench.carry([Action::Undo]);
    assert!(!bench.document.is_modified());
}

#[test]
fn an_exact_run_in_3d_keeps_its_rank_during_a_drag_and_is_itself_again_after() {
    let spatial =
        DOORS.replace("start: (2, 3), goal: (18, 3)", "altitude: (0, 5), start: (2, 3, 1), goal: (18, 3, 1)");
    let mut bench = bench_of(&spatial.replace("Length", "Mpw"));
    bench.carry([Action::Hold(true), move_goal(17.0, 2.0)]);
    assert_eq!((bench.engine.runs[0].status(), bench.narrowest(0)), ("exact", 3.0));
    bench.carry([Action::Hold(false)]);
    assert_eq!(bench.engine.runs[0].outcome.path, crate::plan(bench.scene(), &bench.runs()[0]).unwrap().path);
}

#[test]
fn a_goal_inside_an_obstacle_fails_the_runs_and_keeps_the_picture() {
    let mut bench = bench_of(DOORS);
    bench.carry([move_goal(10.0, 6.0)]);
    assert!(bench.run().unwrap().error.as_ref().unwrap().contains("inside obstacle 1"));
    assert!(bench.engine.survey().is_some());
}

#[test]
fn the_result_is_the_librarys_however_the_frames_fall_and_scrubbing_goes_back() {
    let mut bench = Workbench::new(
        Source::Example(1).load(&ImportOptions::default(), Vec::new()).unwrap(),
        ImportOptions::default(),
    );
    bench.apply(Action::Edit(Edit::SetRun(2, Settings { samples: Some(600), ..Settings::default() })));
    while bench.run().is_none_or(|run| run.plan.is_none()) {
        bench.update(0.37, Duration::from_micros(300));
    }
    bench.finish();
    let shown = |bench: &Workbench| bench.run().unwrap().outcome.path.clone();
    let whole = crate::planning::plan(bench.scene(), &bench.runs()[2]).unwrap().path;
    assert_eq!(shown(&bench), whole);
    let first = bench.run().unwrap().search.as_ref().unwrap().improvements()[0].clone();
    bench.carry([Action::Seek(first.samples)]);
    assert_eq!(shown(&bench).unwrap().points, first.points);
    bench.carry([Action::Seek(first.samples - 1)]);
    assert_eq!(shown(&bench), None);
    bench.carry([Action::Seek(usize::MAX)]);
    assert_eq!(shown(&bench), whole);
}

#[test]
fn changing_one_run_redoes_neither_the_others_nor_the_gates() {
    let mut bench = bench_of(DOORS);
    let (search, survey) = (bench.engine.runs[1].identity.clone(), bench.engine.survey().unwrap().clone());
    bench.carry([Action::Edit(Edit::SetRun(0, Settings::new(Planner::Cells, ObjectiveKind::Mpw)))]);
    assert_eq!(bench.narrowest(0), 3.0);
    assert!(Arc::ptr_eq(&search, &bench.engine.runs[1].identity));
    assert!(Arc::ptr_eq(&survey, bench.engine.survey().unwrap()));
}

#[test]
fn saving_keeps_the_scene_the_runs_and_the_camera() {
    let (folder, _, mut bench) = on_disk();
    let camera = crate::scene::view::Camera {
        projection: Projection::Perspective,
        target: (3.0, 4.0, 0.0),
        distance: 30.0,
        yaw: 12.0,
        pitch: 40.0,
    };
    let look = Look {
        projection: camera.projection,
        camera: Some(camera),
        layers: vec![Layer::Paths],
        ..bench.look.clone()
    };
    let run = Settings { seed: 7, samples: Some(200), refine: true, radius: 0.2, ..Settings::default() };
    bench.carry([move_goal(17.0, 9.0), Action::Edit(Edit::AddRun(run)), Action::Look(look.clone())]);
    bench.carry([Action::Choose(FileTask::SaveAs, folder.path().join("copy"))]);
    assert!(!bench.document.is_modified());
    let again = opened(&folder.path().join("copy.ron"));
    assert_eq!((&again.look, again.runs()), (&look, bench.runs()));
    let refined = |bench: &Workbench| bench.engine.runs[2].outcome.refined.clone().unwrap();
    assert_eq!(refined(&again), refined(&bench));
}

#[test]
fn nothing_replaces_unsaved_edits_without_a_question() {
    let (_folder, file, mut bench) = on_disk();
    bench.carry([move_goal(17.0, 9.0)]);
    let edited = bench.scene().clone();
    let random = Source::Random { field: RandomField::default(), spatial: false };
    let loads = [Source::Empty, Source::Example(0), Source::File(file.clone()), random].map(Action::Load);
    for leaving in loads.into_iter().chain([Action::Quit]) {
        bench.carry([leaving]);
        assert!(matches!(bench.dialog, Some(Dialog::Unsaved(_))));
        bench.carry([Action::Answer(Answer::Cancel)]);
        assert!(bench.scene() == &edited && !bench.quitting);
    }
    std::fs::write(&file, DOORS.replace("(18, 3)", "(18, 3.5)")).unwrap();
    bench.finish();
    assert!(matches!(bench.dialog, Some(Dialog::Unsaved(Leave::Load(Source::Reload(_))))));
    bench.carry([Action::Answer(Answer::Cancel), Action::Quit, Action::Answer(Answer::Save)]);
    assert!(bench.quitting);
    assert_eq!(Scene::load(&file).unwrap().goal, edited.goal);
}

#[test]
fn a_changed_file_reloads_and_a_broken_one_leaves_the_scene() {
    let (_folder, file, mut bench) = on_disk();
    let before = bench.scene().clone();
    std::fs::write(&file, DOORS.replace("goal:", "goall:")).unwrap();
    bench.finish();
    assert!(bench.error.as_ref().unwrap().contains("goall"));
    assert_eq!(bench.scene(), &before);
    std::fs::write(&file, DOORS.replace("(18, 3)", "(18, 3.5)")).unwrap();
    bench.finish();
    assert_eq!((bench.scene().goal.unwrap().y, &bench.error), (3.5, &None));
}

#[test]
fn a_failed_save_neither_quits_nor_loses_the_edits() {
    let (folder, _, mut bench) = on_disk();
    bench.carry([move_goal(17.0, 9.0)]);
    folder.close().unwrap();
    [Action::Quit, Action::Answer(Answer::Save)].into_iter().for_each(|action| bench.apply(action));
    assert!(bench.error.as_ref().unwrap().contains("folder does not exist"));
    assert!(bench.document.is_modified() && !bench.quitting);
}

#[test]
fn exports_hold_the_selected_run_and_ask_before_replacing_a_file() {
    let (folder, _, mut bench) = on_disk();
    let exports = [
        (FileTask::Path, "path.csv", "18"),
        (FileTask::Path, "path.json", "solved"),
        (FileTask::Graph, "graph.json", "edges"),
        (FileTask::Svg, "top.svg", "<svg"),
        (FileTask::Plot, "plot.csv", "RRT* MPW, optimum"),
    ];
    for (task, name, word) in exports {
        let file = folder.path().join(name);
        std::fs::write(&file, "mine").unwrap();
        bench.carry([Action::Choose(task, file.clone())]);
        assert_eq!(std::fs::read_to_string(&file).unwrap(), "mine");
        assert_eq!(bench.dialog, Some(Dialog::Overwrite(task, file.clone())));
        bench.carry([Action::Overwrite(task, file.clone())]);
        assert!(std::fs::read_to_string(&file).unwrap().contains(word), "{name}: {:?}", bench.error);
    }
}

#[test]
fn a_run_with_no_path_exports_none() {
    let mut bench = bench_of(&DOORS.replace("samples: 300", "radius: 1.9"));
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("path.csv");
    bench.carry([Action::Choose(FileTask::Path, file.clone())]);
    assert!(bench.error.unwrap().contains("no path to export") && !file.exists());
}

#[test]
fn a_slice_shows_the_gates_of_its_layer() {
    let spatial =
        DOORS.replace("start: (2, 3), goal: (18, 3)", "altitude: (0, 5), start: (2, 3, 1), goal: (18, 3, 1)");
    let mut bench = bench_of(&spatial.replace("(9, 8)])", "(9, 8)], height: 2)"));
    let mut narrowest_at = |height| {
        bench.carry([Action::Look(Look { slice: Some(height), ..bench.look.clone() })]);
        bench.engine.survey().unwrap().widths[0]
    };
    assert_eq!([narrowest_at(1.0), narrowest_at(3.0)], [1.0, 8.5]);
}
