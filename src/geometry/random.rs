//! Random numbers that a seed fixes for good, on every platform.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::Point;

/// Uses only the generator's raw bits: rand's distributions may change between its versions.
#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// At least 0 and below 1.
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, (low, high): (f64, f64)) -> f64 {
        low + (high - low) * self.unit()
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    /// Two independent standard normal numbers.
    pub fn gaussian(&mut self) -> Point {
        let radius = (-2.0 * libm::log(1.0 - self.unit())).sqrt();
        Point::new(radius, 0.0).turned(std::f64::consts::TAU * self.unit())
    }
}
