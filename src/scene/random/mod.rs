//! Seeded fields of obstacles that do not touch. Scene files hold seeds, so what a seed makes must not change.

mod floating;

use std::f64::consts::TAU;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::import::buckets::Buckets;
use super::validate::ensure_numbers;
use super::{Obstacle, Scene};
use crate::error::{Result, ensure};
use crate::geometry::box_tree::BoxTree;
use crate::geometry::random::Random;
use crate::geometry::{Bounds, Point, Position, polygon};
use crate::limits;

/// Failed placements in a row after which the field counts as full.
const PATIENCE: usize = 5_000;

/// Where obstacles tend to stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum Placement {
    /// Anywhere alike
    #[default]
    Uniform,
    /// Around the middle, with a deviation of a fifth of each side
    Gaussian,
}

/// The footprint of a random obstacle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum Shape {
    /// Four equal sides
    Square,
    /// Half as wide as long
    Rectangle,
    /// Three equal sides
    Triangle,
    /// A concave L
    Ell,
}

impl Shape {
    /// The corners, for a side of 1.
    fn outline(self) -> &'static [(f64, f64)] {
        const INRADIUS: f64 = 0.288_675_134_594_812_87;
        match self {
            Self::Square => &[(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)],
            Self::Rectangle => &[(-0.5, -0.25), (0.5, -0.25), (0.5, 0.25), (-0.5, 0.25)],
            Self::Triangle => &[(-0.5, -INRADIUS), (0.5, -INRADIUS), (0.0, 2.0 * INRADIUS)],
            Self::Ell => &[(-0.5, -0.5), (0.5, -0.5), (0.5, -0.2), (-0.2, -0.2), (-0.2, 0.5), (-0.5, 0.5)],
        }
    }
}

/// A recipe for obstacles. The default is the paper's: 40 of them, with sides of 20 to 60.
///
/// ```
/// let mut field = ptopp::RandomField::default();
/// field.count = 25;
/// let mut scene = ptopp::Scene::paper_world(true);
/// scene.scatter(&field)?;
/// assert_eq!(scene.obstacles.len(), 25);
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RandomField {
    /// How many obstacles.
    pub count: usize,
    /// The same seed gives the same obstacles in every version, for the same bounds, ends and other obstacles.
    pub seed: u64,
    /// The least and greatest side length.
    pub sides: (f64, f64),
    /// The least and greatest height, in a spatial scene. In a floating field it is that of a body's centre.
    pub heights: (f64, f64),
    /// Where obstacles tend to stand.
    pub placement: Placement,
    /// The footprints to choose among.
    pub shapes: Vec<Shape>,
    /// Whether the obstacles are bodies that hang in the altitude band, which makes the scene a volume: a square is a
    /// cube, a rectangle a slab, and a triangle a wedge.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub floating: bool,
    /// The most that a floating body rolls and pitches, in degrees from 0 to 90. `None` is 90.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tilt: Option<f64>,
}

impl Default for RandomField {
    fn default() -> Self {
        Self {
            count: 40,
            seed: 0,
            sides: (20.0, 60.0),
            heights: (0.0, 400.0),
            placement: Placement::Uniform,
            shapes: vec![Shape::Square, Shape::Rectangle, Shape::Triangle],
            floating: false,
            tilt: None,
        }
    }
}

impl Scene {
    /// The paper's empty 1000 by 600 world, with the start and goal in opposite corners.
    pub fn paper_world(spatial: bool) -> Self {
        Self::empty_field(Point::new(1000.0, 600.0), spatial)
    }

    /// Like [`Scene::paper_world`], but of any size.
    pub fn empty_field(size: Point, spatial: bool) -> Self {
        let inset = 20f64.min(size.x.min(size.y) / 30.0);
        let (inset, lift) = (Point::new(inset, inset), f64::from(u8::from(spatial)));
        Self {
            altitude: spatial.then_some((0.0, 205.0)),
            start: Some(inset.at(100.0 * lift)),
            goal: Some((size - inset).at(200.0 * lift)),
            ..Self::new(Bounds::new(Point::default(), size))
        }
    }

    /// Adds random obstacles, clear of each other, the walls, the start, the goal and the obstacles already there.
    ///
    /// # Errors
    /// If the field's settings are not valid, or its obstacles do not fit. The scene is then unchanged.
    pub fn scatter(&mut self, field: &RandomField) -> Result<()> {
        self.validate_world()?;
        let added = field.obstacles(self, &self.obstacles)?;
        self.obstacles.extend(added);
        self.random = Some(field.clone());
        Ok(())
    }
}

impl RandomField {
    /// The field's obstacles for the world and ends of `scene`, beside those that are `standing`.
    pub(super) fn obstacles(&self, scene: &Scene, standing: &[Obstacle]) -> Result<Vec<Obstacle>> {
        let ends: Vec<_> = [scene.start, scene.goal].into_iter().flatten().collect();
        self.obstacles_clear_of(&ends, scene, standing)
    }

    pub(crate) fn obstacles_clear_of(
        &self,
        ends: &[Position],
        scene: &Scene,
        standing: &[Obstacle],
    ) -> Result<Vec<Obstacle>> {
        self.validate(scene)?;
        let gap = (self.sides.0 + self.sides.1) / 160.0;
        let room = scene.bounds.grown(-gap);
        let reaches = BoxTree::new(standing.iter().map(|obstacle| obstacle.extent().grown(gap)));
        // Two obstacles that are near each other have centres no further apart than this, along either axis.
        let reach = if self.floating { 2.0 } else { 1.5 } * self.sides.1 + gap;
        let (mut placed, mut extents, mut centres) =
            (Vec::new(), Vec::<Bounds>::new(), Buckets::new(reach, []));
        let mut random = Random::new(self.seed);
        let mut failures = 0;
        while placed.len() < self.count {
            crate::interrupt::checkpoint();
            let candidate = self.draw(&mut random, scene);
            let extent = candidate.extent();
            let too_near = |other: &Obstacle| match self.floating {
                true => floating::is_within(&candidate, gap, other, scene),
                false => candidate.is_within(gap, other),
            };
            let is_clear_of = |end: &Position| match self.floating {
                true => floating::is_clear_of(&candidate, *end, 30.0 * gap, scene),
                false => {
                    !candidate.covers(end.ground())
                        && candidate.distance_to_outline(end.ground()) > 30.0 * gap
                }
            };
            let is_in_the_way =
                |index: usize| extents[index].meets(&extent.grown(gap)) && too_near(&placed[index]);
            let fits = room.contains(extent.min)
                && room.contains(extent.max)
                && candidate.base.is_none_or(|base| base > scene.ground + gap)
                && ends.iter().all(is_clear_of)
                && !centres.near([extent.centre(); 2], reach).any(is_in_the_way)
                && !reaches.any_meeting(extent, |index| too_near(&standing[index]));
            failures = if fits { 0 } else { failures + 1 };
            ensure!(
                failures < PATIENCE,
                "only {} of {} random obstacles fit; ask for fewer, for smaller sides or for larger bounds",
                placed.len(),
                self.count
            );
            if fits {
                centres.add(placed.len(), extent.centre());
                extents.push(extent);
                placed.push(candidate);
            }
        }
        Ok(placed)
    }

    fn draw(&self, random: &mut Random, scene: &Scene) -> Obstacle {
        let share = match self.placement {
            Placement::Uniform => Point::new(random.unit(), random.unit()),
            Placement::Gaussian => Point::new(0.5, 0.5) + random.gaussian() * 0.2,
        };
        let size = scene.bounds.size();
        let centre = scene.bounds.min + Point::new(share.x * size.x, share.y * size.y);
        if self.floating {
            return self.draw_body(centre, random, scene);
        }
        let axis = Point::new(random.between(self.sides), 0.0).turned(random.between((0.0, TAU)));
        let outline = self.shapes[random.below(self.shapes.len())].outline();
        // Drawn for planar scenes too, so that a seed gives the same footprints in both.
        let height = random.between(self.heights);
        let round = self.rounding();
        let corners = outline.iter().map(|&(u, v)| centre + axis * u + axis.left() * v);
        let height = scene.is_spatial().then(|| round(height).max(self.heights.1 / 1000.0));
        Obstacle { height, ..Obstacle::new(corners.map(|corner| (round(corner.x), round(corner.y)))) }
    }

    /// To about five digits of a side, which keeps saved scenes readable.
    fn rounding(&self) -> impl Fn(f64) -> f64 + Copy + use<> {
        let steps =
            (0..12).map(|digits| libm::exp10(f64::from(digits))).find(|steps| steps * self.sides.0 >= 1e5);
        move |value| steps.map_or(value, |steps| (value * steps).round() / steps)
    }

    fn validate(&self, scene: &Scene) -> Result<()> {
        let (sides, heights, most) = (self.sides, self.heights, limits::RANDOM_OBSTACLES);
        ensure_numbers("the random field", [sides.0, sides.1, heights.0, heights.1])?;
        ensure!(self.count <= most, "a random field has at most {most} obstacles, not {}", self.count);
        ensure!(
            0.0 < sides.0 && sides.0 <= sides.1,
            "random sides must be (least, greatest) and above 0, not {sides:?}"
        );
        ensure!(
            0.0 <= heights.0 && heights.0 <= heights.1 && heights.1 > 0.0,
            "random heights must be (least, greatest), from 0 up, not {heights:?}"
        );
        ensure!(!self.shapes.is_empty(), "a random field needs at least one shape");
        ensure!(self.floating || self.tilt.is_none(), "only a floating field can tilt");
        if self.floating { self.validate_floating(scene) } else { Ok(()) }
    }
}

impl Obstacle {
    /// Whether a hole-free obstacle is no more than `gap` from `other`.
    fn is_within(&self, gap: f64, other: &Self) -> bool {
        let in_hole = |hole: &Vec<Point>| {
            polygon::contains(hole, self.footprint[0]) && polygon::outline_gap(&self.footprint, hole) > gap
        };
        polygon::gap(&self.footprint, &other.footprint) <= gap && !other.holes.iter().any(in_hole)
    }
}
