//! For an objective that has no exact method: the best path over the obstacles' corners.

use std::f64::consts::PI;

use crate::error::{Result, ensure};
use crate::planning::objective::Objective;
use crate::planning::query::PlanQuery;
use crate::planning::sampling::shortest::{Adjacency, ShortestOfBest, best_path};
use crate::prisms::gated_mesh::Site;

/// Where little blocks the view, every pair is a candidate, so more than this would take minutes.
const MOST_SITES: usize = 30_000;

/// Sites, of which those that may see each other are joined.
struct Corners<'a> {
    query: &'a PlanQuery,
    /// In the order of their triangles.
    sites: Vec<Site>,
}

impl Adjacency for Corners<'_> {
    fn sites(&self) -> &[Site] {
        &self.sites
    }

    fn near(&self, vertex: Option<usize>) -> impl Iterator<Item = u32> {
        let (space, ceiling) = (&self.query.free.space, self.query.free.passages.world.band().1);
        let eyes = vertex.map_or(&self.query.starts[..], |vertex| &self.sites[vertex..=vertex]);
        let mut seen = Vec::new();
        for eye in eyes {
            let is_open = |triangle| space.is_clear(triangle, ceiling);
            space.terrain.mesh.add_in_sight(eye.position.ground(), eye.triangle, is_open, &mut seen);
        }
        seen.sort_unstable();
        seen.dedup();
        seen.into_iter().flat_map(|triangle| {
            let first = self.sites.partition_point(|site| site.triangle < triangle);
            let within = self.sites[first..].iter().take_while(move |site| site.triangle == triangle);
            within.zip(first as u32..).map(|(_, index)| index)
        })
    }

    fn is_near_goal(&self, _: usize) -> bool {
        true
    }
}

/// So few sites that each may be tried with every other.
struct AllPairs(Vec<Site>);

impl Adjacency for AllPairs {
    fn sites(&self) -> &[Site] {
        &self.0
    }

    fn near(&self, _: Option<usize>) -> impl Iterator<Item = u32> {
        0..self.0.len() as u32
    }

    fn is_near_goal(&self, _: usize) -> bool {
        true
    }
}

/// `known` is any path; its corners make sure that one is found.
pub(crate) fn best_over_corners<O: Objective>(
    objective: &O,
    query: &PlanQuery,
    known: Vec<Site>,
) -> Result<Vec<Site>> {
    let (free, space) = (&query.free, &query.free.space);
    if let Some(volume) = free.volume() {
        let all = AllPairs([&known[..], &super::volume::corners_of_ways(volume, query)].concat());
        return Ok(
            best_path(&all, objective, query, &ShortestOfBest::Afterward).map_or(known, |(path, _)| path)
        );
    }
    let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
    let mut levels = vec![query.start.z, query.goal.z, free.passages.world.band().1];
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let mut sites = known.clone();
    for (vertex, &z) in mesh.vertices().flat_map(|vertex| levels.iter().map(move |z| (vertex, z))) {
        let corner = mesh.point(vertex);
        let sectors = mesh.fan(vertex).filter(|out| space.is_clear(out.triangle(), z)).map(|out| {
            let [first, last] = [mesh.origin(out.next()), mesh.apex(out)].map(|end| mesh.point(end) - corner);
            (first, first.angle_to(last))
        });
        let sectors: Vec<_> = sectors.collect();
        if terrain.peak_height(vertex) >= z && sectors.iter().map(|sector| sector.1).sum::<f64>() > PI + 1e-6
        {
            let inside = sectors
                .into_iter()
                .map(|(first, sweep)| first.unit().turned(0.49 * sweep) * free.stand_off());
            sites.extend(inside.filter_map(|offset| space.site((corner + offset).at(z))));
        }
    }
    ensure!(
        sites.len() <= MOST_SITES,
        "the cells planner has no exact method for this objective, and the scene has too many corners to try them all; \
         use a sampling planner"
    );
    sites.sort_by_key(|site| site.triangle);
    Ok(best_path(&Corners { query, sites }, objective, query, &ShortestOfBest::Afterward)
        .map_or(known, |(path, _)| path))
}
