//! Pictures and animations from the window, whose camera leaves it to take them.

use std::path::PathBuf;

use bevy::camera::RenderTarget;
use bevy::ecs::message::MessageCursor;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};

use super::animation::{self, Reel};
use super::capture;
use super::figure::{Figure, FigureSize, PictureWanted};
use super::model::frame::Activity;
use super::model::notices::Notices;
use crate::error::Result;
use crate::files;

/// How many frames the legend and the plots take to find their places at a new size.
const SETTLING_FRAMES: u8 = 6;

#[derive(Resource)]
pub(super) struct Shot {
    path: PathBuf,
    image: Handle<Image>,
    /// It is 0 while a picture is on its way back from the renderer.
    frames_left: u8,
    reel: Option<Reel>,
    is_cancelled: bool,
}

impl Shot {
    /// That of an animation.
    pub fn progress(&self) -> Option<(u32, u32)> {
        self.reel.as_ref().map(Reel::progress)
    }
}

fn aim_at(world: &mut World, target: RenderTarget) {
    world.query::<&mut RenderTarget>().iter_mut(world).for_each(|mut own| *own = target.clone());
}

pub(super) fn begin(world: &mut World, mut cursor: Local<MessageCursor<PictureWanted>>) {
    let Some(PictureWanted(subject, path)) = cursor.read(world.resource()).last().cloned() else { return };
    let is_animated = animation::EXTENSIONS.contains(&files::extension(&path).as_str());
    let reel = is_animated.then(|| Reel::new(world, &path, None)).transpose();
    let Some(reel) = world.resource_mut::<Notices>().report(reel) else { return };
    let image = world.add_asset(capture::blank_image(world.resource::<FigureSize>().0));
    aim_at(world, RenderTarget::Image(image.clone().into()));
    world.insert_resource(Figure(subject));
    world.insert_resource(Shot { path, image, frames_left: SETTLING_FRAMES, reel, is_cancelled: false });
}

pub(super) fn take(world: &mut World) {
    world.try_resource_scope(|world, mut shot: Mut<Shot>| {
        world.resource_mut::<Activity>().is_moving = true;
        shot.is_cancelled |= world.resource::<ButtonInput<KeyCode>>().just_pressed(KeyCode::Escape);
        if shot.frames_left > 0
            && (shot.is_cancelled || shot.reel.as_ref().is_none_or(|reel| reel.pose(world)))
        {
            shot.frames_left -= 1;
            if shot.frames_left == 0 {
                world.spawn(Screenshot::image(shot.image.clone())).observe(receive);
            }
        }
    });
}

fn receive(frame: On<ScreenshotCaptured>, mut shot: ResMut<Shot>, mut commands: Commands) {
    let Shot { path, reel, is_cancelled, frames_left, .. } = &mut *shot;
    let outcome = capture::pixels(&frame.image).and_then(|picture| match reel {
        _ if *is_cancelled => Ok(false),
        Some(reel) => reel.add(picture),
        None => capture::write_png(&picture, path).map(|()| true),
    });
    match (outcome, reel) {
        // The pose comes after this frame has been laid out, so it takes one more to show.
        (Ok(false), Some(reel)) if !*is_cancelled => *frames_left = reel.lag() + 1,
        (outcome, _) => commands.queue(move |world: &mut World| end(world, outcome)),
    }
}

/// The `outcome` says whether the file was written.
fn end(world: &mut World, outcome: Result<bool>) {
    let Some(shot) = world.remove_resource::<Shot>() else { return };
    shot.reel.iter().for_each(|reel| reel.put_back(world));
    if world.resource_mut::<Notices>().report(outcome) == Some(true) {
        world.insert_resource(Notices::saved(&shot.path));
    }
    aim_at(world, RenderTarget::default());
    world.remove_resource::<Figure>();
}
