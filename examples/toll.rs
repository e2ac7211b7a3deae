//! An objective of your own: every gate costs a toll, and a narrow one costs more. No planner needs to change.
//!
//! `cargo run --release --no-default-features --example toll`

use std::cmp::Ordering;
use std::sync::Arc;

use ptopp::{Move, Objective, Passages, Planner, RandomField, Scene, Search, Settings};

/// Length, plus `rate / width` for each gate.
struct Toll {
    rate: f64,
}

impl Objective for Toll {
    type Cost = f64;

    fn start(&self) -> f64 {
        0.0
    }

    fn extend(&self, cost: &f64, by: &Move) -> f64 {
        cost + by.length() + by.gates().map(|gate| self.rate / gate.width).sum::<f64>()
    }

    fn compare(&self, one: &f64, other: &f64) -> Ordering {
        one.total_cmp(other)
    }

    fn score(&self, cost: &f64) -> f64 {
        *cost
    }

    // Optional: no way is cheaper than its length, which spares the planners most of their checks.
    fn bound(&self, cost: &f64, length: f64) -> f64 {
        cost + length
    }
}

fn main() -> ptopp::Result<()> {
    let mut scene = Scene::paper_world(false);
    scene.scatter(&RandomField::default())?;
    let mut settings = Settings::default();
    let passages = Arc::new(Passages::new(&scene, settings.detection())?);
    for rate in [0.0, 10_000.0] {
        for planner in [Planner::RrtStar, Planner::PrmStar, Planner::Rrg, Planner::Cells] {
            settings.planner = planner;
            let mut search = Search::with_objective(&scene, passages.clone(), &settings, Toll { rate })?;
            search.run();
            if let Some(path) = search.plan()?.path {
                let (length, gates, narrowest) = (path.length, path.crossings.len(), path.narrowest(1));
                println!(
                    "rate {rate}, {planner:?}: length {length:.0}, {gates} gates, narrowest {narrowest:.1?}"
                );
            }
        }
    }
    Ok(())
}
