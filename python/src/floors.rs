//! A ground robot's floors are chosen for each query, as the command line chooses them for its one.

use std::sync::{Arc, Mutex, PoisonError};

use ptopp::{Position, Result, Scene};

use crate::arrays::stop;
use crate::prepared::Routers;

/// Whether it is a ground robot's scene: its floors, or the plan of one of them.
pub fn drives(scene: &Scene) -> bool {
    scene.ground_robot.is_some() || scene.plan_height().is_some()
}

/// The other ways in which queries have had a world read. There are at most three: with a floor assumed or not, and as
/// a plan or whole.
#[derive(Default)]
pub struct OtherFloors(Mutex<Vec<Arc<Routers>>>);

impl Routers {
    /// Those of the floors that suit these places, of which the first so many are `starts`.
    pub fn choosing(self: &Arc<Self>, places: &[Position], starts: usize) -> Result<Arc<Self>> {
        if !drives(&self.usual.scene) {
            return Ok(self.clone());
        }
        let ends: Vec<_> = places.iter().copied().map(stop).collect();
        let others = || self.other_floors.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut known: Vec<_> = others().iter().cloned().chain([self.clone()]).collect();
        // Finding that a scene will not do makes the one that will, and a plan is slow to make.
        known.sort_by_key(|routers| routers.usual.scene.plan_height().is_none());
        let mut wanted = None;
        for routers in &known {
            let mut scene = Scene::clone(&routers.usual.scene);
            match scene.choose_floors_for_batch(&ends, starts)? {
                Some(notes) => wanted = Some((scene, notes)),
                None => return Ok(routers.clone()),
            }
        }
        let (scene, notes) = wanted.expect("its own scene was tried");
        let mut made = Self::new(Arc::new(scene))?;
        made.floor_notes = Some(notes);
        let made = Arc::new(made);
        let mut others = others();
        // Another thread may have made the same meanwhile.
        if others.len() < known.len() {
            others.push(made.clone());
        }
        Ok(made)
    }
}
