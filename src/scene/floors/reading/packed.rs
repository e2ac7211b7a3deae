//! A [`Reading`] as one line of a snapshot, so that another process chooses the same floors.

use super::{Choice, Chosen, Reading};
use crate::error::{Result, invalid};
use crate::scene::Scene;

/// The snapshot of the world as it was read, `must_assume`, and the fields of the [`Choice`].
type Packed = Option<(String, bool, Option<(bool, Option<f64>)>)>;

impl Scene {
    pub(in crate::scene) fn packed_reading(&self) -> String {
        let unedited = self.reading.0.as_ref().filter(|chosen| *chosen.made == *self.obstacles);
        let packed: Packed = unedited.map(|Chosen { world, choice, .. }| {
            let read = Self { reading: Reading::default(), ..world.scenes[0].clone() };
            (read.snapshot(), world.must_assume, choice.map(|own| (own.assumes_floor, own.plan_at)))
        });
        ron::to_string(&packed).expect("it is plain data")
    }

    pub(in crate::scene) fn unpack_reading(&mut self, line: &str) -> Result<()> {
        let packed: Packed =
            ron::from_str(line).map_err(|cause| invalid!("this is no snapshot of this version: {cause}"))?;
        let Some((read, must_assume, choice)) = packed else { return Ok(()) };
        let mut read = Self::from_snapshot(&read)?;
        let robot = read.ground_robot.ok_or_else(|| invalid!("the snapshot has floors but no robot"))?;
        read.drive(robot, read.storey, must_assume)?;
        let choice = choice.map(|(assumes_floor, plan_at)| Choice { assumes_floor, plan_at });
        let made = self.obstacles.as_slice().into();
        self.reading = Reading(read.reading.0.map(|chosen| Chosen { choice, made, ..chosen }));
        Ok(())
    }
}
