//! Passage-traversing optimal path planning.

// Some helpers serve only the viewer. The default build still finds dead code.
#![cfg_attr(not(feature = "viewer"), allow(dead_code))]

#[doc(hidden)]
pub mod cli;
mod error;
mod experiments;
mod export;
mod figures;
mod files;
mod geometry;
mod limits;
mod passages;
mod planning;
mod scene;
#[cfg(feature = "viewer")]
mod viewer;

pub use error::{Error, Result};
pub use geometry::{Bounds, Point, Position};
pub use passages::{Cell, Gate, Passages, Solid};
pub use planning::{
    Crossing, Gap, Graph, GraphEdge, Improvement, Move, Objective, Optimum, Path, Plan, Roadmap, Search,
    Seconds, Status, plan,
};
pub use scene::{
    Detection, Detector, GeoOrigin, HeightUnit, ImportOptions, ObjectiveKind, Obstacle, Opened, Placement,
    Planner, RandomField, Rule, Scene, Settings, Shape, Traversal, open,
};
