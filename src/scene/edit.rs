//! Adding, removing and replacing a world's obstacles, with a record of what became of each.

use super::{Obstacle, Scene};
use crate::error::{Result, ensure};

/// The new index of what has none.
pub(crate) const GONE: u32 = u32::MAX;

/// What has become of a world's obstacles.
pub(crate) struct Edit {
    /// The new index of each old obstacle; [`GONE`] for one that was removed or replaced.
    pub renumbered: Vec<u32>,
    /// The indices of the new obstacles.
    pub new: Vec<usize>,
}

impl Edit {
    /// The same world with some obstacles replaced, without those at the indices in `remove`, and with `add` after the
    /// rest.
    pub fn apply(
        before: &Scene,
        replace: &[(usize, Obstacle)],
        add: &[Obstacle],
        remove: &[usize],
    ) -> Result<(Scene, Self)> {
        let old = &before.obstacles;
        let mut staying: Vec<_> = old.iter().map(Some).collect();
        for (index, obstacle) in replace {
            staying[*index] = Some(obstacle);
        }
        for &index in remove {
            ensure!(index < old.len(), "there is no obstacle {index} to remove; the scene has {}", old.len());
            ensure!(staying[index].take().is_some(), "obstacle {index} is to be removed twice");
        }
        let mut edit = Self { renumbered: vec![GONE; old.len()], new: Vec::new() };
        let mut world = before.world_with(Vec::with_capacity(old.len() + add.len()));
        for (index, obstacle) in staying.into_iter().chain(add.iter().map(Some)).enumerate() {
            let Some(obstacle) = obstacle else { continue };
            match old.get(index).is_some_and(|old| std::ptr::eq(old, obstacle)) {
                true => edit.renumbered[index] = world.obstacles.len() as u32,
                false => edit.new.push(world.obstacles.len()),
            }
            world.obstacles.push(obstacle.clone());
        }
        Ok((world, edit))
    }
}
