//! An animation of the robot or of the searches. The window and `screenshot` each pose and photograph its frames.

mod encode;

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use image::RgbImage;

use self::encode::Encoder;
use super::model::document::Document;
use super::model::runs::playback::{Motion, Playback, plays_route};
use super::model::runs::rows::Runs;
use super::model::runs::timeline::Timeline;
use super::model::view::focus::Focus;
use super::ui;
use crate::error::{Result, ensure, invalid};
use crate::files;

pub(super) const EXTENSIONS: [&str; 2] = ["gif", "apng"];
/// Frames a second. A GIF counts in hundredths, so this must divide 100.
const RATE: u16 = 20;
/// How long the last frame stays, in frames, before it all begins again.
const HELD: u16 = RATE;
/// In seconds. A trajectory is shown in real time up to this length, and sped up beyond it.
const LONGEST_USUAL: f64 = 15.0;
const SEARCH_SECONDS: f64 = 6.0;
const LONGEST: f64 = 300.0;

pub(super) struct Reel {
    path: PathBuf,
    /// The last frame is taken first too, for a GIF's colours. It has everything that will be drawn.
    encoder: Option<Encoder>,
    taken: u32,
    count: u32,
    is_of_robot: bool,
    /// What to go back to afterward.
    before: (Playback, Timeline),
}

impl Reel {
    /// Of what the transport plays, in so many `seconds`.
    pub fn new(world: &mut World, path: &Path, seconds: Option<f64>) -> Result<Self> {
        let is_of_robot = plays_route(*world.resource::<Focus>(), world.resource::<Document>().scene());
        let before = (*world.resource::<Playback>(), *world.resource::<Timeline>());
        let usual = if is_of_robot {
            let duration = ui::run(world, |motion: Motion| motion.trajectory().map(|own| own.duration()), ());
            duration.ok_or_else(|| invalid!("the route has no trajectory to animate"))?.min(LONGEST_USUAL)
        } else {
            ensure!(
                before.1.end() > 0,
                "nothing moves: give the route limits of speed and acceleration, or add a run that samples"
            );
            SEARCH_SECONDS
        };
        ensure!(
            seconds.is_none_or(|own| own > 0.0 && own <= LONGEST),
            "an animation must last more than 0 s, and at most {LONGEST} s"
        );
        let count = (seconds.unwrap_or(usual) * f64::from(RATE)).round().max(1.0) as u32 + 1;
        Ok(Self { path: path.to_owned(), encoder: None, taken: 0, count, is_of_robot, before })
    }

    /// How many frames it has, and how many it will have.
    pub fn progress(&self) -> (u32, u32) {
        (self.taken, self.count)
    }

    /// How many frames must be drawn after a pose before one shows it. A search's paths are meshes, which take longer.
    pub fn lag(&self) -> u8 {
        if self.is_of_robot { 1 } else { 3 }
    }

    /// Turns the world to the next frame's moment. Whether the searches have got that far.
    pub fn pose(&self, world: &mut World) -> bool {
        let share =
            if self.encoder.is_some() { f64::from(self.taken) / f64::from(self.count - 1) } else { 1.0 };
        if self.is_of_robot {
            let mut playback = world.resource_mut::<Playback>();
            let seconds = share * playback.end();
            playback.seek(seconds);
            return true;
        }
        let mut timeline = world.resource_mut::<Timeline>();
        let samples = timeline.samples_after(share);
        timeline.seek(samples);
        timeline.is_filmed = true;
        ui::run(
            world,
            |In(samples): In<usize>, runs: Runs| !runs.iter().any(|run| run.is_behind(samples)),
            samples,
        )
    }

    /// Takes the picture of the last pose. After the last of all it writes the file, and gives true.
    pub fn add(&mut self, picture: RgbImage) -> Result<bool> {
        let Some(encoder) = &mut self.encoder else {
            let is_gif = files::extension(&self.path) == "gif";
            self.encoder = Some(Encoder::new(is_gif, &picture, self.count, RATE)?);
            return Ok(false);
        };
        self.taken += 1;
        encoder.add(picture, if self.taken == self.count { HELD } else { 1 })?;
        let finished = self.encoder.take_if(|_| self.taken == self.count).map(Encoder::finish).transpose()?;
        finished.map_or(Ok(false), |bytes| files::write_atomically(&self.path, &bytes).map(|()| true))
    }

    pub fn put_back(&self, world: &mut World) {
        world.insert_resource(self.before.0);
        world.insert_resource(self.before.1);
    }
}
