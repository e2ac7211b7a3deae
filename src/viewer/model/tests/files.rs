//! Opening, saving, exporting and recovering.

use std::fs;

use super::*;
use crate::geometry::Point;
use crate::geometry::random::Random;
use crate::scene::view::{Camera, Layer, Projection};
use crate::scene::{ImportOptions, RandomField, RouteSettings, Settings};
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::placement::{as_body, shifted, with_body};
use crate::viewer::model::files::choosing::{FileChosen, FileConfirmed};
use crate::viewer::model::files::dialog::{Answer, Dialog, Quitting};
use crate::viewer::model::files::loading::NextImport;
use crate::viewer::model::files::recovery;
use crate::viewer::model::files::recovery::LeftBehind;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::{Layers, Viewpoint};

const COMMENTED: &str = include_str!("../../../../tests/data/commented.ron");

impl Workbench {
    fn is_quitting(&self) -> bool {
        self.world().contains_resource::<Quitting>()
    }
}

#[test]
fn saving_keeps_the_scene_the_runs_the_robot_and_the_camera() {
    let (folder, _, mut bench) = on_disk(DOORS);
    let camera = Camera {
        projection: Projection::Perspective,
        target: (3.0, 4.0, 0.0),
        distance: 30.0,
        yaw: 12.0,
        pitch: 40.0,
    };
    let run = Settings { seed: 7, samples: Some(200), refine: true, radius: 0.2, ..Settings::default() };
    bench
        .send(move_goal(17.0, 9.0))
        .send(Edit::AddRun(run))
        .send(Edit::SetRoute(Some(RouteSettings::new(0.3))));
    bench.set(Viewpoint::Free(camera)).set(Layers(vec![Layer::Paths]));
    assert!(!bench.send(FileChosen(FileTask::SaveAs, folder.path().join("copy"))).is_modified());
    let mut again = Workbench::of(DOORS);
    again.open(&folder.path().join("copy.ron"));
    assert_eq!((again.get::<Viewpoint>(), again.get::<Layers>()), (bench.get(), bench.get()));
    assert_eq!((&again.scene().runs, again.route()), (&bench.scene().runs, bench.route()));
    let refined =
        |bench: &mut Workbench| bench.run(2, |state, _| state.outcome.shown.refined.clone().unwrap());
    assert_eq!(refined(&mut again), refined(&mut bench));
}

#[test]
fn saving_leaves_what_was_not_edited_as_it_was_written() {
    let written = format!("// Mine.\n{}", crate::scene::examples::EXAMPLES[1].1).replace('\n', "\r\n");
    let (_folder, file, mut bench) = on_disk(&written);
    bench.send(Action::Save);
    assert_eq!(fs::read_to_string(&file).unwrap(), written);
    bench.send(move_goal(17.5, 9.5)).send(Action::Save);
    assert_eq!(fs::read_to_string(&file).unwrap(), written.replace("(18, 3)", "(17.5, 9.5)"));
}

#[test]
fn nothing_replaces_unsaved_edits_without_a_question() {
    let (_folder, file, mut bench) = on_disk(DOORS);
    let edited = bench.send(move_goal(17.0, 9.0)).scene();
    let random = Source::Random { field: RandomField::default(), spatial: false };
    let loads =
        [Source::Empty, Source::Example(0), Source::File(file.clone(), None), random].map(Leave::Load);
    for leave in loads.into_iter().chain([Leave::Quit]) {
        assert_eq!(*bench.send(leave.clone()).get::<Dialog>(), Dialog::Unsaved(leave));
        assert!(bench.set(Dialog::None).scene() == edited && !bench.is_quitting());
    }
    fs::write(&file, DOORS.replace("(18, 3)", "(18, 3.5)")).unwrap();
    bench.finish();
    assert!(matches!(bench.get(), Dialog::Unsaved(Leave::Load(Source::Reload(_)))));
    assert!(!bench.set(Dialog::None).send(Action::Quit).send(Answer::Save).is_quitting());
    assert!(bench.send(FileConfirmed(FileTask::SaveAs, file.clone())).is_quitting());
    assert_eq!(Scene::load(&file).unwrap().goal, edited.goal);
}

#[test]
fn a_changed_file_reloads_and_a_broken_one_leaves_the_scene() {
    let (_folder, file, mut bench) = on_disk(DOORS);
    let before = bench.scene();
    fs::write(&file, DOORS.replace("goal:", "goall:")).unwrap();
    bench.finish();
    assert!(bench.error().contains("goall") && bench.scene() == before);
    fs::write(&file, DOORS.replace("(18, 3)", "(18, 3.5)")).unwrap();
    bench.finish();
    assert_eq!((bench.scene().goal.unwrap().y, bench.error()), (3.5, ""));
}

#[test]
fn save_asks_whenever_the_file_is_not_the_one_that_was_read() {
    let (_folder, file, mut bench) = on_disk(COMMENTED);
    let broken = format!("// From the editor.\n{}", COMMENTED.replace("goal:", "goall:"));
    fs::write(&file, &broken).unwrap();
    bench.finish();
    for _ in 0..2 {
        bench.set(Dialog::None).send(move_goal(17.0, 9.0)).send(Action::Save);
        assert_eq!(*bench.get::<Dialog>(), Dialog::Overwrite(FileTask::SaveAs, file.clone()));
        assert_eq!(fs::read_to_string(&file).unwrap(), broken);
    }
    bench.send(FileConfirmed(FileTask::SaveAs, file)).send(move_goal(16.0, 9.0)).send(Action::Save);
    assert!(!bench.is_modified() && *bench.get::<Dialog>() == Dialog::None);
}

#[test]
fn after_any_edits_and_saves_each_obstacle_has_its_text_and_undoing_all_gives_back_the_bytes() {
    let comments =
        [("pillar", "concrete"), ("crate", "on wheels"), ("crate", "by tape"), ("bench", "NE leg")];
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..60 {
        let (file, mut random) = (folder.path().join("lab.ron"), Random::new(seed));
        let written = if seed % 2 == 0 {
            COMMENTED.into()
        } else {
            format!("\u{feff}{}", COMMENTED.replace('\n', "\r\n"))
        };
        fs::write(&file, &written).unwrap();
        let mut document = Document::new(Loaded::read(&file, default()).unwrap());
        for _ in 0..14 {
            let scene = document.scene().clone();
            let index = random.below(scene.obstacles.len());
            let (obstacle, replace) =
                (&scene.obstacles[index], |new| Edit::ReplaceObstacles(vec![(index, new)]));
            let edit = match random.below(12) {
                0 | 1 if scene.obstacles.len() > 1 => Edit::DeleteObstacles(vec![index]),
                2 => Edit::AddObstacles(vec![crate::Obstacle {
                    name: None,
                    ..shifted(obstacle, Point::new(0.5, 0.0))
                }]),
                3 if obstacle.body().is_none() => {
                    replace(obstacle.reshaped(|at| Point::new(at.x + 0.1 * at.y, at.y)))
                }
                4 if scene.is_spatial() => {
                    replace(with_body(obstacle, as_body(obstacle, &scene).unwrap().turned([9.0; 3])))
                }
                4 | 5 => Edit::SetAltitude(Some((0.0, random.between((3.0, 6.0))))),
                6 => Edit::AddRun(Settings::default()),
                7 => move_goal(random.between((15.0, 19.0)), 2.0),
                _ => replace(shifted(obstacle, Point::new(random.unit(), 0.25))),
            };
            match random.below(6) {
                0 => document.undo(),
                1 => document.redo(),
                _ => document.edit(edit).unwrap(),
            }
            document.save(&file, default()).unwrap();
            let text = fs::read_to_string(&file).unwrap();
            for (name, comment) in comments {
                let is_there = document.scene().obstacles.iter().any(|one| one.name.as_deref() == Some(name));
                let own = text.split("name: ").find(|entry| entry.starts_with(&format!("\"{name}")));
                assert_eq!(own.is_some_and(|entry| entry.contains(comment)), is_there, "seed {seed}: {text}");
            }
        }
        while document.can_undo() {
            document.undo();
        }
        document.save(&file, default()).unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), written, "seed {seed}");
    }
}

#[test]
fn a_failed_save_neither_quits_nor_loses_the_edits() {
    let (folder, _, mut bench) = on_disk(DOORS);
    bench.send(move_goal(17.0, 9.0)).send(Action::Quit);
    folder.close().unwrap();
    assert!(bench.send(Answer::Save).error().contains("folder does not exist"));
    assert!(bench.is_modified() && !bench.is_quitting());
}

#[test]
fn exports_hold_the_selected_run_and_ask_before_replacing_a_file() {
    let (folder, _, mut bench) = on_disk(DOORS);
    let exports = [
        (FileTask::Path, "path.csv", "18"),
        (FileTask::Path, "path.json", "solved"),
        (FileTask::Graph, "graph.json", "edges"),
    ];
    for (task, name, word) in exports {
        let file = folder.path().join(name);
        fs::write(&file, "mine").unwrap();
        assert_eq!(
            *bench.send(FileChosen(task, file.clone())).get::<Dialog>(),
            Dialog::Overwrite(task, file.clone())
        );
        assert_eq!(fs::read_to_string(&file).unwrap(), "mine");
        bench.send(FileConfirmed(task, file.clone()));
        assert!(fs::read_to_string(&file).unwrap().contains(word), "{name}: {}", bench.error());
    }
}

#[test]
fn a_mission_is_the_routes_whichever_row_is_selected() {
    let (folder, _, mut bench) = on_disk(include_str!("../../../../scenes/city-block.ron"));
    let file = folder.path().join("flight.waypoints");
    bench.send(Edit::SetRoute(Some(RouteSettings::new(0.5)))).set(Focus::Run(0));
    assert_eq!(bench.send(FileChosen(FileTask::Mission, file.clone())).error(), "");
    assert!(fs::read_to_string(file).unwrap().starts_with("QGC WPL 110"));
}

#[test]
fn a_run_with_no_path_exports_none() {
    let (folder, _, mut bench) = on_disk(&DOORS.replace("samples: 300", "radius: 1.9"));
    let file = folder.path().join("path.csv");
    assert!(
        bench.send(FileChosen(FileTask::Path, file.clone())).error().contains("no path to export")
            && !file.exists()
    );
}

#[test]
fn a_map_opens_on_a_route_and_its_options_are_its_own() {
    let (folder, mut bench) = (tempfile::tempdir().unwrap(), Workbench::of(DOORS));
    let [one, other] = ["one", "other"].map(|name| folder.path().join(name).with_extension("map"));
    for map in [&one, &other] {
        fs::write(map, "type octile\nheight 3\nwidth 6\nmap\n......\n..@@..\n......\n").unwrap();
    }
    let queries: String = [0, 2].map(|row| format!("0\tone.map\t6\t3\t0\t{row}\t5\t{row}\t5\n")).concat();
    fs::write(one.with_extension("map.scen"), format!("version 1\n{queries}")).unwrap();
    let query = |index| ImportOptions { query: Some(index), ..default() };

    let start = bench.set(NextImport(query(1))).open(&one).scene().start;
    assert_eq!(
        (*bench.get::<Focus>(), bench.route().length, bench.scene().runs.len()),
        (Focus::Route, 5.0, 0)
    );
    assert_eq!(
        *bench.send(Action::ChooseImportOptions).get::<Dialog>(),
        Dialog::Import(one.clone(), query(1).into())
    );
    bench.send(Leave::Load(Source::File(one.clone(), Some(query(9).into()))));
    assert!(matches!(bench.get(), Dialog::Import(..)) && !bench.error().is_empty());
    assert_ne!(bench.send(Leave::Load(Source::File(one, Some(query(0).into())))).scene().start, start);
    assert_eq!(bench.open(&other).error(), "");
    assert_eq!(bench.get::<Document>().origin.name, "other.map");
}

#[test]
fn edits_outlive_a_workbench_that_never_asked_and_no_other() {
    let (folder, file, _) = on_disk(&format!("// Mine.\n{DOORS}"));
    let copies = folder.path().join("recovery");
    let start = || {
        let mut bench = Workbench::starting(Scene::from_ron(DOORS).unwrap());
        bench.add_plugins(recovery::plugin(copies.clone()));
        bench.finish();
        bench
    };
    let mut crashing = start();
    let edited = crashing.open(&file).send(move_goal(17.5, 9.5)).scene();
    assert!(start().get::<LeftBehind>().0.is_empty(), "the copy of a running workbench was offered");
    drop(crashing);

    let mut next = start();
    let copy = next.get::<LeftBehind>().0[0].path.clone();
    assert_eq!(next.send(Leave::Load(Source::Recovered(copy))).scene(), edited);
    assert!(next.is_modified() && !next.send(Action::Save).is_modified());
    assert!(fs::read_to_string(&file).unwrap().starts_with("// Mine.\n"));
    assert_eq!(Scene::load(&file).unwrap(), *edited);
    next.send(move_goal(16.0, 9.0)).send(Action::Quit).send(Answer::Discard);
    assert_eq!(copies.read_dir().unwrap().count(), 0);
}
