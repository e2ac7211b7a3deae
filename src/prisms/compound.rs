//! The compound cells, which tile the world: the free cells, and the space above each footprint.

use rustc_hash::FxHashSet;

use super::Prisms;
use crate::gate::Cell;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::{Point, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CompoundCell {
    /// An index into [`Passages::cells`](crate::Passages::cells).
    Free(usize),
    /// An obstacle's index.
    Footprint(usize),
}

/// A compound cell's shape from above.
#[derive(Default)]
pub(crate) struct CellShape {
    pub triangles: Vec<[Point; 3]>,
    /// With the cell on their left, and each with the ground gate that it is part of.
    pub sides: Vec<([Point; 2], Option<usize>)>,
    /// The height of the ground or roof that it stands on.
    pub floor: f64,
}

impl Prisms {
    /// The free ground, as triangles with their cells' indices.
    pub(crate) fn cell_triangles(&self) -> impl Iterator<Item = (usize, [Point; 3])> {
        let mesh = &self.space.terrain.mesh;
        mesh.triangles().filter_map(|triangle| Some((self.regions.of(triangle)?, mesh.corners(triangle))))
    }

    /// The roofs within the bounds, as triangles with their obstacles' indices and heights.
    pub(crate) fn solid_triangles(&self) -> impl Iterator<Item = (usize, f64, [Point; 3])> {
        let terrain = &self.space.terrain;
        let roof = |triangle| {
            Some((terrain.owner(triangle)?, terrain.height(triangle), terrain.mesh.corners(triangle)))
        };
        terrain.mesh.triangles().filter_map(roof)
    }

    fn cell_of(&self, triangle: Triangle) -> Option<CompoundCell> {
        let footprint = || self.space.terrain.owner(triangle).map(CompoundCell::Footprint);
        self.regions.of(triangle).map(CompoundCell::Free).or_else(footprint)
    }

    fn is_side(&self, edge: Edge) -> bool {
        let beyond = self.space.terrain.mesh.twin(edge).and_then(|twin| self.cell_of(twin.triangle()));
        beyond != self.cell_of(edge.triangle())
    }

    /// One cell for each obstacle.
    pub fn footprint_cells(&self) -> Vec<Cell> {
        super::cells::describe(&self.space, self.world.obstacles.len(), |triangle| {
            self.space.terrain.owner(triangle)
        })
    }

    /// The sides of the free cells that are wanted, each with its cell on the left.
    pub fn cell_sides(&self, is_wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = [Point; 2]> {
        let mesh = &self.space.terrain.mesh;
        let is_free = move |edge: &Edge| self.regions.of(edge.triangle()).is_some_and(&is_wanted);
        mesh.edges().filter(is_free).filter(|&edge| self.is_side(edge)).map(|edge| mesh.segment(edge))
    }

    /// It spreads from a triangle of the cell, so the time depends on the cell's size alone.
    fn shape_from(&self, seeds: impl IntoIterator<Item = Triangle>) -> CellShape {
        let (terrain, mut shape) = (&self.space.terrain, CellShape::default());
        let (mut pending, mut seen): (Vec<_>, _) = (seeds.into_iter().collect(), FxHashSet::default());
        while let Some(triangle) = pending.pop() {
            if !seen.insert(triangle) {
                continue;
            }
            shape.triangles.push(terrain.mesh.corners(triangle));
            shape.floor = terrain.height(triangle);
            for edge in triangle.edges() {
                if self.is_side(edge) {
                    let gate = self.space.gate_on(edge).map(|gate| gate as usize);
                    shape.sides.push((terrain.mesh.segment(edge), gate));
                } else {
                    pending.extend(terrain.mesh.twin(edge).map(Edge::triangle));
                }
            }
        }
        shape
    }

    pub(crate) fn shape_of(&self, cell: CompoundCell) -> CellShape {
        self.shape_from(
            self.space.terrain.mesh.triangles().filter(|&triangle| self.cell_of(triangle) == Some(cell)),
        )
    }

    /// The cells that a path passes through, in the order in which it first enters them.
    pub(crate) fn cells_along(&self, points: &[Position]) -> Vec<(CompoundCell, CellShape)> {
        let (mesh, mut entered) = (&self.space.terrain.mesh, Vec::new());
        for pair in points.windows(2) {
            let line = [pair[0], pair[1]].map(Position::ground);
            let (first, highest) = (mesh.locate(line[0]), pair[0].z.max(pair[1].z));
            let mut triangles = vec![first];
            mesh.walk(line, first, None, |edge, _| {
                triangles.push(edge.triangle());
                true
            });
            // A path that grazes a wall is not above it.
            triangles.retain(|&triangle| self.space.terrain.height(triangle) <= highest);
            entered.extend(
                triangles.into_iter().filter_map(|triangle| Some((self.cell_of(triangle)?, triangle))),
            );
        }
        let mut seen = FxHashSet::default();
        entered.retain(|&(cell, _)| seen.insert(cell));
        entered.into_iter().map(|(cell, triangle)| (cell, self.shape_from([triangle]))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::polygon;
    use crate::{Detection, Passages, Scene};

    #[test]
    fn a_flight_over_a_wall_passes_its_footprint_cell_between_two_free_ones() {
        let text = "(version: 1, bounds: (min: (0, 0), max: (30, 10)), altitude: (0, 9),
            obstacles: [(footprint: [(14, 0), (16, 0), (16, 7), (14, 7)], height: 2)])";
        let passages = Passages::new(&Scene::from_ron(text).unwrap(), Detection::default()).unwrap();
        let cells = passages
            .prisms()
            .unwrap()
            .cells_along(&[Position::new(2.0, 3.0, 5.0), Position::new(28.0, 3.5, 5.0)]);
        let free = |x| CompoundCell::Free(passages.cell_at(Point::new(x, 3.0)).unwrap());
        let names: Vec<_> = cells.iter().map(|(cell, _)| *cell).collect();
        assert_eq!(names, [free(2.0), CompoundCell::Footprint(0), free(28.0)]);
        for (cell, shape) in cells {
            let area: f64 = shape.triangles.iter().map(|corners| polygon::signed_area(corners)).sum();
            assert!((area - passages.compound_cell(cell).unwrap().area).abs() < 1e-9);
            assert_eq!(shape.floor, if cell == CompoundCell::Footprint(0) { 2.0 } else { 0.0 });
        }
    }
}
