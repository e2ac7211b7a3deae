//! The viewer's benchmark, which `scripts/bench viewer` runs. It needs the inside of a frame.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::render_resource::PollType;
use bevy::render::renderer::RenderDevice;
use bevy_egui::EguiInput;
use bevy_egui::egui::{Event, PointerButton, pos2, vec2};

use super::adapter;
use super::app::{Actions, Framing, Step};
use super::capture::Offscreen;
use super::draw::MeshesBuilt;
use super::model::{Action, Edit, End, Look, Source, Workbench, reshaped};
use crate::error::{Result, invalid};
use crate::geometry::Point;
use crate::scene::{ImportOptions, RandomField, Settings};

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
    let orbit = |bench: &Workbench, framing: &Framing, _| {
        let camera = framing.lens.map(|lens| lens.orbited(vec2(3.0, 0.0)));
        Action::Look(Look { camera, ..bench.look.clone() })
    };
    let mut rig = Rig::new()?;
    rig.load(40, true, Vec::new(), usize::MAX)?;
    rig.case("40 obstacles, three runs: orbiting", orbit)?;
    rig.load(5000, true, vec![Settings { samples: Some(10 * EDGES), ..Settings::default() }], EDGES)?;
    rig.case("5,000 obstacles, a tree of 100,000 edges: orbiting", orbit)?;
    rig.case("the same: scrubbing", |_, _, frame| {
        Action::Seek(EDGES - 1000 * (FRAMES - 1 - frame) as usize)
    })?;
    rig.bench().apply(Action::PlayOrPause);
    rig.case("the same: growing", |_, _, _| Action::Speed(f64::INFINITY))?;
    for (spatial, kind) in [(false, "planar"), (true, "spatial")] {
        rig.load(200, spatial, Vec::new(), 0)?;
        rig.hold(true);
        rig.drag(&format!("200 obstacles, {kind}: dragging the goal"), |bench| {
            let goal = bench.scene().goal.unwrap_or_default();
            Edit::MoveEnd(End::Goal, goal + Point::new(0.1, 0.0).at(0.0))
        })?;
        rig.drag(&format!("200 obstacles, {kind}: dragging an obstacle"), |bench| {
            let moved = reshaped(&bench.scene().obstacles[0], |at| at + Point::new(0.5, 0.0));
            Edit::ReplaceObstacles(vec![(0, moved)])
        })?;
        rig.hold(false);
    }
    Ok(())
}

struct Rig(Offscreen);

impl Rig {
    fn new() -> Result<Self> {
        let import = ImportOptions::default();
        let bench = Workbench::new(Source::Empty.load(&import, Vec::new())?, import);
        let mut screen = Offscreen::new(bench, UVec2::new(1280, 720));
        let mark = || |mut marks: ResMut<Marks>| marks.0.push(Instant::now());
        screen.app.init_resource::<Marks>().add_systems(
            Update,
            (
                mark().in_set(Step::Listen),
                mark().after(Step::Apply).before(Step::Plan),
                mark().after(Step::Plan).before(Step::Interface),
                mark().in_set(Step::Pace),
            ),
        );
        Ok(Self(screen))
    }

    fn bench(&mut self) -> &mut Workbench {
        self.0.app.world_mut().non_send_mut::<Workbench>().into_inner()
    }

    /// A random field, with its searches paused after this many samples.
    fn load(&mut self, count: usize, spatial: bool, runs: Vec<Settings>, samples: usize) -> Result<()> {
        let (field, import) = (RandomField { count, ..default() }, ImportOptions::default());
        *self.bench() = Workbench::new(Source::Random { field, spatial }.load(&import, runs)?, import);
        // The timeline has no length until the runs are set up.
        for samples in [0, samples] {
            self.bench().apply(Action::Seek(samples));
            self.bench().finish();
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

    fn drag(&mut self, name: &str, edit: impl Fn(&Workbench) -> Edit) -> Result<()> {
        self.case(name, |bench, _, _| Action::Edit(edit(bench)))
    }

    fn case(&mut self, name: &str, action: impl Fn(&Workbench, &Framing, u32) -> Action) -> Result<()> {
        let (mut ours, mut planning, mut whole) = (Vec::new(), Vec::new(), Vec::new());
        let built = self.0.app.world().resource::<MeshesBuilt>().0;
        for frame in 0..FRAMES {
            let world = self.0.app.world_mut();
            let action = action(world.non_send(), world.resource(), frame);
            world.resource_mut::<Actions>().0.push(action);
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
            let late = self.0.app.world().non_send::<Workbench>().engine.job.is_some().then(|| {
                self.bench().finish();
                planned_at.elapsed()
            });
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
