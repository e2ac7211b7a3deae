//! The pieces into which gates cut the ground.

use super::gated_mesh::GatedMesh;
use crate::gate::Cell;
use crate::geometry::mesh::{Edge, Splice, Triangle, with_capacity_for};
use crate::space::Site;

/// Triangles grouped by flood fill.
pub(crate) struct Regions {
    of: Vec<Option<u32>>,
    pub count: usize,
}

impl Regions {
    /// The triangles no taller than `height`, joined across the edges that are `open`.
    pub fn flood(space: &GatedMesh, height: f64, open: impl Fn(Edge) -> bool) -> Self {
        let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
        let (mut of, mut count, mut pending) = (mesh.per_triangle(None), 0, Vec::new());
        for seed in mesh.triangles() {
            if of[seed].is_some() || terrain.height(seed) > height {
                continue;
            }
            of[seed] = Some(count);
            pending.push(seed);
            while let Some(triangle) = pending.pop() {
                for next in
                    triangle.edges().into_iter().filter(|&edge| open(edge)).filter_map(|edge| mesh.twin(edge))
                {
                    if of[next.triangle()].is_none() && terrain.height(next.triangle()) <= height {
                        of[next.triangle()] = Some(count);
                        pending.push(next.triangle());
                    }
                }
            }
            count += 1;
        }
        Self { of, count: count as usize }
    }

    /// The cells of a `space` in which the triangles of `region` were replaced. Every cell there lay wholly within it.
    pub(crate) fn spliced(&self, space: &GatedMesh, region: &[Triangle], splice: &Splice) -> Self {
        let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
        let mut unused: Vec<_> = region.iter().filter_map(|&triangle| self.of[triangle]).collect();
        unused.sort_unstable_by(|one, other| other.cmp(one));
        unused.dedup();
        let (mut of, mut count, mut pending) =
            (with_capacity_for(&self.of, splice.most_added()), self.count as u32, Vec::new());
        splice.apply(&mut of, |_, _| [None]);
        for &(_, seed) in splice.placed.iter().filter(|&&(_, seed)| terrain.is_free(seed)) {
            if of[seed].is_some() {
                continue;
            }
            let cell = unused.pop().unwrap_or(count);
            count = count.max(cell + 1);
            pending.push(seed);
            while let Some(triangle) = pending.pop() {
                if terrain.is_free(triangle) && of[triangle].replace(cell).is_none() {
                    let exits = triangle.edges().into_iter().filter(|&edge| space.gate_on(edge).is_none());
                    pending.extend(exits.filter_map(|edge| mesh.twin(edge)).map(Edge::triangle));
                }
            }
        }
        // Keep the numbers contiguous: the highest-numbered cells move into those that are still unused.
        let last = count - unused.len() as u32;
        let mut holes = unused.iter().rev().copied();
        let numbers: Vec<_> =
            (last..count).map(|cell| if unused.contains(&cell) { None } else { holes.next() }).collect();
        if !numbers.is_empty() {
            for cell in &mut of {
                if let Some(beyond) = cell.and_then(|cell| cell.checked_sub(last)) {
                    *cell = numbers[beyond as usize];
                }
            }
        }
        Self { of, count: last as usize }
    }

    pub fn cells(space: &GatedMesh) -> Self {
        Self::flood(space, 0.0, |edge| space.gate_on(edge).is_none())
    }

    /// Whether a triangle is in a region that holds both a start and a goal.
    pub fn joining(self, ends: [&[Site]; 2]) -> impl Fn(Triangle) -> bool + use<> {
        let [mut shared, at_goal] =
            ends.map(|sites| Vec::from_iter(sites.iter().map(|site| self.of(site.triangle()))));
        shared.retain(|region| region.is_some() && at_goal.contains(region));
        move |triangle| shared.contains(&self.of(triangle))
    }

    #[inline]
    pub fn of(&self, triangle: Triangle) -> Option<usize> {
        self.of[triangle].map(|region| region as usize)
    }
}

/// `count` cells, each made of the triangles that `cell_of` gives to it.
pub(crate) fn describe(
    space: &GatedMesh,
    count: usize,
    cell_of: impl Fn(Triangle) -> Option<usize>,
) -> Vec<Cell> {
    let mesh = &space.terrain.mesh;
    let mut cells = vec![Cell::default(); count];
    for (triangle, index) in mesh.triangles().filter_map(|triangle| Some((triangle, cell_of(triangle)?))) {
        let cell = &mut cells[index];
        cell.area += mesh.area(triangle);
        cell.gates.extend(
            triangle.edges().into_iter().filter_map(|edge| space.gate_on(edge)).map(|gate| gate as usize),
        );
        cell.virtual_sides.extend(space.gates_over(triangle).map(|gate| gate as usize));
    }
    for list in cells.iter_mut().flat_map(|cell| [&mut cell.gates, &mut cell.virtual_sides]) {
        list.sort_unstable();
        list.dedup();
    }
    cells
}
