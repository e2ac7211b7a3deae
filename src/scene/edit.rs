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

#[cfg(feature = "bevy")]
impl Edit {
    /// What turns one list into the other. An obstacle stays if the new list has an equal one, in the same order among
    /// those that stay, however many have come or gone before it.
    pub fn between(old: &[Obstacle], new: &[Obstacle]) -> Self {
        let place = |obstacle: &Obstacle| {
            let (extent, base) = (obstacle.extent(), obstacle.base.unwrap_or_default());
            [extent.min.x, extent.min.y, extent.max.x, extent.max.y, base].map(f64::to_bits)
        };
        let mut by_place = rustc_hash::FxHashMap::<_, Vec<usize>>::default();
        for (index, obstacle) in old.iter().enumerate() {
            by_place.entry(place(obstacle)).or_default().push(index);
        }
        let (mut edit, mut next) = (Self { renumbered: vec![GONE; old.len()], new: Vec::new() }, 0);
        for (index, obstacle) in new.iter().enumerate() {
            let there = by_place.get(&place(obstacle)).map_or(&[][..], Vec::as_slice);
            let later = &there[there.partition_point(|&was| was < next)..];
            match later.iter().find(|&&was| old[was] == *obstacle) {
                Some(&was) => (edit.renumbered[was], next) = (index as u32, was + 1),
                None => edit.new.push(index),
            }
        }
        edit
    }
}

#[cfg(all(test, feature = "bevy"))]
mod tests {
    use super::*;

    #[test]
    fn obstacles_stay_when_one_before_them_goes_comes_or_moves() {
        let at = |x: f64| Obstacle::new([(x, 0.0), (x + 1.0, 0.0), (x, 1.0)]);
        let between = |old: &[f64], new: &[f64]| {
            let [old, new] = [old, new].map(|list| list.iter().copied().map(at).collect::<Vec<_>>());
            let edit = Edit::between(&old, &new);
            (edit.renumbered, edit.new)
        };
        assert_eq!(between(&[0.0, 2.0, 4.0], &[2.0, 4.0]), (vec![GONE, 0, 1], vec![]));
        assert_eq!(between(&[2.0, 4.0], &[0.0, 2.0, 4.0]), (vec![1, 2], vec![0]));
        assert_eq!(between(&[0.0, 2.0, 2.0], &[1.0, 2.0, 2.0]), (vec![GONE, 1, 2], vec![0]));
    }
}
