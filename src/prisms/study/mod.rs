//! The paper's rules and detectors, which pair whole obstacles. They are kept for study, and need convex, disjoint
//! footprints.

mod delaunay;
pub(crate) mod pair;

use self::pair::Body;
use super::terrain::Outlines;
use crate::error::{Result, ensure, invalid};
use crate::gate::{Gate, Level, Solid};
use crate::geometry::{Bounds, Point, polygon};
use crate::scene::{Detection, Detector, Rule, Scene};

/// Visibility gates are quadratic in number and cross each other, so their cells grow with the fourth power.
const MOST_FOR_VISIBILITY: usize = 1000;

pub(crate) fn detect(scene: &Scene, detection: Detection) -> Result<Vec<Gate>> {
    let test =
        PassageTest { bodies: Body::all(scene), rule: detection.rule, rounding: scene.bounds.rounding() };
    test.ensure_convex_and_disjoint(scene, detection)?;
    let count = scene.obstacles.len();
    let mut gates = match (detection.detector, detection.rule) {
        (Detector::Delaunay, _) => delaunay::detect(&test, detection.hops)?,
        (Detector::BruteForce, _) | (_, Rule::Visibility) => {
            let is_small = count <= MOST_FOR_VISIBILITY || detection.rule != Rule::Visibility;
            ensure!(
                is_small,
                "the visibility rule takes at most {MOST_FOR_VISIBILITY} obstacles, and the scene has {count}"
            );
            let pairs = (0..count).flat_map(|one| (one + 1..count + 4).map(move |other| [one, other]));
            pairs.filter_map(|pair| test.gate(pair, 0..count + 4)).collect()
        }
        // The other rules only remove gates of the disc rule or raise their bottoms, so only its pairs are tested.
        _ => {
            let index = |solid: Solid, end: Point| match solid {
                Solid::Obstacle(index) => Some(index),
                _ => (count..count + 4)
                    .find(|&wall| test.bodies[wall].meets_disc(end, scene.bounds.stand_off())),
            };
            let disc_gates = super::detect::fast(&Outlines::of(scene).terrain()?);
            let pairs = disc_gates.iter().filter_map(|(gate, _)| {
                Some([index(gate.between[0], gate.a)?, index(gate.between[1], gate.b)?])
            });
            pairs.filter_map(|pair| test.gate(pair, 0..count + 4)).collect::<Vec<_>>()
        }
    };
    gates.sort_by(Gate::total_cmp);
    gates.dedup();
    Ok(gates)
}

/// Tests pairs of bodies by one of the paper's rules.
struct PassageTest<'a> {
    /// The obstacles in order, then the four walls.
    bodies: Vec<Body<'a>>,
    rule: Rule,
    rounding: f64,
}

/// Two bodies, and the space between them that must be free.
struct Passage {
    pair: [usize; 2],
    /// The closest points of the two.
    ends: [Point; 2],
    /// The height of the lower one.
    top: f64,
    /// The shadow region and its bounding box. Made when first needed, since the disc test rejects most pairs.
    region: Option<(Vec<Point>, Bounds)>,
}

impl PassageTest<'_> {
    fn obstacle_count(&self) -> usize {
        self.bodies.len() - 4
    }

    fn ensure_convex_and_disjoint(&self, scene: &Scene, detection: Detection) -> Result<()> {
        let variant = match detection.rule {
            Rule::Disc => "the Delaunay detector".into(),
            rule => format!("the {rule:?} rule").to_lowercase(),
        };
        let label = |index: usize| scene.obstacles[index].label(index);
        let refuse = |fault: String| {
            Err(invalid!(
                "{variant} is defined only for convex footprints that touch neither each other nor the walls, and {fault}; \
                 use the disc rule and the exact detector, which are the defaults"
            ))
        };
        let (inside, touching) = (scene.bounds.grown(-scene.bounds.touching()), scene.bounds.touching());
        let mut by_x: Vec<_> = self.bodies[..self.obstacle_count()].iter().enumerate().collect();
        by_x.sort_by(|a, b| a.1.extent.min.x.total_cmp(&b.1.extent.min.x));
        for (place, &(index, body)) in by_x.iter().enumerate() {
            if !body.is_convex() {
                return refuse(format!("{} is not convex", label(index)));
            }
            if !inside.contains(body.extent.min) || !inside.contains(body.extent.max) {
                return refuse(format!("{} touches a wall", label(index)));
            }
            let reach = body.extent.grown(touching);
            let mut near =
                by_x[place + 1..].iter().take_while(|(_, other)| other.extent.min.x <= reach.max.x);
            let touches = |other: &Body| {
                other.extent.meets(&reach)
                    && polygon::gap(&body.shape.footprint, &other.shape.footprint) <= touching
            };
            if let Some(&(other, _)) = near.find(|(_, other)| touches(other)) {
                return refuse(format!("{} touches {}", label(index), label(other)));
            }
        }
        Ok(())
    }

    fn passage(&self, pair: [usize; 2]) -> Passage {
        crate::interrupt::checkpoint();
        let [one, other] = pair.map(|index| &self.bodies[index]);
        Passage {
            pair,
            ends: pair::closest_points(one, other, self.rounding),
            top: one.height.min(other.height),
            region: None,
        }
    }

    /// The pair's gate, if the tallest of the `candidates` that blocks it is lower than its top.
    fn gate(&self, pair: [usize; 2], candidates: impl Iterator<Item = usize> + Clone) -> Option<Gate> {
        let mut passage = self.passage(pair);
        let bottom = self.tallest_blocker(&mut passage, candidates);
        (bottom.height < passage.top).then(|| self.gate_of(&passage, bottom))
    }

    fn gate_of(&self, passage: &Passage, bottom: Level) -> Gate {
        Gate::new(
            [0, 1].map(|end| (passage.ends[end], self.bodies[passage.pair[end]].solid)),
            bottom,
            passage.top,
        )
    }

    /// The tallest of the `candidates` that blocks the passage, or the first that reaches its top. The visibility rule
    /// tests the segment, the region rule the disc and the shadow region, and the others the disc.
    fn tallest_blocker(
        &self,
        passage: &mut Passage,
        candidates: impl Iterator<Item = usize> + Clone,
    ) -> Level {
        let ([a, b], pair, top) = (passage.ends, passage.pair, passage.top);
        let raise = |mut tallest: Level, blocks: &dyn Fn(&Body) -> bool| {
            for body in
                candidates.clone().filter(|index| !pair.contains(index)).map(|index| &self.bodies[index])
            {
                if tallest.height >= top {
                    break;
                }
                if body.height > tallest.height && blocks(body) {
                    tallest = Level { height: body.height, solid: Some(body.solid) };
                }
            }
            tallest
        };
        if self.rule == Rule::Visibility {
            let extent = Bounds::around([a, b]);
            return raise(Level::GROUND, &|body| body.meets(&[a, b], &extent));
        }
        let (centre, radius) = (a.midpoint(b), a.distance(b) / 2.0 + self.rounding);
        let in_disc = raise(Level::GROUND, &|body| body.meets_disc(centre, radius));
        if self.rule != Rule::Region || in_disc.height >= top {
            return in_disc;
        }
        let (region, extent) = passage.region.get_or_insert_with(|| {
            let region = pair::shadow_region(&self.bodies[pair[0]], &self.bodies[pair[1]], [a, b]);
            let extent = Bounds::around(region.iter().copied());
            (region, extent)
        });
        raise(in_disc, &|body| body.solid != Solid::Wall && body.meets(region, extent))
    }
}
