//! The public API, used as a program that depends on it would. What is exported is promised for good: add to these
//! files, and change nothing that is in them.

mod planning;
mod routing;
mod scenes;
mod traits;

use ptopp::{Bounds, Obstacle, Position, Scene};

/// A wall with a gap of 1 below it and one of 3 above, between ends that are nearer the lower.
fn two_gaps() -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (20.0, 12.0)));
    scene.obstacles.push(Obstacle::new([(9.0, 1.0), (11.0, 1.0), (11.0, 9.0), (9.0, 9.0)]));
    (scene.start, scene.goal) = (Some(START), Some(GOAL));
    scene
}

const START: Position = Position::new(2.0, 2.0, 0.0);
const GOAL: Position = Position::new(18.0, 2.0, 0.0);

/// Compiles only if each of the types meets the bounds.
macro_rules! implements {
    ([$($bounds:tt)+] for $($kind:ty),+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$kind>();)+
    }};
}

use implements;
