//! What a scene must satisfy before anything is computed from it.

use super::{Body, Obstacle, Scene};
use crate::error::{Result, ensure, invalid};
use crate::geometry::predicates::side;
use crate::geometry::{Point, Position};
use crate::limits;

impl Scene {
    pub(crate) fn corner_count(&self) -> usize {
        self.obstacles.iter().flat_map(Obstacle::rings).map(<[Point]>::len).sum()
    }

    /// Checks the world, the runs' settings, and the start and goal if the scene has them.
    ///
    /// # Errors
    /// Names the first thing that is wrong.
    pub fn validate(&self) -> Result<()> {
        self.validate_contents()?;
        self.start.map_or(Ok(()), |start| self.validate_end("start", start))?;
        self.goal.map_or(Ok(()), |goal| self.validate_end("goal", goal))
    }

    /// All that a file must satisfy. Where the start and goal stand is left to planning, since flags and the
    /// viewer can still move them.
    pub(crate) fn validate_contents(&self) -> Result<()> {
        self.validate_world()?;
        for (index, run) in self.runs.iter().enumerate() {
            run.validate().map_err(|cause| invalid!("run {index}: {cause}"))?;
        }
        self.route.unwrap_or_default().validate().map_err(|cause| invalid!("route: {cause}"))?;
        self.trajectory
            .map_or(Ok(()), |own| own.validate())
            .map_err(|cause| invalid!("trajectory: {cause}"))?;
        self.vehicle
            .iter()
            .try_for_each(|vehicle| vehicle.validate().map_err(|cause| invalid!("vehicle: {cause}")))?;
        ensure_numbers("the yaw of an end", self.start_yaw.into_iter().chain(self.goal_yaw))?;
        for (name, end) in [("start", self.start), ("goal", self.goal)] {
            ensure_numbers(name, end.unwrap_or_default().to_array())?;
        }
        for (number, stop) in (1..).zip(&self.stops) {
            ensure_numbers(
                &format!("stop {number}"),
                [stop.at.x, stop.at.y].into_iter().chain(stop.z).chain(stop.yaw),
            )?;
            ensure!(
                self.is_spatial() || stop.z.is_none_or(|z| z == 0.0),
                "stop {number} needs x and y only, since the scene has no altitude band"
            );
        }
        if let Some(camera) = self.view.camera {
            let (x, y, z) = camera.target;
            ensure_numbers("the camera", [x, y, z, camera.distance, camera.yaw, camera.pitch])?;
            ensure!(camera.distance > 0.0, "the camera's distance must be above 0");
        }
        ensure_numbers("the slice", self.view.slice)
    }

    pub(crate) fn validate_world(&self) -> Result<()> {
        let (bounds, size) = (self.bounds, self.bounds.size());
        ensure_points("bounds", &[bounds.min, bounds.max])?;
        ensure!(size.x > 0.0 && size.y > 0.0, "bounds: max must be greater than min in both x and y");
        ensure!(
            size.x.min(size.y) >= limits::SMALLEST_SIDE.max(100.0 * bounds.stand_off()),
            "bounds: {} by {} is too small or thin to compute with at these coordinates",
            size.x,
            size.y
        );
        let ground = self.ground;
        ensure_numbers("the ground", [ground])?;
        if let Some((floor, ceiling)) = self.altitude {
            ensure_numbers("altitude", [floor, ceiling])?;
            ensure!(
                ground <= floor && floor < ceiling,
                "altitude must be (floor, ceiling) with {ground} <= floor < ceiling, not ({floor}, {ceiling}); leave it out for a planar scene"
            );
        } else {
            ensure!(ground == 0.0, "a planar scene has no `ground`; give it an `altitude` band too");
        }
        ensure_numbers("the storey", self.storey)?;
        if let Some(robot) = self.ground_robot {
            robot.validate()?;
            ensure!(
                self.is_spatial(),
                "a `ground_robot` needs a scene with heights; give it an `altitude` band"
            );
            ensure!(
                !self.has_slopes(),
                "a `ground_robot` needs the ground as geometry, not as obstacles' `ground`"
            );
        }
        if let Some(resolution) = self.resolution {
            let finest = self.occupied_diagonal() / limits::DIAGONAL_IN_RESOLUTIONS;
            ensure_numbers("the resolution", [resolution])?;
            ensure!(
                resolution >= finest,
                "the resolution is {resolution}; the limit for this world is {finest:.2e}"
            );
        }
        ensure!(
            !(self.has_slopes() && self.is_volume()),
            "obstacles can have a `ground` of their own only if none has a base or is a body"
        );
        let pieces: usize = self.obstacles.iter().filter_map(Obstacle::body).map(Body::piece_count).sum();
        ensure!(
            pieces <= limits::TRIANGLES,
            "the scene has {pieces} triangles and blocks of voxels; the limit is {}",
            limits::TRIANGLES
        );
        if let Some(origin) = self.geo_origin {
            ensure_numbers("geo_origin's heading", [origin.heading])?;
            ensure!(
                origin.longitude.abs() <= 180.0 && origin.latitude.abs() < 90.0,
                "geo_origin: the longitude must be within 180 degrees and the latitude within 90"
            );
        }
        let corners = self.corner_count();
        ensure!(
            corners <= limits::CORNERS,
            "the scene has {corners} corners; the limit is {}",
            limits::CORNERS
        );
        self.obstacles.iter().enumerate().try_for_each(|(index, obstacle)| {
            obstacle.validate_on(ground).map_err(|cause| invalid!("{}: {cause}", obstacle.label(index)))?;
            ensure!(
                self.is_spatial() || obstacle.stands_on_the_ground(),
                "{} does not stand on the ground, so the scene needs an `altitude` band",
                obstacle.label(index)
            );
            Ok(())
        })
    }

    /// Checks what can be said of a position without looking at the obstacles or the bounds.
    pub(crate) fn validate_position(&self, name: &str, position: Position) -> Result<()> {
        ensure_numbers(name, position.to_array())?;
        ensure!(
            self.is_spatial() || position.z == 0.0,
            "the {name} has a height, but the scene is planar; give it as X,Y"
        );
        Ok(())
    }

    /// An end may lie on an obstacle's boundary, but not inside it. From under the altitude band, a path takes off.
    pub(crate) fn validate_end(&self, name: &str, end: Position) -> Result<()> {
        self.validate_position(name, end)?;
        let (point, bounds) = (end.ground(), self.bounds);
        let place = || format!("the {name} ({}, {})", end.x, end.y);
        ensure!(
            bounds.contains(point),
            "{} is outside the bounds, ({}, {}) to ({}, {}); move it inside",
            place(),
            bounds.min.x,
            bounds.min.y,
            bounds.max.x,
            bounds.max.y
        );
        let ceiling = self.band().1;
        ensure!(
            self.ground_robot.is_some() || (self.ground..=ceiling).contains(&end.z),
            "the {name}'s height {} is not between the ground and the ceiling, {ceiling}{}",
            end.z,
            if self.geo_origin.is_some() || self.is_volume() {
                "; for a map, `altitude_band` sets it"
            } else {
                ""
            }
        );
        self.prism_holding(end).map_or(Ok(()), |index| {
            Err(invalid!(
                "{} is inside {}; move it to free space",
                place(),
                self.obstacles[index].label(index)
            ))
        })
    }

    /// The index of a prism that a position is strictly inside. It tests every obstacle.
    pub(crate) fn prism_holding(&self, at: Position) -> Option<usize> {
        self.obstacles.iter().position(|obstacle| {
            obstacle.body.is_none()
                && at.z < self.height_of(obstacle)
                && obstacle.base.is_none_or(|base| base <= self.ground || at.z > base)
                && obstacle.covers(at.ground())
                && obstacle.distance_to_outline(at.ground()) > self.bounds.touching()
        })
    }
}

impl Obstacle {
    pub(crate) fn validate_on(&self, ground: f64) -> Result<()> {
        if let Some(body) = self.body() {
            body.validate()?;
            ensure!(
                *self == Self { name: self.name.clone(), ..Self::from_body(body.clone()) },
                "a body's footprint, base and height follow from it; change the body, and use `Obstacle::from_body`"
            );
            return Ok(());
        }
        ensure_numbers("the base", self.base)?;
        if let Some(own) = self.ground {
            ensure_numbers("the ground", [own])?;
            ensure!(
                own >= 0.0 && self.height.is_none_or(|top| top > own),
                "the ground, {own}, must be at least 0 and below the height, which is the top's z"
            );
        }
        for (index, ring) in self.rings().enumerate() {
            let name = if index == 0 { "the footprint" } else { "a hole" };
            ensure_points(name, ring)?;
            ensure!(ring.len() >= 3, "{name} needs at least 3 different corners, and has {}", ring.len());
            let has_area = ring.windows(2).any(|pair| side(ring[0], pair[0], pair[1]) != 0.0);
            ensure!(has_area, "the corners of {name} are all on one line; give it some thickness");
        }
        if let Some(height) = self.height {
            ensure_numbers("the height", [height])?;
            match self.base {
                Some(base) => {
                    ensure!(
                        base < height,
                        "the base, {base}, must be below the height, {height}, which is the top's z"
                    );
                }
                None => {
                    ensure!(
                        height > ground,
                        "the height must be above {ground}, not {height}; leave it out for unlimited height"
                    );
                }
            }
        }
        Ok(())
    }
}

fn ensure_points(name: &str, points: &[Point]) -> Result<()> {
    ensure_numbers(name, points.iter().flat_map(|point| [point.x, point.y]))
}

pub(crate) fn ensure_numbers(name: &str, numbers: impl IntoIterator<Item = f64>) -> Result<()> {
    for number in numbers {
        ensure!(number.is_finite(), "{name} has {number} where a finite number is needed");
        ensure!(
            number.abs() <= limits::COORDINATE,
            "{name} has {number:e}; the limit is {:e}",
            limits::COORDINATE
        );
    }
    Ok(())
}
