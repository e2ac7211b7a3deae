//! The viewer's picture, drawn with no display.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use bevy::app::PluginsState;
use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::render_resource::{PipelineCache, TextureFormat};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use image::RgbImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use indicatif::ProgressBar;

use super::animation::{self, Reel};
use super::app::{self, WarmUp};
use super::figure::{self, Figure, FigureSize, SIDES, Subject};
use super::model::action::{Action, Ride};
use super::model::document::Document;
use super::model::document::source::Loaded;
use super::model::frame::{Activity, RunToEnd};
use super::model::notices::Notices;
use super::model::runs::playback::{Motion, Playback};
use super::model::runs::plot::{Chart, PlotKind};
use super::model::runs::rows::Shown;
use super::model::scenery::Scenery;
use super::model::view::focus::Focus;
use super::model::view::look::{Layers, SeeThrough, Slice, Viewpoint};
use super::model::view::selection::Selection;
use super::theme::Theme;
use super::ui::{self, Still};
use super::{adapter, compare};
use crate::ecs::PlanningError;
use crate::error::{self, Error, ensure, invalid};
use crate::files;
use crate::prisms::compound::CompoundCell;
use crate::scene::view::{Layer, Projection};
use crate::scene::{Scene, Settings};

/// Frames after which the panels have found their sizes, and the meshes are built.
const WARM_UP_FRAMES: usize = 4;
/// Frames in a row with everything on show and nothing left to do.
const QUIET_FRAMES: usize = 2;
const TIME_OUT: Duration = Duration::from_secs(300);

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
pub(crate) struct ScreenshotOptions {
    /// The file to write: .png, .svg for a top view with every run, or .gif or .apng for an animation of the robot or
    /// else of the searches. A plot alone can be .png, .svg or .csv
    #[arg(short, long, value_name = "FILE", default_value = "screenshot.png")]
    pub output: PathBuf,
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: UVec2,
    /// Frame the whole scene from here [default: the file's camera]
    #[arg(long)]
    view: Option<Projection>,
    /// How the camera goes with a robot that has a trajectory
    #[arg(long, value_enum, default_value_t)]
    camera: Ride,
    /// Show the robot this many seconds into its trajectory [default: 0]
    #[arg(long, value_name = "SECONDS", conflicts_with = "seconds")]
    time: Option<f64>,
    /// How long an animation lasts [default: as long as the trajectory, up to 15; for a search, 6]
    #[arg(long)]
    seconds: Option<f64>,
    /// The layers to draw, separated by commas [default: the file's, or the usual ones]
    #[arg(long, value_delimiter = ',')]
    layers: Option<Vec<Layer>>,
    /// The colours
    #[arg(long, value_enum, default_value_t)]
    theme: Theme,
    /// Cut a spatial scene at this height, and show that layer's gates and cells
    #[arg(long, value_name = "Z")]
    slice: Option<f64>,
    /// Draw only the scene and its legend
    #[arg(long)]
    no_panels: bool,
    /// Draw only the plot and its legend
    #[arg(long, conflicts_with = "no_panels")]
    only_plot: bool,
    /// In a volume, do not fade what hides the path
    #[arg(long)]
    opaque: bool,
    /// The plot in the panels [default: cost, or for a route its options]
    #[arg(long, value_enum)]
    plot: Option<PlotKind>,
    /// The run whose search and crossed gates are drawn, from 0 [default: the route, or else the last]
    #[arg(long, value_name = "N")]
    select_run: Option<usize>,
    /// The free cell to show as a volume, from 0
    #[arg(long, value_name = "N", conflicts_with_all = ["select_gate", "select_footprint"])]
    select_cell: Option<usize>,
    /// The obstacle whose footprint cell to show as a volume, from 0
    #[arg(long, value_name = "N", conflicts_with = "select_gate")]
    select_footprint: Option<usize>,
    /// The gate to explain, from 0, in the order of `ptopp gates`
    #[arg(long, value_name = "N")]
    select_gate: Option<usize>,
    /// Exit with status 1 and write OUTPUT.diff.png if the picture differs from this one
    #[arg(long, value_name = "PNG")]
    compare: Option<PathBuf>,
    /// The share of pixels that may differ, in per cent
    #[arg(
        id = "pixel_tolerance",
        long = "tolerance",
        value_name = "PERCENT",
        default_value_t = 0.1,
        requires = "compare"
    )]
    tolerance: f64,
}

fn parse_size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| SIDES.contains(side));
    let size = text.split_once(['x', 'X', ',']).and_then(|(x, y)| Some(UVec2::new(side(x)?, side(y)?)));
    size.ok_or_else(|| {
        format!("give a size such as 1280x720, each side from {} to {}", SIDES.start(), SIDES.end())
    })
}

/// Writes the picture. `false` if it differs from the reference.
pub(crate) fn screenshot(mut loaded: Loaded, options: &ScreenshotOptions) -> error::Result<bool> {
    let ScreenshotOptions { output, tolerance, .. } = options;
    let difference_file = output.with_extension("diff.png");
    let inputs: Vec<_> = loaded.origin.sources.paths().into_iter().chain(options.compare.clone()).collect();
    files::ensure_may_write(output, &inputs)?;
    let (extension, subject) = (files::extension(output), options.subject());
    let is_animated = animation::EXTENSIONS.contains(&extension.as_str());
    ensure!(
        is_animated
            || matches!((extension.as_str(), subject), ("png" | "svg", _) | ("csv", Some(Subject::Plot))),
        "{}: the name must end in .png or .svg, or for an animation in .gif or .apng, or with --only-plot in .csv",
        output.display()
    );
    ensure!(is_animated || options.seconds.is_none(), "--seconds needs an output that ends in .gif or .apng");
    ensure!(
        !is_animated || options.time.is_none(),
        "--time is for a still picture, and an animation shows every moment"
    );
    ensure!(extension == "png" || options.compare.is_none(), "--compare needs an output that ends in .png");
    ensure!(
        extension == "png" || is_animated || subject == Some(Subject::Plot) || options.suits_top_view(),
        "{}: a scene's SVG is a top view of the obstacles, gates and runs; for --view, --layers, --slice, --camera, --time or a selection, write a .png",
        output.display()
    );
    ensure!((0.0..=100.0).contains(tolerance), "--tolerance must be from 0 to 100, not {tolerance}");
    let reference = options.compare.as_deref().map(read_png).transpose()?;
    if reference.is_some() {
        files::ensure_may_write(&difference_file, &inputs)?;
    }
    adapter::find()?;

    options.suit(&mut loaded.scene)?;
    let mut screen = Offscreen::new(loaded, options.size);
    options.arrange(screen.app.world_mut());
    screen.finish_planning()?;
    options.select(screen.app.world_mut())?;
    if is_animated {
        return screen.animation(output, options.seconds).map(|()| true);
    }
    if extension != "png" {
        return figure::write(screen.app.world_mut(), subject.unwrap_or(Subject::Scene), output)
            .map(|()| true);
    }
    let picture = screen.picture()?;
    write_png(&picture, output)?;
    let Some(reference) = reference else { return Ok(true) };
    let difference = compare::difference(&picture, &reference);
    let is_alike = difference.percent <= *tolerance && picture.dimensions() == reference.dimensions();
    eprintln!("{:.3}% of the pixels differ from the reference; {tolerance}% may", difference.percent);
    if !is_alike {
        write_png(&difference.picture, &difference_file)?;
        eprintln!("The picture has changed; see {}", difference_file.display());
    }
    Ok(is_alike)
}

impl ScreenshotOptions {
    fn subject(&self) -> Option<Subject> {
        self.only_plot.then_some(Subject::Plot).or(self.no_panels.then_some(Subject::Scene))
    }

    fn suits_top_view(&self) -> bool {
        let selection = self.select_gate.or(self.select_cell).or(self.select_footprint);
        self.view.is_none_or(|view| view == Projection::Top)
            && (&self.layers, self.slice, selection) == (&None, None, None)
            && (self.camera, self.time) == (Ride::Apart, None)
    }

    /// Checks the flags against the scene. One that asks about runs gives a map the usual ones.
    fn suit(&self, scene: &mut Scene) -> error::Result<()> {
        if let Some(height) = self.slice {
            ensure!(scene.is_spatial(), "--slice needs a spatial scene, and this one is planar");
            let ground = scene.ground;
            ensure!(
                height.is_finite() && height >= ground,
                "--slice must be a height from {ground} up, not {height}"
            );
        }
        if scene.runs.is_empty() && (self.select_run.is_some() || self.plot == Some(PlotKind::Cost)) {
            scene.runs = Settings::default_runs();
        }
        let runs = scene.runs.len();
        ensure!(
            self.select_run.is_none_or(|run| run < runs),
            "--select-run must be below {runs}, the number of runs"
        );
        Ok(())
    }

    fn arrange(&self, world: &mut World) {
        fn set(world: &mut World, resource: Option<impl Resource>) {
            resource.into_iter().for_each(|resource| world.insert_resource(resource));
        }
        set(world, self.view.map(Viewpoint::of));
        set(world, self.layers.clone().map(Layers));
        set(world, self.slice.map(|height| Slice(Some(height))));
        set(world, self.select_run.map(Focus::Run));
        world.insert_resource(self.theme);
        set(world, self.subject().map(Figure));
        world.insert_resource(SeeThrough(!self.opaque));
        world.insert_resource(FigureSize(self.size));
    }

    /// What can be chosen only once the planning is done.
    fn select(&self, world: &mut World) -> error::Result<()> {
        // A picture of a query that cannot be planned would hide the mistake from a script.
        let mut rows = world.query_filtered::<Option<&PlanningError>, With<Shown>>();
        let failure =
            rows.iter(world).reduce(|first, next| next.and(first)).flatten().map(PlanningError::to_string);
        if let Some(cause) = world.resource_mut::<Notices>().error.take().or(failure) {
            return Err(Error::Invalid(cause));
        }
        let scene = world.resource::<Document>().scene();
        ensure!(
            scene.start.is_some() && scene.goal.is_some(),
            "the scene has no free ground for a start and a goal"
        );
        let scenery =
            world.get_resource::<Scenery>().ok_or_else(|| Error::Internal("no gates were found".into()))?;
        let mut selection = Selection::Nothing;
        if let Some(gate) = self.select_gate {
            let gates = scenery.widths.len();
            ensure!(gate < gates, "--select-gate must be below {gates}, the number of gates");
            selection = Selection::Gate(gate);
        } else if let Some(cell) = self.select_cell {
            let cells = scenery.passages.cells().len();
            ensure!(cell < cells, "--select-cell must be below {cells}, the number of free cells");
            selection = Selection::Cell(CompoundCell::Free(cell));
        } else if let Some(obstacle) = self.select_footprint {
            let cell = scenery.cell_above(obstacle);
            let cell = cell.ok_or_else(|| {
                invalid!("--select-footprint needs an obstacle below the ceiling, and no slice")
            })?;
            selection = Selection::Cell(cell);
        }
        world.insert_resource(selection);
        if self.time.is_some() || self.camera != Ride::Apart || self.plot == Some(PlotKind::Motion) {
            let duration = ui::run(world, |motion: Motion| motion.trajectory().map(|own| own.duration()), ());
            let duration = duration.ok_or_else(|| invalid!("--time, --camera and --plot motion need a route with a trajectory; give --max-speed and --max-accel"))?;
            let time = self.time.unwrap_or_default();
            ensure!(
                (0.0..=duration).contains(&time),
                "--time must be from 0 to {duration}, the trajectory's duration"
            );
            world.resource_mut::<Playback>().seek(time);
            world.write_message_batch((self.camera != Ride::Apart).then_some(Action::Ride(self.camera)));
        }
        if let Some(kind) = self.plot {
            world.resource_mut::<Chart>().kind = kind;
            ui::turn_to_plot(world);
        }
        Ok(())
    }
}

/// The app with an image in place of the window, advanced a frame at a time.
pub(super) struct Offscreen {
    pub app: App,
    target: Handle<Image>,
}

impl Offscreen {
    pub fn new(loaded: Loaded, size: UVec2) -> Self {
        let windows =
            WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() };
        let mut app = App::new();
        app.add_plugins(app::bevy_plugins().set(windows).disable::<WinitPlugin>());
        let target = app.world_mut().add_asset(blank_image(size));
        // Adapters differ in how they multisample, and the picture should not.
        app::install(&mut app, loaded, RenderTarget::Image(target.clone().into()), Msaa::Off);
        app.insert_resource(Still);
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        Self { app, target }
    }

    /// Does all the work that is due and plays the timeline to its end, however long that takes.
    pub fn finish_planning(&mut self) -> error::Result<()> {
        self.app.insert_resource(RunToEnd).insert_resource(WarmUp(true));
        self.frame(Instant::now())?;
        while !self.app.world().resource::<Activity>().is_idle() {
            self.frame(Instant::now())?;
        }
        self.app.world_mut().remove_resource::<RunToEnd>();
        Ok(())
    }

    /// Runs frames until one has everything in it.
    pub fn settle(&mut self) -> error::Result<()> {
        let (started, mut quiet) = (Instant::now(), 0);
        self.app.insert_resource(WarmUp(true));
        (0..WARM_UP_FRAMES).try_for_each(|_| self.frame(started))?;
        self.app.insert_resource(WarmUp(false));
        while quiet < QUIET_FRAMES {
            self.frame(started)?;
            let pipelines = self.app.sub_app(RenderApp).world().resource::<PipelineCache>();
            let is_busy = pipelines.waiting_pipelines().next().is_some()
                || self.app.world().resource::<Activity>().is_moving;
            quiet = if is_busy { 0 } else { quiet + 1 };
        }
        Ok(())
    }

    pub fn picture(&mut self) -> error::Result<RgbImage> {
        self.settle()?;
        self.next_frame()
    }

    fn animation(&mut self, path: &Path, seconds: Option<f64>) -> error::Result<()> {
        let mut reel = Reel::new(self.app.world_mut(), path, seconds)?;
        let progress = ProgressBar::new(reel.progress().1.into());
        self.settle()?;
        loop {
            reel.pose(self.app.world_mut());
            self.app.insert_resource(WarmUp(false));
            (1..reel.lag()).try_for_each(|_| self.frame(Instant::now()))?;
            if reel.add(self.next_frame()?)? {
                progress.finish_and_clear();
                return Ok(());
            }
            progress.set_position(reel.progress().0.into());
        }
    }

    fn next_frame(&mut self) -> error::Result<RgbImage> {
        let ((sender, receiver), started) = (channel(), Instant::now());
        let send = move |frame: On<ScreenshotCaptured>| drop(sender.send(pixels(&frame.image)));
        self.app.world_mut().spawn(Screenshot::image(self.target.clone())).observe(send);
        loop {
            self.frame(started)?;
            if let Ok(picture) = receiver.try_recv() {
                return picture;
            }
            self.app.insert_resource(WarmUp(true));
        }
    }

    fn frame(&mut self, started: Instant) -> error::Result<()> {
        ensure!(started.elapsed() < TIME_OUT, "the graphics driver gave no picture in {TIME_OUT:?}");
        self.app.update();
        ensure!(self.app.should_exit().is_none(), "the graphics driver failed; try a smaller --size");
        Ok(())
    }
}

pub(super) fn blank_image(size: UVec2) -> Image {
    Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None)
}

pub(super) fn pixels(frame: &Image) -> error::Result<RgbImage> {
    let picture =
        frame.clone().try_into_dynamic().map_err(|cause| invalid!("the frame cannot be read: {cause}"))?;
    Ok(picture.to_rgb8())
}

fn read_png(path: &Path) -> error::Result<RgbImage> {
    let picture = image::load(Cursor::new(files::read_bytes(path)?), image::ImageFormat::Png);
    Ok(picture.map_err(|cause| invalid!("{}: not a readable PNG: {cause}", path.display()))?.to_rgb8())
}

pub(super) fn write_png(picture: &RgbImage, path: &Path) -> error::Result<()> {
    let mut bytes = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::Adaptive);
    picture.write_with_encoder(encoder).map_err(|cause| Error::Internal(cause.to_string()))?;
    files::write_atomically(path, &bytes)
}
