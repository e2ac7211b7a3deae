//! Obstacles that stand on the ground: footprints in the plane, or prisms with a height.

pub(crate) mod cells;
pub(crate) mod clearance;
pub(crate) mod compound;
pub(crate) mod detect;
pub(crate) mod distances;
mod ends;
pub(crate) mod explain;
pub(crate) mod gated_mesh;
pub(crate) mod inflate;
pub(crate) mod navmesh;
pub(crate) mod study;
pub(crate) mod terrain;
mod update;
#[cfg(test)]
mod validate;
