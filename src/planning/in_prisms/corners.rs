//! For an objective that has no exact method: the best path over the obstacles' corners.

use std::f64::consts::PI;

use crate::error::{Result, ensure};
use crate::planning::query::PlanQuery;
use crate::planning::sampling::shortest::Adjacency;
use crate::prisms::gated_mesh::GatedMesh;
use crate::space::Site;

/// Where little blocks the view, every pair is a candidate, so more than this would take minutes.
const MOST_SITES: usize = 30_000;
/// A vertex at which an outline turns by a smaller angle is no corner.
const LEAST_TURN: f64 = 1e-6;

/// Sites, of which those that may see each other are joined.
pub(crate) struct Corners<'a> {
    space: &'a GatedMesh,
    query: &'a PlanQuery,
    /// In the order of their triangles.
    sites: Vec<Site>,
}

impl Adjacency for Corners<'_> {
    fn sites(&self) -> &[Site] {
        &self.sites
    }

    fn near(&self, vertex: Option<usize>) -> impl Iterator<Item = u32> {
        let (space, ceiling) = (self.space, self.query.free.passages.world.band().1);
        let eyes = vertex.map_or(&self.query.starts[..], |vertex| &self.sites[vertex..=vertex]);
        let mut seen = Vec::new();
        for eye in eyes {
            let is_open = |triangle| space.is_clear(triangle, ceiling);
            space.terrain.mesh.add_in_sight(eye.position.ground(), eye.triangle(), is_open, &mut seen);
        }
        seen.sort_unstable();
        seen.dedup();
        seen.into_iter().flat_map(|triangle| {
            let first = self.sites.partition_point(|site| site.triangle() < triangle);
            let within = self.sites[first..].iter().take_while(move |site| site.triangle() == triangle);
            within.zip(first as u32..).map(|(_, index)| index)
        })
    }

    fn is_near_goal(&self, _: usize) -> bool {
        true
    }
}

impl<'a> Corners<'a> {
    /// Sites just off each convex corner, at the heights of the ends and the ceiling. `known` is any path, and its
    /// corners make sure that one is found.
    pub fn new(space: &'a GatedMesh, query: &'a PlanQuery, known: &[Site]) -> Result<Self> {
        let free = &query.free;
        let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
        let mut levels = vec![query.start.z, query.goal.z, free.passages.world.band().1];
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let mut sites = known.to_vec();
        for (vertex, &z) in mesh.vertices().flat_map(|vertex| levels.iter().map(move |z| (vertex, z))) {
            let corner = mesh.point(vertex);
            let sectors = mesh.fan(vertex).filter(|out| space.is_clear(out.triangle(), z)).map(|out| {
                let [first, last] =
                    [mesh.origin(out.next()), mesh.apex(out)].map(|end| mesh.point(end) - corner);
                (first, first.angle_to(last))
            });
            let sectors: Vec<_> = sectors.collect();
            if terrain.peak_height(vertex) >= z
                && sectors.iter().map(|sector| sector.1).sum::<f64>() > PI + LEAST_TURN
            {
                // Not quite along the bisector, which on a regular grid would be an edge of the mesh.
                let inside = sectors
                    .into_iter()
                    .map(|(first, sweep)| first.unit().turned(0.49 * sweep) * free.stand_off());
                sites.extend(inside.filter_map(|offset| space.site((corner + offset).at(z))));
            }
        }
        Self::of(space, query, sites)
    }

    pub fn of(space: &'a GatedMesh, query: &'a PlanQuery, mut sites: Vec<Site>) -> Result<Self> {
        ensure!(
            sites.len() <= MOST_SITES,
            "the cells planner has no exact method for this objective, and the scene has too many corners to try them all; \
         use a sampling planner"
        );
        sites.sort_by_key(|site| site.triangle());
        Ok(Self { space, query, sites })
    }
}
