//! Passage-traversing optimal path planning: find the gates where free space narrows between obstacles, cut the
//! space into cells, and plan paths that go through wide gates.
//!
//! Depend on it with `default-features = false` to leave out the viewer, and Bevy with it.
//!
//! ```
//! use ptopp::{Bounds, ObjectiveKind, Obstacle, Planner, Position, Scene, Settings};
//!
//! // A wall with a gap of 1 below it, and one of 3 above.
//! let mut scene = Scene::new(Bounds::new((0.0, 0.0), (20.0, 12.0)));
//! scene.obstacles.push(Obstacle::new([(9.0, 1.0), (11.0, 1.0), (11.0, 9.0), (9.0, 9.0)]));
//! scene.start = Some(Position::new(2.0, 2.0, 0.0));
//! scene.goal = Some(Position::new(18.0, 2.0, 0.0));
//!
//! let plan = ptopp::plan(&scene, &Settings::new(Planner::Cells, ObjectiveKind::Mpw))?;
//! assert_eq!(plan.path.unwrap().narrowest(1), [3.0]);
//! # Ok::<(), ptopp::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | Read a scene file or a map | [`Scene::load`], or [`open`] with [`ImportOptions`] |
//! | Find gates and cells | [`Passages`] |
//! | Find routes to drive or fly, for any radius | [`Router`], with [`RouteSettings`] |
//! | Drive a body that has a heading or a turning radius | [`Router::drive`], with a [`Vehicle`] |
//! | Time a route, within limits of speed and acceleration | [`Router::with_trajectory`], with [`TrajectorySettings`] |
//! | Find where a robot can go, and the doors that stop it | [`Router::survey`] |
//! | Drive over ramps, stairs and storeys | [`GroundRobot`] |
//! | Replan in a map that a drone builds as it flies | [`VoxelMap`] |
//! | Write a route, a mission, a plan or a floor's map | [`Format`], [`Mission`], [`Polynomials`], [`RosMap`] |
//! | Plan the widest path once | [`plan`], with [`Settings`] |
//! | Plan a step at a time | [`Search`] |
//! | Answer many queries from one roadmap | [`Roadmap`] |
//! | Measure another planner's path | [`Score`] |
//! | Minimise a cost of your own | [`Objective`] |
//! | End long work early | [`run_until`] |
//! | Plan inside a Bevy app | the module `ecs`, with the feature `bevy` |
//!
//! z is up, and lengths are in any one unit. Bad input is an [`Error`]; that no path exists is a [`Status`].

// Some helpers serve only the viewer. The default build still finds dead code.
#![cfg_attr(not(feature = "viewer"), allow(dead_code))]

#[doc(hidden)]
pub mod cli;
#[cfg(feature = "bevy")]
#[expect(clippy::type_complexity, reason = "a system's queries read best where they are used")]
pub mod ecs;
mod error;
mod experiments;
mod export;
mod figures;
mod files;
mod finding;
mod floors;
mod gate;
mod geometry;
mod interrupt;
mod limits;
mod parallel;
mod passages;
mod path;
mod planning;
mod prisms;
mod routing;
mod scene;
mod search;
mod space;
mod text;
mod trajectory;
#[cfg(feature = "viewer")]
#[expect(clippy::type_complexity, reason = "a system's queries read best where they are used")]
mod viewer;
mod volume;
mod voxel_map;

pub use cli::run_command;
pub use error::{Error, Result};
pub use export::{Autopilot, Format, Mission, Polynomials, RosMap};
pub use finding::{Finding, FindingCode};
pub use gate::{Cell, Crossing, Gate, Ring, Solid, TightPlace};
pub use geometry::{Bounds, Point, Position};
pub use interrupt::run_until;
pub use passages::Passages;
pub use path::{Gear, Motion, Path, Pose, Segment, Status};
pub use planning::{
    Gap, Graph, GraphEdge, Improvement, Move, Objective, Optimum, Plan, Roadmap, Score, Search, Seconds, plan,
};
pub use routing::{Approach, Door, Driving, Handling, Needs, Route, RouteOption, Router, Survey};
pub use scene::{
    Body, Detection, Detector, Drive, Footprint, Form, GeoOrigin, GroundRobot, HeightUnit, ImportOptions,
    Nav2Robot, ObjectiveKind, Obstacle, OccupancyGrid, Opened, Placement, Planner, RandomField,
    RouteSettings, Rule, Scene, Settings, Shape, Stop, TrajectorySettings, Traversal, TriangleMesh, UpAxis,
    Vehicle, Voxels, open,
};
pub use trajectory::{ConvexRegion, Piece, RobotState, Trajectory};
pub use voxel_map::{UnseenSpace, VoxelMap, VoxelState};

/// The README's example is run as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
