//! One study a file, and the setting that they share. The paper's figures are constants named `PAPER_*`.

pub(super) mod cost_evolution;
pub(super) mod counts;
pub(super) mod detection_time;
pub(super) mod hops;
pub(super) mod literal;
pub(super) mod planning_time;

use serde::Serialize;

use crate::error::Result;
use crate::scene::{Detection, Detector, ObjectiveKind, Planner, RandomField, Rule, Scene, Settings};

const OBSTACLE_COUNTS: [usize; 10] = [20, 40, 60, 80, 100, 120, 140, 160, 180, 200];
const USUAL_SIDES: (f64, f64) = (20.0, 60.0);
const PLANNERS: [Planner; 2] = [Planner::PrmStar, Planner::RrtStar];
const SPACES: [Space; 2] = [Space::Planar, Space::Spatial];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
enum Space {
    #[serde(rename = "2D")]
    Planar,
    #[serde(rename = "3D")]
    Spatial,
}

impl Space {
    fn label(self) -> &'static str {
        match self {
            Self::Planar => "2D",
            Self::Spatial => "3D",
        }
    }

    fn title(self, planner: Planner) -> String {
        format!("{} {}", self.label(), planner.label())
    }

    /// The paper's world, with random obstacles.
    fn field(self, count: usize, sides: (f64, f64), seed: u64) -> Result<Scene> {
        let mut scene = Scene::paper_world(self == Self::Spatial);
        scene.scatter(&RandomField { count, sides, seed, ..RandomField::default() })?;
        Ok(scene)
    }

    /// The paper's literal method, with its step.
    fn paper_run(self, planner: Planner, objective: ObjectiveKind, samples: usize, seed: u64) -> Settings {
        let step = Some(if self == Self::Planar { 50.0 } else { 100.0 });
        // A scene and a search from the same seed would draw the same numbers.
        Settings {
            paper: true,
            step,
            samples: Some(samples),
            seed: !seed,
            ..Settings::new(planner, objective)
        }
    }
}

fn detection(rule: Rule, detector: Detector) -> Detection {
    Detection { rule, detector, ..Detection::default() }
}
