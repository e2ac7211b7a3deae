//! What a ground robot with no route would need in order to have one: a higher step, a steeper slope, or less height.
//!
//! Each value is found by preparing the floors for other robots, so it is known to get through.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::prepared::Prepared;
use crate::figures::{brief, rounded};
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::scene::{Detection, GroundRobot, RouteSettings, Scene};

/// The most that is tried: a step of this share of the robot's height, a slope of so many degrees, and a height of
/// this share of its own.
const HIGHEST_STEP: f64 = 0.5;
const STEEPEST: f64 = 60.0;
const LOWEST: f64 = 0.1;
/// Prepared floors are kept for later queries, up to this many triangles and solids in all.
const MOST_KEPT: usize = 500_000;
/// In a world of more triangles and solids, a value is not narrowed down, and in one twenty times as large not sought.
const QUICK: usize = 5_000;

/// What would let a [ground robot](GroundRobot) through. Each value does by itself, unless `together` is true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Needs {
    /// A higher step.
    pub step_height: Option<f64>,
    /// A steeper slope, in degrees.
    pub max_slope: Option<f64>,
    /// Less height.
    pub robot_height: Option<f64>,
    /// Whether it takes all of these at once.
    pub together: bool,
}

/// The same world's floors for other robots.
#[derive(Default)]
pub(super) struct OtherRobots(Mutex<Vec<(GroundRobot, Arc<Prepared>)>>);

/// One of a robot's limits, and the values to try for it, from the least change to the greatest.
struct Limit {
    values: Vec<f64>,
    set: fn(&mut GroundRobot, f64),
}

/// The numbers of two digits from just beyond `from` to `to`.
fn ladder(from: f64, to: f64) -> Vec<f64> {
    let count = (libm::log(to / from).abs() / 0.005) as u32;
    let mut values: Vec<_> = (1..=count)
        .map(|step| rounded(from * libm::pow(to / from, f64::from(step) / f64::from(count)), 2))
        .collect();
    values.dedup();
    values.retain(|&value| (value - from) * (to - from) > 0.0 && (value - to) * (to - from) <= 0.0);
    values
}

impl OtherRobots {
    fn prepared(&self, world: &Scene, robot: GroundRobot) -> Option<Arc<Prepared>> {
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = kept().iter().find(|(own, _)| *own == robot) {
            return Some(known.clone());
        }
        let passages =
            Passages::new(&Scene { ground_robot: Some(robot), ..world.clone() }, Detection::default())
                .ok()?;
        let (size, prepared) =
            (passages.floors()?.shape_count(), Arc::new(Prepared::new(Arc::new(passages))));
        let mut kept = kept();
        if size * (kept.len() + 1) <= MOST_KEPT {
            kept.push((robot, prepared.clone()));
        }
        Some(prepared)
    }

    /// `places` are on the floors of `world`, and its robot does not get from each to the next.
    pub fn needs(&self, world: &Scene, places: &[Position], settings: &RouteSettings) -> Option<Needs> {
        let own = world.ground_robot?;
        let own = GroundRobot { step_height: Some(own.step()), max_gap: Some(own.gap()), ..own };
        let size: usize =
            world.obstacles.iter().map(|one| one.body().map_or(1, |body| body.piece_count())).sum();
        let gets_through = |robot: GroundRobot| {
            self.prepared(world, robot).is_some_and(|prepared| prepared.joins_all(places, settings))
        };
        let lowest = (LOWEST * own.height).max(1.1 * own.step()).max(own.gap());
        let limits = [
            Limit {
                values: ladder(own.step().max(own.height / 1000.0), HIGHEST_STEP * own.height),
                set: |robot, value| robot.step_height = Some(value),
            },
            Limit {
                values: (own.slope() as u32 + 1..=STEEPEST as u32).map(f64::from).collect(),
                set: |robot, value| robot.max_slope = Some(value),
            },
            Limit {
                values: ladder(own.height, lowest.min(own.height)),
                set: |robot, value| robot.height = value,
            },
        ];
        // The least change to one limit of a robot that gets it through.
        let least = |limit: &Limit, robot: GroundRobot| {
            let will_do = |&value: &f64| {
                let mut changed = robot;
                (limit.set)(&mut changed, value);
                gets_through(changed)
            };
            let last = *limit.values.last().filter(|last| will_do(last))?;
            let first = if size <= QUICK {
                limit.values.partition_point(|value| !will_do(value))
            } else {
                usize::MAX
            };
            Some(limit.values.get(first).copied().filter(will_do).unwrap_or(last))
        };
        (size <= 20 * QUICK).then_some(())?;
        let [step_height, max_slope, robot_height] = limits.each_ref().map(|limit| least(limit, own));
        if step_height.or(max_slope).or(robot_height).is_some() {
            return Some(Needs { step_height, max_slope, robot_height, together: false });
        }
        let max_slope = least(&limits[1], own.with_step_height(*limits[0].values.last()?))?;
        let step_height = least(&limits[0], own.with_max_slope(max_slope))?;
        Some(Needs {
            step_height: Some(step_height),
            max_slope: Some(max_slope),
            robot_height: None,
            together: true,
        })
    }
}

impl Needs {
    pub(super) fn findings(&self, robot: &GroundRobot) -> Vec<Finding> {
        let with = if self.together { ", with the other change that is named" } else { "" };
        let about = |code: FindingCode, obstacle: &str, own: String, needed: String| {
            code.with(format!(
                "{obstacle} stops the robot, which {own}. One that {needed} gets through{with}."
            ))
        };
        let climbs = |step: f64| format!("takes steps of {}", brief(step));
        let drives = |slope: f64| format!("climbs {}°", brief(slope));
        let is_tall = |height: f64| format!("is {} tall", brief(height));
        let findings = [
            self.step_height
                .map(|step| about(FindingCode::StepTooHigh, "A step", climbs(robot.step()), climbs(step))),
            self.max_slope.map(|slope| {
                about(FindingCode::SlopeTooSteep, "A slope", drives(robot.slope()), drives(slope))
            }),
            self.robot_height.map(|height| {
                about(FindingCode::HeadroomTooLow, "Low headroom", is_tall(robot.height), is_tall(height))
            }),
        ];
        findings.into_iter().flatten().collect()
    }
}
