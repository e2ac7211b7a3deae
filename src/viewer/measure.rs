//! The viewer's benchmark, which `scripts/bench viewer` runs. It needs the inside of a frame.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::render_resource::PollType;
use bevy::render::renderer::RenderDevice;
use bevy_egui::EguiInput;
use bevy_egui::egui::{Event, PointerButton, pos2, vec2};

use super::adapter;
use super::capture::Offscreen;
use super::draw::MeshesBuilt;
use super::model::action::Action;
use super::model::document::Document;
use super::model::document::edit::{Edit, End};
use super::model::document::source::{Loaded, SceneReplaced, Source};
use super::model::frame::{Activity, Step};
use super::model::runs::timeline::Timeline;
use super::model::view::look::Viewpoint;
use super::ui::Framing;
use crate::ecs::PlanningSystems;
use crate::error::{Result, invalid};
use crate::geometry::Point;
use crate::scene::{RandomField, Scene, Settings};

const FRAMES: u32 = 30;
const EDGES: usize = 100_000;

/// When each step of the last frame began.
#[derive(Resource, Default)]
struct Marks(Vec<Instant>);

/// Prints a table of the median and the worst time for each thing that a user does.
pub(crate) fn measure() -> Result<()> {
    println!("1280 x 720 on {}; milliseconds, median (worst) of {FRAMES} frames\n", adapter::find()?.name);
    println!(
        "| case | panels and meshes | planning | meshes built | frames a second |\n|---|---|---|---|---|"
    );
    let orbit = |world: &mut World, _| {
        if let Some(lens) = world.resource::<Framing>().lens {
            world.insert_resource(Viewpoint::Free(lens.orbited(vec2(3.0, 0.0))));
        }
    };
    let mut rig = Rig::new();
    rig.load(40, true, Vec::new(), usize::MAX)?;
    rig.case("40 obstacles, three runs: orbiting", orbit)?;
    rig.load(5000, true, vec![Settings { samples: Some(10 * EDGES), ..Settings::default() }], EDGES)?;
    rig.case("5,000 obstacles, a tree of 100,000 edges: orbiting", orbit)?;
    rig.case("the same: scrubbing", |world, frame| {
        world.resource_mut::<Timeline>().seek(EDGES - 1000 * (FRAMES - 1 - frame) as usize);
    })?;
    rig.0.app.world_mut().write_message(Action::PlayOrPause);
    rig.case("the same: growing", |world, _| world.resource_mut::<Timeline>().speed = f64::INFINITY)?;
    for (spatial, kind) in [(false, "planar"), (true, "spatial")] {
        rig.load(200, spatial, Vec::new(), 0)?;
        rig.hold(true);
        rig.drag(&format!("200 obstacles, {kind}: dragging the goal"), |scene| {
            Edit::MoveEnd(End::Goal, scene.goal.unwrap_or_default() + Point::new(0.1, 0.0).at(0.0))
        })?;
        rig.drag(&format!("200 obstacles, {kind}: dragging an obstacle"), |scene| {
            Edit::ReplaceObstacles(vec![(0, scene.obstacles[0].reshaped(|at| at + Point::new(0.5, 0.0)))])
        })?;
        rig.hold(false);
    }
    Ok(())
}

struct Rig(Offscreen);

impl Rig {
    fn new() -> Self {
        let mut screen =
            Offscreen::new(Loaded::named(Scene::paper_world(false), "empty"), UVec2::new(1280, 720));
        let mark = || |mut marks: ResMut<Marks>| marks.0.push(Instant::now());
        screen.app.init_resource::<Marks>().add_systems(
            Update,
            (
                mark().in_set(Step::Listen),
                mark().after(Step::Files).before(PlanningSystems::Generate),
                mark().after(Step::Present).before(Step::Interface),
                mark().in_set(Step::Pace),
            ),
        );
        Self(screen)
    }

    /// A random field, with its searches paused after this many samples.
    fn load(&mut self, count: usize, spatial: bool, runs: Vec<Settings>, samples: usize) -> Result<()> {
        let field = RandomField { count, ..default() };
        let mut scene = Scene { runs, ..Loaded::ground_for(&field, spatial) };
        scene.scatter(&field)?;
        let world = self.0.app.world_mut();
        world.insert_resource(Document::new(Loaded::named(scene, "random-field")));
        world.write_message(SceneReplaced { source: Source::Empty, keeps_look: false });
        world.resource_mut::<Timeline>().speed = 1.0;
        self.0.app.update();
        // The timeline has no length until the runs are set up.
        for samples in [0, samples] {
            self.0.app.world_mut().resource_mut::<Timeline>().seek(samples);
            self.0.finish_planning()?;
        }
        self.0.settle()
    }

    fn send(&mut self, event: Event) {
        let world = self.0.app.world_mut();
        world
            .query::<&mut EguiInput>()
            .iter_mut(world)
            .for_each(|mut input| input.events.push(event.clone()));
    }

    /// Edits count as a drag while the button is down, wherever that is.
    fn hold(&mut self, pressed: bool) {
        let (pos, button) = (pos2(600.0, 10.0), PointerButton::Primary);
        self.send(Event::PointerButton { pos, button, pressed, modifiers: default() });
        self.0.app.update();
    }

    fn drag(&mut self, name: &str, edit: impl Fn(&Scene) -> Edit) -> Result<()> {
        self.case(name, |world, _| _ = world.write_message(edit(world.resource::<Document>().scene())))
    }

    fn case(&mut self, name: &str, act: impl Fn(&mut World, u32)) -> Result<()> {
        let (mut ours, mut planning, mut whole) = (Vec::new(), Vec::new(), Vec::new());
        let built = self.0.app.world().resource::<MeshesBuilt>().0;
        for frame in 0..FRAMES {
            let world = self.0.app.world_mut();
            act(world, frame);
            world.resource_mut::<Marks>().0.clear();
            // The pointer is over the scene, so picking is part of every frame.
            self.send(Event::PointerMoved(pos2(600.0 + frame as f32, 260.0)));
            let began = Instant::now();
            self.0.app.update();
            let world = self.0.app.world();
            let drawn = world.resource::<RenderDevice>().poll(PollType::wait_indefinitely());
            drawn.map_err(|cause| invalid!("the graphics driver failed: {cause}"))?;
            whole.push(began.elapsed());
            let marks = &world.resource::<Marks>().0;
            ours.push((marks[1] - marks[0]) + (marks[3] - marks[2]));
            let (in_frame, planned_at) = (marks[2] - marks[1], marks[2]);
            // Replanning that the frame did not wait for counts too, with all of the drawing beside it.
            let is_late = world.resource::<Activity>().is_waiting;
            let late =
                is_late.then(|| self.0.finish_planning().map(|()| planned_at.elapsed())).transpose()?;
            planning.push(in_frame + late.unwrap_or_default());
        }
        let built = self.0.app.world().resource::<MeshesBuilt>().0 - built;
        let rate = f64::from(FRAMES) / whole.iter().sum::<Duration>().as_secs_f64();
        println!("| {name} | {} | {} | {built} | {rate:.1} |", summary(ours), summary(planning));
        Ok(())
    }
}

fn summary(mut times: Vec<Duration>) -> String {
    times.sort();
    let [median, worst] = [times.len() / 2, times.len() - 1].map(|at| times[at].as_secs_f64() * 1e3);
    format!("{median:.1} ({worst:.1})")
}
