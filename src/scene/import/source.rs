//! What a scene remembers of its map, so that it can be fitted to a query.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::raster::Raster;
use super::{city, keep_out, world};
use crate::geometry::{Bounds, Point, Position};
use crate::scene::{Obstacle, RouteSettings, Scene};

/// A gap counts as wide enough only by this factor, since widths in a volume are known to about 2%.
const SPARE: f64 = 1.05;

/// It is no part of a scene's value: it is neither saved nor compared.
#[derive(Clone, Default)]
pub(crate) enum Source {
    /// The scene is all that there is.
    #[default]
    Exact,
    /// A city, whose bounds are no walls.
    City {
        buildings: Bounds,
        /// The extent of each zone to keep out of.
        zones: Arc<[Bounds]>,
        /// The band, if the import chose it.
        usual_band: Option<(f64, f64)>,
    },
    /// A 3D world or a mesh, whose bounds are no walls.
    World { geometry: Bounds },
    /// Pixels, and the obstacles last made of them.
    Pixels { raster: Arc<Raster>, made: Arc<[Obstacle]> },
}

impl Source {
    /// Whether the same obstacles have the same gates with either: both are the same pixels with the same outlines or
    /// neither is pixels, and both have walls or neither has.
    pub fn prepares_alike(&self, other: &Self) -> bool {
        let outlines =
            |source: &Self| if let Self::Pixels { made, .. } = source { Some(made.as_ptr()) } else { None };
        outlines(self) == outlines(other) && self.has_open_bounds() == other.has_open_bounds()
    }

    fn has_open_bounds(&self) -> bool {
        matches!(self, Self::City { .. } | Self::World { .. })
    }
}

impl PartialEq for Source {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Self::Exact => "Exact",
            Self::City { .. } => "City",
            Self::World { .. } => "World",
            Self::Pixels { .. } => "Pixels",
        })
    }
}

impl Scene {
    /// The band for plans. The floor that an import gives a city is to keep flights off the street, and a plan may
    /// go down to the ground.
    pub(crate) fn planning_band(&self) -> (f64, f64) {
        match (&self.source, self.band()) {
            (Source::City { usual_band, .. }, (_, ceiling)) if *usual_band == self.altitude => (0.0, ceiling),
            (_, band) => band,
        }
    }

    /// Fits a scene that was opened from a map to paths between these `ends` that keep `clearance`: a robot's radius
    /// and margin. Returns whether the scene changed; whatever was prepared from it must then be prepared again.
    ///
    /// - A city's bounds grow to take in the ends, and to leave room round the last building or zone. An end that
    ///   would make the map too large to be flat is left outside.
    /// - So do those of a Gazebo world or a mesh.
    /// - An occupancy map's outlines are simplified afresh, so that each of these ends has the room that the pixels
    ///   give it, up to `clearance`. If the obstacles have been edited, they stay as they are.
    ///
    /// ```no_run
    /// let mut scene = ptopp::Scene::load("city.geojson")?;
    /// let ends = [ptopp::Position::new(-900.0, 0.0, 0.0), ptopp::Position::new(900.0, 40.0, 0.0)];
    /// scene.make_room(&ends, ptopp::RouteSettings::new(1.5).clearance());
    /// let router = ptopp::Router::new(&scene)?;
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    pub fn make_room(&mut self, ends: &[Position], clearance: f64) -> bool {
        let ends: Vec<Point> = ends
            .iter()
            .map(|end| end.ground())
            .filter(|end| end.x.is_finite() && end.y.is_finite())
            .collect();
        // Planning refuses a clearance that is no length, with a better message than could be given here.
        let clearance = if clearance.is_finite() { clearance.max(0.0) } else { 0.0 };
        match &mut self.source {
            Source::City { buildings, zones, .. } => {
                let before = self.bounds;
                self.bounds = city::widened(before, *buildings, zones, &ends, clearance);
                self.bounds != before
            }
            Source::World { geometry } => {
                let before = self.bounds;
                self.bounds = world::widened(before, *geometry, &ends, clearance);
                keep_out::make_room_round_zones(self, clearance);
                self.bounds != before
            }
            Source::Pixels { raster, made } if **made == *self.obstacles => {
                self.obstacles = raster.simplified(&ends, clearance);
                let has_changed = **made != *self.obstacles;
                if has_changed {
                    *made = self.obstacles.as_slice().into();
                }
                has_changed
            }
            _ => false,
        }
    }

    /// Whether a 3D world's bounds will do as they are for a route between these places, although [`Scene::make_room`]
    /// might pad them further. That can save preparing it again. It is false for any other kind of scene.
    pub fn has_room_for(&self, places: &[Position], settings: &RouteSettings) -> bool {
        let Source::World { geometry } = self.source else { return false };
        // The gap between the geometry and the bounds must be neither tight nor closed.
        let needed = SPARE * (2.0 * settings.clearance()).max(settings.min_width);
        let mut used = places.iter().map(|place| place.ground()).chain(geometry.corners());
        used.all(|point| self.bounds.distance_to_border(point) > needed)
    }

    /// Whether the scene was made from an occupancy map.
    pub(crate) fn has_pixels(&self) -> bool {
        matches!(self.source, Source::Pixels { .. })
    }

    /// Whether its bounds only mark the part that has been prepared, and are not walls.
    pub(crate) fn has_open_bounds(&self) -> bool {
        self.source.has_open_bounds()
    }

    /// The scene with every corner of its pixels, if it has the simplified outlines of an occupancy map. It is slower
    /// to search, and suits ends that are near a wall and not known in time for [`Scene::make_room`]. `None` if the
    /// obstacles have been edited.
    pub fn unsimplified(&self) -> Option<Self> {
        matches!(&self.source, Source::Pixels { made, .. } if **made == *self.obstacles)
            .then(|| self.with_pixels())?
    }

    /// The same, after edits too: obstacles that have been added or changed stay as they are.
    pub(crate) fn with_pixels(&self) -> Option<Self> {
        let Source::Pixels { raster, made } = &self.source else { return None };
        // Simplifying keeps the order, so each outline that was `made` stands for the exact one at its index.
        let key = |obstacle: &Obstacle| obstacle.footprint.first().map(|at| [at.x, at.y].map(f64::to_bits));
        let mut by_corner = FxHashMap::<_, Vec<_>>::default();
        for (outline, exact) in made.iter().zip(raster.exact()) {
            by_corner.entry(key(outline)).or_default().push((outline, exact));
        }
        let exact = |own: &Obstacle| by_corner.get(&key(own))?.iter().find(|(outline, _)| *outline == own);
        let obstacles =
            self.obstacles.iter().map(|own| exact(own).map_or(own, |(_, exact)| exact).clone()).collect();
        self.obstacles.iter().any(|own| exact(own).is_some()).then(|| Self {
            obstacles,
            source: Source::Exact,
            ..self.clone()
        })
    }
}
