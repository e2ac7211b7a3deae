//! Measuring a path that another planner made.

use std::sync::Arc;

use super::objective::WidthLimit;
use super::{Gap, Optimum, Search};
use crate::error::{Error, Result, ensure};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode, messages};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::{self, Path};
use crate::planning::robot_space::RobotSpace;
use crate::routing::{Handling, Router};
use crate::scene::{Detection, ObjectiveKind, Planner, Scene, Settings, Vehicle, ensure_numbers};
use crate::space::Space;

/// How good a path is, by the measures that a [`Plan`](crate::Plan) has.
///
/// ```
/// use std::sync::Arc;
/// use ptopp::{Passages, Scene, Score, Settings};
///
/// let (scene, settings) = (Scene::load("scenes/hidden-gap.ron")?, Settings::default());
/// let passages = Arc::new(Passages::new(&scene, settings.detection())?);
/// let straight = Score::new(&scene, passages, &settings, &[scene.start.unwrap(), scene.goal.unwrap()])?;
/// assert!(!straight.is_free);
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Score {
    /// The path with its gates, violations and clearance. On an occupancy map, the clearance is to the pixels.
    pub path: Path,
    /// Whether it stays in the scene, touches no solid between its ends, and keeps the settings' radius.
    pub is_free: bool,
    /// The settings' `k` narrowest widths, ascending. After the violations, they are its rank.
    pub narrowest: Vec<f64>,
    /// The best that any path between its ends can do, for the objectives that have an exact method.
    pub optimum: Option<Optimum>,
    /// How far it is from that, if it is free.
    pub gap: Option<Gap>,
    /// For a vehicle: whether it can drive the poses, and where its body comes closest.
    pub handling: Option<Handling>,
    /// What a user should be told about this result, in whole sentences.
    pub notes: Vec<String>,
    /// The same, each with a code for programs.
    pub findings: Vec<Finding>,
}

impl Score {
    /// Measures the path with these corners. `passages` are those of the scene and of [`Settings::detection`].
    ///
    /// # Errors
    /// If the settings or a corner are not valid, or `passages` are others. A path that is not free is no error.
    pub fn new(
        scene: &Scene,
        passages: Arc<Passages>,
        settings: &Settings,
        corners: &[Position],
    ) -> Result<Self> {
        let (path, fault) = measured(scene, &passages, settings, corners)?;
        let between = Scene { start: Some(corners[0]), goal: corners.last().copied(), ..scene.clone() };
        let (is_free, mut findings) = (fault.is_none(), Vec::from_iter(fault));
        findings.extend(super::notes::about_vehicle(scene));
        let exact = Settings { planner: Planner::Cells, ..settings.clone() };
        let search =
            settings.objective.is_order_preserving().then(|| Search::new(&between, passages, &exact));
        let search = match search.transpose() {
            Err(Error::Invalid(cause)) => {
                findings.push(
                    FindingCode::OptimumUnknown
                        .with(format!("There is no optimum to compare it with: {cause}.")),
                );
                None
            }
            other => other?,
        };
        Ok(Self {
            narrowest: path.narrowest(settings.ranked_widths()),
            optimum: search.as_ref().and_then(Search::optimum).cloned(),
            gap: search.filter(|_| is_free).and_then(|search| search.gap(&path)),
            path,
            is_free,
            handling: None,
            notes: messages(&findings),
            findings,
        })
    }

    /// The same for a vehicle's `poses`, each a position and a heading. The clearance is then that of the whole body, all
    /// along the motion, and the settings' radius is its padding. There is no optimum.
    ///
    /// # Errors
    /// As [`Score::new`], or if the vehicle is not valid or the scene is flown.
    pub fn of_vehicle(
        scene: &Scene,
        passages: Arc<Passages>,
        settings: &Settings,
        vehicle: &Vehicle,
        poses: &[(Position, f64)],
    ) -> Result<Self> {
        let (corners, router) =
            (Vec::from_iter(poses.iter().map(|pose| pose.0)), Router::from_passages(passages.clone())?);
        let of_origin = Settings { radius: 0.0, objective: ObjectiveKind::Length, ..settings.clone() };
        let (path, fault_of_origin) = measured(scene, &passages, &of_origin, &corners)?;
        let on_floors: Vec<_> =
            poses.iter().map(|&(at, yaw)| (at.ground().at(path.points[0].z), yaw)).collect();
        let (handling, mut findings) = router.judge(vehicle, &on_floors, settings.radius)?;
        // The body stays on the floor that it starts on, so only its origin's path shows a leap to another.
        let is_fault = |finding: &Finding| finding.code == FindingCode::PathTooNear;
        if passages.floors().is_some() && !findings.iter().any(is_fault) {
            findings.extend(fault_of_origin);
        }
        Ok(Self {
            narrowest: path.narrowest(settings.ranked_widths()),
            path: Path { clearance: handling.closest.clearance, ..path },
            is_free: !findings.iter().any(is_fault),
            optimum: None,
            gap: None,
            handling: Some(handling),
            notes: messages(&findings),
            findings,
        })
    }
}

/// The path with these corners, and a finding if it is not free.
fn measured(
    scene: &Scene,
    passages: &Arc<Passages>,
    settings: &Settings,
    corners: &[Position],
) -> Result<(Path, Option<Finding>)> {
    super::problem::ensure_suits(scene, passages, settings)?;
    ensure!(corners.len() >= 2, "a path needs at least 2 points, and this has {}", corners.len());
    ensure_numbers("the path", corners.iter().flat_map(|corner| corner.to_array()))?;
    ensure!(
        corners.iter().all(|&corner| scene.projected(corner) == corner),
        "the path has heights, but the scene is planar"
    );
    // A robot that waits repeats its place.
    let mut points = corners.to_vec();
    if let Some(floors) = passages.floors() {
        points.iter_mut().for_each(|corner| *corner = floors.nearest_to(*corner));
    }
    points.dedup();
    points.resize(points.len().max(2), corners[0]);
    let pixels =
        scene.with_pixels().map(|pixels| Passages::new(&pixels, Detection::default())).transpose()?;
    let (clearance, fault) = check(pixels.as_ref().unwrap_or(passages).space(), &points, settings.radius);
    let mut free = RobotSpace::new(passages.clone(), settings)?;
    free.rule.radius = settings.radius;
    let points = if fault.is_none() { passages.space().free.laid(points) } else { points };
    let path = free.measure(points, WidthLimit::new(settings.min_width, passages), clearance);
    Ok((path, fault.map(|fault| FindingCode::PathTooNear.with(fault))))
}

/// The path's clearance, and why it is not free. Its ends may touch the solid, as a plan's may.
fn check(space: &Space, points: &[Position], radius: f64) -> (f64, Option<String>) {
    let (scene, place) = (&space.world, |at: Position| space.world.place_name(at));
    let (stand_off, rounding) = (scene.bounds.stand_off(), scene.bounds.rounding());
    let heights = scene.ground - stand_off..=scene.band().1 + stand_off;
    if let Some(&out) = points.iter().find(|at| {
        !scene.bounds.contains(at.ground()) || scene.ground_robot.is_none() && !heights.contains(&at.z)
    }) {
        return (0.0, Some(format!("The path leaves the scene at {}.", place(out))));
    }
    let tightest = |points: &[Position]| {
        points.windows(2).fold((f64::INFINITY, points[0]), |(least, from), pair| {
            crate::interrupt::checkpoint();
            let clearance = space.free.clearance([pair[0], pair[1]], least);
            if clearance < least { (clearance, pair[0]) } else { (least, from) }
        })
    };
    let (clearance, from) = tightest(points);
    let (between_ends, touched_from) =
        if clearance > rounding { (clearance, from) } else { tightest(&path::off_ends(points, stand_off)) };
    let is_low =
        |at: &&Position| scene.is_volume() && scene.is_flown() && at.z - scene.ground < radius - stand_off;
    let fault = if between_ends <= rounding {
        Some(format!("The path touches or enters the solid on its way from {}.", place(touched_from)))
    } else if clearance < radius - stand_off {
        Some(format!(
            "The path comes within {} of the solid on its way from {}, which is less than the radius.",
            brief(clearance),
            place(from)
        ))
    } else {
        let low = points[1..points.len() - 1].iter().find(is_low);
        low.map(|&at| format!("The path is nearer to the ground than the radius at {}.", place(at)))
    };
    (clearance, fault)
}
