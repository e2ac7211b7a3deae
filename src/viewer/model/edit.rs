//! The changes that can be made to a scene.

use std::borrow::Cow;

use crate::geometry::{Bounds, Point, Position};
use crate::scene::{Obstacle, Scene, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum End {
    Start,
    Goal,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Start, Self::Goal];

    pub fn of(self, scene: &Scene) -> Option<Position> {
        if self == Self::Start { scene.start } else { scene.goal }
    }

    pub fn label(self) -> &'static str {
        if self == Self::Start { "Start" } else { "Goal" }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Edit {
    MoveEnd(End, Position),
    AddObstacles(Vec<Obstacle>),
    ReplaceObstacles(Vec<(usize, Obstacle)>),
    DeleteObstacles(Vec<usize>),
    SetBounds(Bounds),
    SetAltitude(Option<(f64, f64)>),
    AddRun(Settings),
    SetRun(usize, Settings),
    RemoveRun(usize),
}

impl Edit {
    pub(super) fn apply(self, scene: &mut Scene) {
        match self {
            Self::MoveEnd(End::Start, to) => scene.start = Some(to),
            Self::MoveEnd(End::Goal, to) => scene.goal = Some(to),
            Self::AddObstacles(added) => scene.obstacles.extend(added),
            Self::ReplaceObstacles(replacements) => {
                for (index, replacement) in replacements {
                    if let Some(obstacle) = scene.obstacles.get_mut(index) {
                        *obstacle = replacement;
                    }
                }
            }
            Self::DeleteObstacles(doomed) => {
                let mut indices = 0..;
                scene.obstacles.retain(|_| indices.next().is_some_and(|index| !doomed.contains(&index)));
            }
            Self::SetBounds(bounds) => scene.bounds = bounds,
            Self::SetAltitude(altitude) => {
                scene.altitude = altitude;
                let (floor, ceiling) = scene.band();
                for end in [&mut scene.start, &mut scene.goal].into_iter().flatten() {
                    end.z = end.z.max(floor).min(ceiling);
                }
            }
            Self::AddRun(settings) => own_runs(scene).push(settings),
            Self::SetRun(index, settings) => {
                if let Some(run) = own_runs(scene).get_mut(index) {
                    *run = settings;
                }
            }
            Self::RemoveRun(index) => {
                // No runs at all would mean the default three.
                if runs_of(scene).len() > index.max(1) {
                    own_runs(scene).remove(index);
                }
            }
        }
    }
}

/// The scene's runs, or the default ones if it names none.
pub(in crate::viewer) fn runs_of(scene: &Scene) -> Cow<'_, [Settings]> {
    if scene.runs.is_empty() {
        Settings::default_runs().to_vec().into()
    } else {
        scene.runs.as_slice().into()
    }
}

fn own_runs(scene: &mut Scene) -> &mut Vec<Settings> {
    scene.runs = runs_of(scene).into_owned();
    &mut scene.runs
}

/// The obstacle with every corner, those of its holes too, sent through `change`.
pub(in crate::viewer) fn reshaped(obstacle: &Obstacle, change: impl Fn(Point) -> Point) -> Obstacle {
    let mut changed = obstacle.clone();
    for corner in changed.footprint.iter_mut().chain(changed.holes.iter_mut().flatten()) {
        *corner = change(*corner);
    }
    changed
}

/// Rounds to about a ten-thousandth of the scene, so that dragged values stay readable in the file.
pub(in crate::viewer) fn tidy(value: f64, bounds: Bounds) -> f64 {
    let steps = 10f64.powf((1e4 / bounds.diagonal()).log10().ceil());
    (value * steps).round() / steps
}
