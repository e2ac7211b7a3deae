//! A convex region of free space, grown round a segment by fencing off the convex parts of the solid, nearest first.
//!
//! ```text
//!     ▓▓▓▓          ▓▓▓▓▓▓     Each fence is a plane that has a whole part behind it. Where it stands comes from the
//!   ──▓▓▓▓──────────────────   part's support function, so it is safe however roughly its normal was chosen.
//!        ●━━━━━━━━━━●  seed
//! ```

use crate::geometry::vector::{Extent, Vector};

/// Each pair of probes at least halves the bracket, so these reach the precision of the numbers.
const MOST_PROBES: usize = 100;
/// A fence may waste this share of the room that the seed has beyond the radius.
const WASTED: f64 = 1e-3;

/// A convex part of the solid.
pub(crate) trait ConvexSolid {
    /// The distance to a point, and the unit direction in which that grows.
    fn distance_to(&self, point: Vector) -> (f64, Vector);

    /// The greatest `direction · p` of its points `p`.
    fn support(&self, direction: Vector) -> f64;
}

/// The points `p` with `normal · p ≥ offset`. The normal has length 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HalfSpace {
    pub normal: Vector,
    pub offset: f64,
}

impl HalfSpace {
    /// Negative outside.
    #[inline]
    pub fn depth(&self, point: Vector) -> f64 {
        self.normal.dot(point) - self.offset
    }
}

/// How far a region keeps from the solid.
#[derive(Clone, Copy)]
pub(crate) struct Berth {
    pub radius: f64,
    pub least: f64,
    pub most: f64,
}

impl Berth {
    /// From a part that is this far from the seed: the radius and half of the rest, and never more than the seed keeps.
    pub fn from(&self, distance: f64) -> f64 {
        self.radius.midpoint(distance).max(self.least).min(self.most).min(distance)
    }
}

pub(crate) struct Clearing {
    pub seed: [Vector; 2],
    /// Solid outside this box does not matter.
    pub extent: Extent,
    /// The distance from the seed to the nearest part, and the direction away from that part.
    pub nearest: (f64, Vector),
    berth: Berth,
    rounding: f64,
    /// Each with the distance that the region keeps from it.
    fences: Vec<(HalfSpace, f64)>,
}

impl Clearing {
    /// A box that reaches this far beyond the seed on every side. If it `is_flat`, it has no top or bottom.
    pub fn new(seed: [Vector; 2], reach: f64, berth: Berth, is_flat: bool, rounding: f64) -> Self {
        let along = (seed[1] - seed[0]).normalize_or(Vector::X);
        let across = Vector::Z.cross(along).normalize_or(Vector::X);
        let axes = &[along, across, along.cross(across)][..if is_flat { 2 } else { 3 }];
        let (far, mut fences) = (reach + berth.most, Vec::with_capacity(16));
        for normal in axes.iter().flat_map(|&axis| [axis, -axis]) {
            let offset = normal.dot(seed[0]).min(normal.dot(seed[1])) - far;
            fences.push((HalfSpace { normal, offset }, berth.most));
        }
        let (half, Extent { min, max }) =
            (axes.iter().map(|axis| axis.abs()).sum::<Vector>() * far, Extent::around(seed));
        let extent = Extent { min: min - half, max: max + half };
        Self { seed, extent, nearest: (f64::INFINITY, Vector::ZERO), berth, rounding, fences }
    }

    /// Keeps the region within a half-space, by the berth if its outside `is_solid`.
    pub fn confine(&mut self, within: HalfSpace, is_solid: bool) {
        let distance = within.depth(self.seed[0]).min(within.depth(self.seed[1]));
        if !is_solid {
            let offset = within.offset + distance.min(0.0) - self.berth.most;
            if -self.extent.support(-within.normal) < offset {
                self.fences.push((HalfSpace { offset, ..within }, self.berth.most));
            }
        } else if -self.extent.support(-within.normal) < within.offset {
            self.add(within, distance);
        }
    }

    fn add(&mut self, fence: HalfSpace, distance: f64) {
        if distance < self.nearest.0 {
            self.nearest = (distance, fence.normal);
        }
        self.fences.push((fence, self.berth.from(distance)));
    }

    /// Whether one fence has all of a part behind it.
    #[inline]
    pub fn has_fenced_off(&self, part: &impl ConvexSolid) -> bool {
        self.fences.iter().any(|(fence, _)| part.support(fence.normal) <= fence.offset + self.rounding)
    }

    /// A rough distance from the seed to a part, for visiting parts in order. `None` if it is fenced off already.
    #[inline]
    pub fn rank(&self, part: &impl ConvexSolid, inside: Vector) -> Option<f64> {
        let (from, step) = (self.seed[0], self.seed[1] - self.seed[0]);
        let foot = |point: Vector| {
            from + step
                * ((point - from).dot(step) / step.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
        };
        (!self.has_fenced_off(part)).then(|| {
            let (distance, away) = part.distance_to(foot(inside));
            part.distance_to(foot(foot(inside) - away * distance)).0.max(0.0)
        })
    }

    /// Adds the fence that is furthest from the seed, unless the part is behind one already.
    pub fn fence_off(&mut self, part: &impl ConvexSolid) {
        if self.has_fenced_off(part) {
            return;
        }
        let ([from, to], step) = (self.seed, self.seed[1] - self.seed[0]);
        let probe = |share: f64| {
            let (distance, normal) = part.distance_to(from + step * share);
            Probe { share, distance, normal, slope: normal.dot(step) }
        };
        let fence = |normal: Vector| {
            let fence = HalfSpace { normal, offset: part.support(normal) };
            (fence, fence.depth(from).min(fence.depth(to)))
        };
        let (mut low, mut high) = (probe(0.0), probe(1.0));
        let mut best = fence(if low.slope >= 0.0 { low.normal } else { high.normal });
        for turn in 0..MOST_PROBES {
            let nearest = low.distance.min(high.distance);
            if low.slope >= 0.0 || high.slope <= 0.0 {
                break;
            }
            // The nearest point lies between the two, where the normal is square to the seed.
            let square = (low.normal * high.slope - high.normal * low.slope).try_normalize().map(fence);
            best = square.filter(|own| own.1 > best.1).unwrap_or(best);
            if nearest - best.1 <= self.rounding.max(WASTED * (nearest - self.berth.radius)) {
                break;
            }
            // Opposite an edge or a corner the squared distance is a parabola, whose lowest point this is.
            let (falling, rising) = (low.distance * low.slope, high.distance * high.slope);
            let is_parabola = turn % 2 == 0 && falling < 0.0 && rising > 0.0;
            let share = if is_parabola { falling / (falling - rising) } else { 0.5 };
            let next = probe(low.share + share * (high.share - low.share));
            *(if next.slope < 0.0 { &mut low } else { &mut high }) = next;
            if next.slope == 0.0 {
                best = fence(next.normal);
            }
        }
        self.add(best.0, best.1);
    }

    /// Records that the seed is in the solid.
    pub fn block(&mut self) {
        self.nearest = (f64::NEG_INFINITY, Vector::ZERO);
    }

    /// The least distance that the region keeps from the solid.
    pub fn kept(&self) -> f64 {
        self.berth.from(self.nearest.0)
    }

    pub fn half_spaces(&self) -> impl Iterator<Item = HalfSpace> {
        self.fences.iter().map(|&(fence, kept)| HalfSpace { offset: fence.offset + kept, ..fence })
    }
}

/// The distance to a part at a share of the seed, and its derivative by that share.
#[derive(Clone, Copy)]
struct Probe {
    share: f64,
    distance: f64,
    normal: Vector,
    slope: f64,
}

impl ConvexSolid for Extent {
    #[inline]
    fn distance_to(&self, point: Vector) -> (f64, Vector) {
        let (away, distance) = (point - point.max(self.min).min(self.max)).normalize_and_length();
        (distance, away)
    }

    #[inline]
    fn support(&self, direction: Vector) -> f64 {
        (direction * self.min).max(direction * self.max).element_sum()
    }
}
