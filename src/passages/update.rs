//! The gates and cells of a world in which some obstacles have changed.

use super::Passages;
use crate::error::{Result, ensure};
use crate::scene::Obstacle;

impl Passages {
    /// Those of the same world with some obstacles replaced, without those at the indices in `remove`, and with `add`
    /// after the rest.
    pub(crate) fn edited(
        &self,
        replace: &[(usize, Obstacle)],
        add: &[Obstacle],
        remove: &[usize],
    ) -> Result<Self> {
        let (count, mut removed) = (self.world.obstacles.len(), remove.to_vec());
        removed.sort_unstable();
        for (place, &index) in removed.iter().enumerate() {
            ensure!(index < count, "there is no obstacle {index} to remove; the scene has {count}");
            ensure!(removed.get(place + 1) != Some(&index), "obstacle {index} is to be removed twice");
        }
        let (mut world, mut indices) = (self.world.clone(), 0..);
        for (index, obstacle) in replace {
            world.obstacles[*index] = obstacle.clone();
        }
        world
            .obstacles
            .retain(|_| indices.next().is_some_and(|index| removed.binary_search(&index).is_err()));
        world.obstacles.extend_from_slice(add);
        Self::new(&world, self.detection)
    }
}
