//! The panels and the dialogs.

use super::*;
use crate::scene::ObjectiveKind;
use crate::scene::view::Layer;
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::edit::{Edit, End};
use crate::viewer::model::files::choosing::FileChosen;
use crate::viewer::model::runs::plot::{Plots, Style};
use crate::viewer::model::runs::timeline::Timeline;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::Layers;
use crate::viewer::model::view::selection::Selection;

#[test]
fn runs_are_added_configured_and_removed() {
    let mut user = User::of(DOORS);
    user.click("Shortest, Cells");
    user.click("Add a run");
    user.0.get_by_role_and_label(Role::ComboBox, "Objective").click();
    user.wait();
    user.click("Widest");
    assert_eq!(user.scene().runs[2].objective, ObjectiveKind::Mpw);
    assert_eq!([0, 2].map(|run| user.bench().narrowest(run)), [1.0, 3.0]);
    user.enter("Min. width", "4");
    assert!(user.sees("widest possible"));
    user.enter("Min. width", "0");
    user.enter("Radius", "2");
    assert!(user.sees("unreachable") && user.sees("largest radius"));
    user.enter("Radius", "0.5");
    user.0.get_by_label("Refine").scroll_to_me();
    user.wait();
    user.click("Refine");
    assert!(user.sees("Refined: length"));
    user.click("Remove run 0");
    assert_eq!((user.scene().runs.len(), *user.get::<Focus>()), (2, Focus::Run(1)));
}

#[test]
fn a_click_counts_however_slow_the_frames_are() {
    let mut user = User::of(DOORS);
    let (pos, modifiers) = (user.0.get_by_label("One sample back").rect().center(), Modifiers::NONE);
    user.0.event(Event::PointerMoved(pos));
    for pressed in [true, false] {
        user.0.event(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers });
        user.0.run_steps(30);
    }
    assert!(user.sees("299 / 300 samples"));
}

#[test]
fn a_click_takes_an_option_and_the_button_gives_the_choice_back() {
    let mut user = User::of(DOORS);
    user.enter("Robot radius", "0.3");
    user.click("Route");
    let narrowest = |user: &mut User| user.bench().route().narrowest(1)[0];
    assert_eq!(narrowest(&mut user), 3.0);
    for (option, width, tight) in [(0, 1.0, "1 place"), (1, 3.0, "0 places")] {
        let points = user.bench().routes(|routes| routes.options()[option].points.clone());
        let middle = points[0].lerp(points[1], 0.6);
        user.click_at(middle.x, middle.y, 0.0);
        assert!(narrowest(&mut user) == width && user.sees(tight), "option {option}");
    }
    assert!(
        user.scene().route.unwrap().min_width == 2.0
            && user.sees("keeping the margin adds")
            && !user.sees("Detour")
    );
    user.click("Choose for me");
    assert_eq!(user.scene().route, Some(crate::RouteSettings::new(0.3)));
}

#[test]
fn the_timeline_steps_and_scrubs_and_the_plot_points_into_the_view() {
    let mut user = User::of(DOORS);
    user.click("One sample back");
    assert!(user.sees("299 / 300 samples"));
    let track = user.0.get_by_label("Timeline").rect();
    user.drag(track.right_center() - vec2(8.0, 0.0), track.center());
    assert_eq!(user.get::<Timeline>().now(), 55, "the middle of the plot's scale");
    user.click("To the end");
    user.click("Along the path");
    user.0.hover_at(egui::pos2(1060.0, 630.0));
    user.wait();
    let length = user.bench().path(1).unwrap().length;
    assert!((0.3..0.7).contains(&(user.get::<Probe>().in_plot.unwrap() / length)));
    user.0.hover_at(user.screen(18.0, 3.0, 0.0));
    user.wait();
    assert!(user.get::<Probe>().in_view.unwrap() > 0.99 * length);
}

#[test]
fn a_field_is_generated_when_asked_and_as_typed_and_layers_switch() {
    let mut user = User::of(DOORS);
    user.click("Search");
    assert!(!user.get::<Layers>().shows(Layer::Search));
    user.click("Random field");
    user.click("Generate");
    user.enter("Count", "12");
    user.enter("Field seed", "42");
    assert!(user.sees("40 obstacles"));
    for (button, seed) in [("Generate", 42), ("Generate", 42), ("Next seed", 43)] {
        user.click(button);
        assert!(user.sees("12 obstacles") && user.scene().random.as_ref().unwrap().seed == seed, "{button}");
    }
    user.enter("Sides", "900");
    user.click("Generate");
    assert!(!user.bench().error().is_empty() && user.sees("12 obstacles") && user.sees("Dismiss"));
}

#[test]
fn the_scene_has_half_of_the_window_and_every_control_is_in_sight() {
    let runs = "runs: [(planner: Cells, min_width: 900), (samples: 50), (name: \"A name that goes on and on and on\", samples: 50)],";
    let scene = format!(
        "(version: 1, bounds: (min: (0, 0), max: (1000, 600)), altitude: (0, 205), {runs}
        start: (20, 20, 100), goal: (980, 580, 200), random: (count: 9))"
    );
    for size @ [width, height] in [[1280.0, 720.0], [1440.0, 900.0], [1920.0, 1080.0]] {
        // The harness keeps a margin of 8 points.
        let user = User::with_window(&scene, size.map(|side| side + 16.0));
        let (view, place) = (user.lens().rect, |label| user.0.get_by_label(label).rect());
        assert!(view.area() >= 0.5 * width * height, "{view:?}");
        assert!(user.sees("violation") && place("Next seed").bottom() < height);
        assert!(
            ["Time", "Add a run", "Remove run 2"]
                .iter()
                .all(|label| place(label).right() < place("Cost").left())
        );
        assert!(
            place("Widths").right() < user.0.get_all_by_value("widths, length").next().unwrap().rect().left()
        );
    }
}

#[test]
fn curves_that_coincide_all_show_and_an_exact_run_has_its_mark() {
    let mut user = User::of(DOORS);
    let twin = user.scene().runs[1].clone();
    user.bench().send(Edit::AddRun(twin));
    let data = crate::viewer::ui::run(user.bench().world_mut(), |plots: Plots| plots.data(), ());
    let drawn = crate::viewer::ui::graph::stacked(&data.graphs[1]);
    let widths: Vec<_> =
        drawn.iter().filter(|(series, _)| series.style == Style::Stairs).map(|drawn| drawn.1).collect();
    assert_eq!(widths, [2.5, 0.0]);
    assert!(drawn.iter().any(|(series, _)| series.style == Style::Exact && series.points.len() == 1));
}

#[test]
fn figures_name_every_run_and_the_plots_numbers_are_tidy() {
    let (folder, mut user) = (
        tempfile::tempdir().unwrap(),
        User::of(&DOORS.replace("(planner: Cells", "(name: \"a < b\", planner: Cells")),
    );
    let mut export = |task, name| {
        let file = folder.path().join(name);
        assert_eq!(user.bench().send(FileChosen(task, file.clone())).error(), "");
        std::fs::read_to_string(file).unwrap()
    };
    for (task, name) in [(FileTask::Picture, "scene.svg"), (FileTask::Plot, "plot.svg")] {
        let text = export(task, name);
        let figure = roxmltree::Document::parse(&text).unwrap();
        let says =
            |words| figure.descendants().any(|node| node.text().is_some_and(|text| text.contains(words)));
        assert!(says("a < b") && says("Widest, RRT*") && !says("Export"), "{text}");
        assert_eq!(figure.root_element().attribute("width"), Some("1600"));
    }
    let table = export(FileTask::Plot, "plot.csv");
    assert!(table.starts_with("run,quantity,samples,value,unit\n"), "{table}");
    assert!(
        table.contains("\"Widest, RRT*\",optimal narrowest gate,,3.0,\n")
            && table.contains("a < b,narrowest gate,0.0,1.0,\n")
    );
}

#[test]
fn a_route_that_is_stopped_or_too_close_says_so() {
    let mut user = User::of(DOORS);
    user.enter("Robot radius", "1.6");
    user.click("Route");
    assert!(user.sees("unreachable") && user.sees("a gap 3 wide"));
    user.click("Use radius 1.499");
    user.enter("Robot radius", "0.4");
    user.click("Route");
    assert!(user.sees("yes") && !user.sees("too close"));
    user.drag(user.screen(18.0, 3.0, 0.0), user.screen(19.9, 3.0, 0.0));
    assert!(user.sees("too close") && !user.sees("yes"));
}

#[test]
fn a_city_has_degrees_heights_and_a_mission_with_an_altitude() {
    let city = include_str!("../../../../scenes/city-block.ron")
        .replace("obstacles:", "route: (radius: 60), obstacles:");
    let mut user = User::of(&city);
    let is_offered = |user: &mut User| {
        let can = |controls: crate::viewer::ui::commands::Controls| {
            controls.can(Action::ChooseFile(FileTask::Mission))
        };
        crate::viewer::ui::run(user.bench().world_mut(), can, ())
    };
    assert!(!is_offered(&mut user));
    user.enter("Robot radius", "1");
    assert!(is_offered(&mut user));
    user.bench().set(Selection::End(End::Goal));
    user.wait();
    user.enter("Longitude", "11.5737");
    let (goal, origin) = (user.scene().goal.unwrap(), user.scene().geo_origin.unwrap());
    assert!((origin.to_degrees(goal.ground()).0 - 11.5737).abs() < 1e-8 && (goal.y - 176.0).abs() < 0.01);
    user.click("Along the path");
    assert_eq!(
        crate::viewer::ui::run(user.bench().world_mut(), |plots: Plots| plots.data(), ()).graphs[1].y_axis,
        "height (m)"
    );
    user.bench().send(Action::ChooseFile(FileTask::Mission));
    user.wait();
    assert!(user.sees("under 10 m"));
    user.enter("Altitude", "15");
    assert!(
        user.scene().altitude == Some((15.0, 22.0)) && user.sees("items, up to") && !user.sees("under 10 m")
    );
}

#[test]
fn a_small_window_keeps_its_text_and_its_toolbars_apart_and_reaches_every_panel() {
    let mut user = User::with_window(DOORS, [660.0, 500.0]);
    assert_eq!(user.0.ctx.zoom_factor(), 1.0);
    let [tool, view] = ["Footprint", "Perspective"].map(|label| user.0.get_by_label(label).rect());
    assert!(!tool.intersects(view) && view.right() < 660.0);
    user.click("Shortest, Cells");
    assert!(user.sees("Selected run"));
    user.click("Plot");
    assert!(user.sees("Along the path"));
}

#[test]
fn long_numbers_and_words_do_not_widen_a_panel() {
    let wide =
        TOWERS.replace("(0, 10),", &format!("(0, 10.123456), description: \"{}\",", "long".repeat(40)));
    assert_eq!(User::of(&wide).lens().rect, User::of(TOWERS).lens().rect);
}

#[test]
fn a_note_wraps_within_its_panel_under_a_wide_table() {
    let run = format!("(name: \"{}\", planner: Cells, min_width: 50)", "long ".repeat(30));
    let user =
        User::of(&TOWERS.replace("(planner: Cells)", &run).replace("altitude: (0, 10)", "altitude: (0, 6)"));
    let note = user.0.get_by_label_contains("narrower than the minimum width").rect();
    assert!(note.right() < user.0.get_by_label("Cost").rect().left(), "{note:?}");
}

#[test]
fn a_typed_path_saves_and_the_menu_asks_before_dropping_edits() {
    let (folder, mut user) = (tempfile::tempdir().unwrap(), User::of(DOORS));
    let file = folder.path().join("my scene.ron");
    user.drag(user.screen(18.0, 3.0, 0.0), user.screen(18.0, 8.0, 0.0));
    user.click("Examples");
    user.click("two-doors");
    user.click("Save edits");
    user.0.event(Event::Text(file.display().to_string()));
    user.press(Modifiers::NONE, Key::Enter);
    assert_near(Scene::load(&file).unwrap().goal.unwrap().ground(), (18.0, 8.0));
    assert_eq!(user.get::<Document>().origin.name, "two-doors");
    user.press(Modifiers::NONE, Key::F1);
    assert!(user.sees("Shortcuts and gestures") && user.sees("Ctrl+Shift+Z"));
}

#[test]
fn a_route_that_runs_out_of_time_is_not_called_unreachable() {
    let mut user = User::of(DOORS);
    user.enter("Robot radius", "0.6");
    user.click("Route");
    user.enter("Time limit", "1e-9");
    assert_eq!(user.scene().route.unwrap().time_limit, Some(1e-9));
    assert!(user.sees("not found") && user.sees("one may exist") && !user.sees("unreachable"));
    user.enter("Time limit", "0");
    assert!(user.scene().route.unwrap().time_limit.is_none() && user.bench().route().length > 16.0);
}
