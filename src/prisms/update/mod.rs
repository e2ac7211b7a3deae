//! The gates and cells of a world in which some obstacles have changed.
//!
//! In the plane, the gates in the `zone` round the change are found again from the few obstacles there. That part is
//! triangulated again, and spliced into a copy of the rest. In other scenes a change can reach any gate, so
//! all are found afresh, and over prisms only the tree of the obstacles is kept.

#[cfg(test)]
mod tests;
mod zone;

use std::sync::{Arc, OnceLock};

use super::cells::Regions;
use super::gated_mesh::GatedMesh;
use super::terrain::Outlines;
use super::{Prisms, detect};
use crate::error::Result;
use crate::gate::{Gate, Solid};
use crate::geometry::Bounds;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::{Edge, Splice, Triangle};
use crate::limits;
use crate::scene::{Detection, Edit, GONE, Obstacle, Scene};

/// If more than one in this many obstacles or triangles change, preparing afresh is as quick.
const FEW: usize = 3;

impl Prisms {
    /// The prisms of `world`, which `edit` made from this one's. If only a part of the mesh was replaced, the splice
    /// says which.
    pub fn edited(
        &self,
        world: Arc<Scene>,
        edit: &Edit,
        detection: Detection,
    ) -> Result<(Self, Option<Splice>)> {
        let distances =
            |world| self.distances.get().map_or_else(OnceLock::new, |old| old.edited(world, edit).into());
        let patched = (detection == Detection::default()).then(|| self.patched(&world, edit)).flatten();
        let Some((space, splice, regions)) = patched else {
            world.validate_world()?;
            return Ok((Self { distances: distances(&world), ..Self::new(world.clone(), detection)? }, None));
        };
        let (space, regions) = (Arc::new(space), Arc::new(regions));
        let navmesh = Arc::new(self.navmesh().spliced(space.clone(), &splice)).into();
        Ok((
            Self { distances: distances(&world), world: world.clone(), space, regions, navmesh },
            Some(splice),
        ))
    }

    /// `None` if the change is not local, or not valid.
    fn patched(&self, world: &Scene, edit: &Edit) -> Option<(GatedMesh, Splice, Regions)> {
        let (terrain, mesh) = (&self.space.terrain, &self.space.terrain.mesh);
        let new = world.world_with(edit.new.iter().map(|&index| world.obstacles[index].clone()).collect());
        let gone = self.world.obstacles.iter().zip(&edit.renumbered).filter(|(_, index)| **index == GONE);
        let extents: Vec<_> =
            gone.map(|(obstacle, _)| obstacle).chain(&new.obstacles).map(Obstacle::extent).collect();
        let is_local = !world.is_spatial() && FEW * FEW * extents.len() <= world.obstacles.len();
        if !is_local || new.validate_world().is_err() || world.corner_count() > limits::CORNERS {
            return None;
        }
        let zones: Vec<_> = extents.into_iter().map(|extent| zone::around(&self.space, extent)).collect();
        // A gate's foot cuts the triangle behind its face too.
        let behind = |edge: Edge| mesh.twin(edge).filter(|_| terrain.rises(edge)).map(Edge::triangle);
        let with_backs =
            |&triangle: &Triangle| triangle.edges().into_iter().filter_map(behind).chain([triangle]);
        let regions: Vec<_> = zones.iter().map(|zone| ascending(zone.iter().flat_map(with_backs))).collect();
        let (zone, region) =
            (ascending(zones.into_iter().flatten()), ascending(regions.iter().flatten().copied()));
        if FEW * region.len() > mesh.triangles().len() {
            return None;
        }
        let owners = zone::owners(terrain, &zone).into_iter().map(|owner| edit.renumbered[owner]);
        let indices = ascending(owners.filter(|&index| index != GONE).chain(self.meeting(world, &regions)));
        let near =
            world.world_with(indices.iter().map(|&index| world.obstacles[index as usize].clone()).collect());

        let (unmade, made) = self.gates_in(&zone, &near, &indices)?;
        let patch = terrain.patch(&region, &near, &made)?;
        let (terrain, splice) = terrain.spliced(&region, &patch, [&edit.renumbered, &indices]);
        let (gates, [kept, added]) = merged(&self.space.gates, &unmade, made, &edit.renumbered);
        let mut gate_on: Vec<_> =
            patch.gate_on.iter().map(|gate| gate.map(|gate| added[gate as usize])).collect();
        for &(ours, theirs) in &patch.seam {
            gate_on[theirs] = self.space.gate_on(ours).map(|gate| kept[gate as usize]);
        }
        let space = self.space.spliced(terrain, gates, &splice, &kept, &gate_on);
        let cells = self.regions.spliced(&space, &region, &splice);
        Some((space, splice, cells))
    }

    /// The obstacles of `world` that may reach into one of the triangles of the `regions`.
    fn meeting(&self, world: &Scene, regions: &[Vec<Triangle>]) -> Vec<u32> {
        let mesh = &self.space.terrain.mesh;
        let extent =
            |&triangle: &Triangle| Bounds::around(mesh.corners(triangle)).grown(mesh.bounds.stand_off());
        let groups = regions.iter().map(|region| region.iter().map(extent).collect::<Vec<_>>());
        let groups: Vec<_> = groups
            .map(|parts| (Bounds::around(parts.iter().flat_map(|part| [part.min, part.max])), parts))
            .collect();
        let is_near = |own: Bounds| {
            groups.iter().any(|(whole, parts)| whole.meets(&own) && parts.iter().any(|part| part.meets(&own)))
        };
        (0..)
            .zip(&world.obstacles)
            .filter(|(_, obstacle)| is_near(obstacle.extent()))
            .map(|(index, _)| index)
            .collect()
    }

    /// The indices of the gates within a zone, and the gates that take their place, in order. `near` has the obstacles
    /// at the new `indices`. `None` if a new gate crosses one that bounds the zone, which takes a tie.
    fn gates_in(&self, zone: &[Triangle], near: &Scene, indices: &[u32]) -> Option<(Vec<u32>, Vec<Gate>)> {
        let (space, mesh) = (&self.space, &self.space.terrain.mesh);
        let is_in_zone = |triangle: Triangle| zone.binary_search(&triangle).is_ok();
        let on_edges = |is_within: bool| {
            let is_wanted =
                |&edge: &Edge| mesh.twin(edge).is_some_and(|twin| is_in_zone(twin.triangle())) == is_within;
            ascending(
                zone.iter()
                    .flat_map(|triangle| triangle.edges())
                    .filter(is_wanted)
                    .filter_map(|edge| space.gate_on(edge)),
            )
        };
        let (within, bounding, moved) =
            (on_edges(true), on_edges(false), 2.0 * MERGING * mesh.bounds.touching());
        let mut made = Vec::new();
        for (mut gate, _) in detect::fast(&Outlines::of(near).terrain().ok()?) {
            let is_same = |&old: &u32| {
                let old = &space.gates[old as usize];
                old.middle().distance(gate.middle()) <= moved
                    && old.ends().iter().any(|end| end.distance(gate.a) <= moved)
            };
            match [0.25, 0.75].map(|share| is_in_zone(mesh.locate(gate.a.lerp(gate.b, share)))) {
                [false, false] => {}
                _ if bounding.iter().any(is_same) => {}
                [true, true] => {
                    gate.between = gate.between.map(|solid| renumbered(solid, indices));
                    made.push(gate);
                }
                _ => return None,
            }
        }
        within.iter().all(|gate| bounding.binary_search(gate).is_err()).then_some((within, made))
    }
}

fn ascending<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

fn renumbered(solid: Solid, indices: &[u32]) -> Solid {
    if let Solid::Obstacle(index) = solid { Solid::Obstacle(indices[index] as usize) } else { solid }
}

/// The gates in order of place, with the new index of each `old` one and of each that was `made`.
fn merged(old: &[Gate], unmade: &[u32], made: Vec<Gate>, obstacles: &[u32]) -> (Arc<[Gate]>, [Vec<u32>; 2]) {
    let count = old.len() - unmade.len() + made.len();
    let (mut kept, mut added) = (vec![GONE; old.len()], Vec::new());
    let (mut unmade, mut made) = (unmade.iter().peekable(), made.into_iter().peekable());
    let mut old = (0..).zip(old).filter(|(index, _)| unmade.next_if_eq(&index).is_none()).peekable();
    let gates = (0..count as u32).map(|place| {
        let is_next = |(_, gate): &(u32, &Gate)| made.peek().is_none_or(|made| gate.total_cmp(made).is_le());
        if let Some((index, gate)) = old.next_if(is_next) {
            kept[index as usize] = place;
            return Gate {
                between: gate.between.map(|solid| renumbered(solid, obstacles)),
                ring: None,
                floor: None,
                ..*gate
            };
        }
        added.push(place);
        made.next().expect("the gates were counted")
    });
    (gates.collect(), [kept, added])
}
