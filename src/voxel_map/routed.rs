//! The last router of a map, and the edit that brings it up to date.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::solid::Part;
use crate::error::Result;
use crate::routing::Router;
use crate::scene::{Obstacle, Scene};

#[derive(Clone)]
pub(super) struct Routed {
    pub router: Arc<Router>,
    /// What each of the router's obstacles stands for.
    parts: Vec<Part>,
    /// Whether it has yet to be updated. It then has no obstacle, even if unseen space is blocked.
    is_new: bool,
}

impl Routed {
    pub fn new(empty: &Scene) -> Result<Self> {
        Ok(Self { router: Arc::new(Router::new(empty)?), parts: Vec::new(), is_new: true })
    }

    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// Gives these parts these obstacles, or none. If that fails or is interrupted, all stays as it was.
    pub fn update(&mut self, changed: Vec<(Part, Option<Obstacle>)>) -> Result<()> {
        let places: FxHashMap<Part, usize> = self.parts.iter().copied().zip(0..).collect();
        let before = &self.router.passages().world.obstacles;
        let (mut replace, mut add, mut added_parts, mut remove) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (part, obstacle) in changed {
            match (places.get(&part), obstacle) {
                (Some(&place), Some(obstacle)) if obstacle != before[place] => {
                    replace.push((place, obstacle))
                }
                (Some(&place), None) => remove.push(place),
                (None, Some(obstacle)) => {
                    add.push(obstacle);
                    added_parts.push(part);
                }
                _ => {}
            }
        }
        if !(replace.is_empty() && add.is_empty() && remove.is_empty()) {
            self.router = Arc::new(self.router.edited(&replace, &add, &remove)?);
            remove.sort_unstable();
            self.parts.retain(|part| remove.binary_search(&places[part]).is_err());
            self.parts.extend(added_parts);
        }
        self.is_new = false;
        Ok(())
    }
}
