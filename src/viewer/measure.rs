//! The viewer's benchmark, which `cargo bench --bench viewer` runs. It needs the inside of a frame.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::render_resource::PollType;
use bevy::render::renderer::RenderDevice;
use bevy_egui::EguiInput;
use bevy_egui::egui::{Event, pos2, vec2};

use super::adapter;
use super::app::{Actions, Framing, Step};
use super::capture::Offscreen;
use super::draw::MeshesBuilt;
use super::model::{Action, Edit, End, Look, Source, Workbench, reshaped};
use crate::error::{Result, invalid};
use crate::geometry::Point;
use crate::scene::{ImportOptions, RandomField, Settings};

const FRAMES: u32 = 30;

/// When each step of the last frame began.
#[derive(Resource, Default)]
struct Marks(Vec<Instant>);

/// Prints a table of the median and the worst time for each thing that a user does.
pub(crate) fn measure() -> Result<()> {
    println!("1280 x 720 on {}; milliseconds, median (worst) of {FRAMES} frames\n", adapter::find()?.name);
    println!(
        "| case | panels and meshes | planning | meshes built | frames a second |\n|---|---|---|---|---|"
    );
    let mut rig = Rig::new()?;
    rig.load(5000, true, vec![Settings { samples: Some(100_000), ..Settings::default() }])?;
    rig.case("5,000 obstacles, 100,000 samples: orbiting", |bench, framing, _| {
        let camera = framing.lens.map(|lens| lens.orbited(vec2(3.0, 0.0)));
        Action::Look(Look { camera, ..bench.look.clone() })
    })?;
    rig.case("the same: scrubbing", |_, _, frame| Action::Seek(100_000 - 1000 * frame as usize))?;
    rig.load(5000, true, vec![Settings { samples: Some(110_000), ..Settings::default() }])?;
    rig.regrow(100_000)?;
    rig.case("the same: growing", |_, _, _| Action::Speed(1.0))?;
    rig.load(40, true, Vec::new())?;
    rig.case("40 obstacles, three runs: orbiting", |bench, framing, _| {
        let camera = framing.lens.map(|lens| lens.orbited(vec2(3.0, 0.0)));
        Action::Look(Look { camera, ..bench.look.clone() })
    })?;
    for (spatial, kind) in [(false, "planar"), (true, "spatial")] {
        rig.load(200, spatial, Vec::new())?;
        rig.bench().apply(Action::Hold(true));
        rig.drag(&format!("200 obstacles, {kind}: dragging the goal"), |bench| {
            let goal = bench.scene().goal.unwrap_or_default();
            Edit::MoveEnd(End::Goal, goal - Point::new(0.1, 0.0).at(0.0))
        })?;
        rig.drag(&format!("200 obstacles, {kind}: dragging an obstacle"), |bench| {
            Edit::ReplaceObstacles(vec![(
                0,
                reshaped(&bench.scene().obstacles[0], |at| at + Point::new(0.5, 0.0)),
            )])
        })?;
        rig.bench().apply(Action::Hold(false));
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

    fn load(&mut self, count: usize, spatial: bool, runs: Vec<Settings>) -> Result<()> {
        let (field, import) = (RandomField { count, ..default() }, ImportOptions::default());
        *self.bench() = Workbench::new(Source::Random { field, spatial }.load(&import, runs)?, import);
        self.bench().apply(Action::PlayOrPause);
        self.bench().finish();
        self.0.settle()
    }

    /// Takes the search to this many samples, and leaves it playing.
    fn regrow(&mut self, samples: usize) -> Result<()> {
        self.bench().apply(Action::Seek(samples));
        self.bench().finish();
        self.0.settle()?;
        self.bench().apply(Action::PlayOrPause);
        Ok(())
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
            for mut input in world.query::<&mut EguiInput>().iter_mut(world) {
                input.events.push(Event::PointerMoved(pos2(600.0 + frame as f32, 260.0)));
            }
            let began = Instant::now();
            self.0.app.update();
            let world = self.0.app.world();
            let drawn = world.resource::<RenderDevice>().poll(PollType::wait_indefinitely());
            drawn.map_err(|cause| invalid!("the graphics driver failed: {cause}"))?;
            whole.push(began.elapsed());
            let marks = &world.resource::<Marks>().0;
            ours.push((marks[1] - marks[0]) + (marks[3] - marks[2]));
            planning.push(marks[2] - marks[1]);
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
