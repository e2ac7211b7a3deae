//! From sheets to one mesh. Where two sheets meet on the line that cut them apart, their outlines share a *seam*.

use rustc_hash::FxHashMap;

use super::heights::{Relief, Seam};
use crate::error::{Error, Result};
use crate::geometry::mesh::{Edge, Mesh, Triangle};
use crate::geometry::{Bounds, Point, polygon, region};
use crate::parallel::in_parallel;
use crate::scene::floors::{Limits, Sheet};

/// A side of a sheet's outline that lies on a side of its tile.
struct Opening {
    sheet: usize,
    /// Whether the line runs along y, and the bits of its other coordinate.
    line: (bool, u64),
    /// Where it begins and ends along the line. Those that meet run opposite ways.
    span: [f64; 2],
}

impl Opening {
    fn point(&self, along: f64) -> Point {
        let across = f64::from_bits(self.line.1);
        if self.line.0 { Point::new(across, along) } else { Point::new(along, across) }
    }

    fn range(&self) -> [f64; 2] {
        [self.span[0].min(self.span[1]), self.span[0].max(self.span[1])]
    }
}

type Key = (usize, [[u64; 2]; 2]);

fn key(sheet: usize, ends: [Point; 2]) -> Key {
    (sheet, ends.map(|end| [end.x.to_bits(), end.y.to_bits()]))
}

/// The mesh, the sheets' heights and seams, and a sheet at each vertex.
pub(super) fn stitched(
    sheets: Vec<Sheet>,
    bounds: Bounds,
    limits: &Limits,
) -> Result<(Mesh, Vec<Relief>, Vec<u32>)> {
    let (mut outlines, mut reliefs): (Vec<_>, Vec<_>) = sheets
        .into_iter()
        .map(|Sheet { tile, rings, pieces }| (rings, Relief::new(tile, pieces, limits)))
        .unzip();
    let openings = openings(&mut outlines, &reliefs, bounds, limits);
    let mut cuts = FxHashMap::<Key, Vec<Point>>::default();
    for line in openings.chunk_by(|one, other| one.line == other.line) {
        for (place, one) in line.iter().enumerate() {
            crate::interrupt::checkpoint();
            for other in line[place + 1..].iter().take_while(|other| other.range()[0] < one.range()[1]) {
                let shared = [other.range()[0], one.range()[1].min(other.range()[1])];
                let z_of =
                    |opening: &Opening| reliefs[opening.sheet].z_at(one.point(shared[0].midpoint(shared[1])));
                let may_meet = (one.span[0] < one.span[1]) != (other.span[0] < other.span[1])
                    && reliefs[one.sheet].heights[0] < reliefs[other.sheet].heights[1] + limits.height
                    && reliefs[other.sheet].heights[0] < reliefs[one.sheet].heights[1] + limits.height;
                if !may_meet || (z_of(one) - z_of(other)).abs() > limits.step {
                    continue;
                }
                for (own, beyond) in [(one, other), (other, one)] {
                    let mut ends = shared.map(|along| own.point(along));
                    if own.span[0] > own.span[1] {
                        ends.reverse();
                    }
                    cuts.entry(key(own.sheet, own.span.map(|along| own.point(along))))
                        .or_default()
                        .extend(ends);
                    reliefs[own.sheet].seams.push(Seam { ends, beyond: beyond.sheet as u32 });
                }
            }
        }
    }
    let numbered: Vec<_> = outlines.iter().enumerate().collect();
    let meshes = in_parallel(&numbered, None, |&(sheet, rings)| {
        let with_cuts = |side @ [from, _]: [Point; 2]| {
            let mut corners = cuts.get(&key(sheet, side)).cloned().unwrap_or_default();
            corners.sort_by(|one, other| one.distance(from).total_cmp(&other.distance(from)));
            [from].into_iter().chain(corners)
        };
        let rings = rings
            .iter()
            .map(|ring| polygon::without_repeats(polygon::sides(ring).flat_map(with_cuts).collect()));
        region::triangulated(&rings.collect::<Vec<_>>(), bounds.touching())
    });

    let (mut triangles, mut sheet_of, mut twins, mut borders) =
        (Vec::new(), Vec::new(), Vec::new(), FxHashMap::default());
    for (sheet, own) in meshes.into_iter().enumerate() {
        let (mesh, is_inside) = own?;
        let mut numbers = mesh.per_triangle(Triangle(0));
        for triangle in mesh.triangles().filter(|&triangle| is_inside[triangle]) {
            numbers[triangle] = Triangle(triangles.len() as u32);
            triangles.push(mesh.corners(triangle));
            sheet_of.push(sheet as u32);
        }
        let renumbered = |edge: Edge| numbers[edge.triangle()].edges()[edge.0 as usize % 4];
        for edge in mesh.edges().filter(|edge| is_inside[edge.triangle()]) {
            match mesh.twin(edge).filter(|twin| is_inside[twin.triangle()]) {
                Some(twin) => twins.extend((edge < twin).then(|| [edge, twin].map(renumbered))),
                None if reliefs[sheet].seams.is_empty() => {}
                None => drop(borders.insert(key(sheet, mesh.segment(edge)), renumbered(edge))),
            }
        }
    }
    for (sheet, relief) in reliefs.iter_mut().enumerate() {
        // One that rounding has kept out of a triangulation stays a wall, on both sides.
        relief.seams.retain(|&Seam { ends: [from, to], beyond }| {
            let pair =
                [key(sheet, [from, to]), key(beyond as usize, [to, from])].map(|key| borders.get(&key));
            let [Some(&own), Some(&other)] = pair else { return false };
            twins.push([own, other]);
            true
        });
    }
    let (mesh, sources) = Mesh::layered(bounds, &triangles, &twins)
        .ok_or_else(|| Error::Internal("the floors could not be joined into one mesh".into()))?;
    Ok((mesh, reliefs, sources.into_iter().map(|triangle| sheet_of[triangle as usize]).collect()))
}

/// By line, and then by where they begin. Ends that only rounding parts are first made one, in the outlines too.
fn openings(
    outlines: &mut [Vec<Vec<Point>>],
    reliefs: &[Relief],
    bounds: Bounds,
    limits: &Limits,
) -> Vec<Opening> {
    let on_tile = |sheet: usize, [from, to]: [Point; 2]| {
        let Bounds { min, max } = reliefs[sheet].tile;
        let is_cut = |[one, other]: [f64; 2], sides: [f64; 2], world: [f64; 2]| {
            one == other && sides.contains(&one) && !world.contains(&one)
        };
        if is_cut([from.x, to.x], [min.x, max.x], [bounds.min.x, bounds.max.x]) {
            return Some(Opening { sheet, line: (true, from.x.to_bits()), span: [from.y, to.y] });
        }
        is_cut([from.y, to.y], [min.y, max.y], [bounds.min.y, bounds.max.y]).then_some(Opening {
            sheet,
            line: (false, from.y.to_bits()),
            span: [from.x, to.x],
        })
    };
    let all = |outlines: &[Vec<Vec<Point>>]| {
        let sides = outlines.iter().enumerate().flat_map(|(sheet, rings)| {
            rings.iter().flat_map(|ring| polygon::sides(ring)).filter_map(move |side| on_tile(sheet, side))
        });
        let mut openings: Vec<_> = sides.filter(|opening| opening.span[0] != opening.span[1]).collect();
        openings.sort_by(|one, other| {
            one.line.cmp(&other.line).then(one.range()[0].total_cmp(&other.range()[0]))
        });
        openings
    };
    let mut moved = FxHashMap::default();
    for line in all(outlines).chunk_by(|one, other| one.line == other.line) {
        let mut ends: Vec<_> = line.iter().flat_map(|opening| opening.span).collect();
        ends.sort_by(f64::total_cmp);
        for same in ends.chunk_by(|one, other| other - one <= limits.skin / 64.0) {
            let bits = |along: f64| key(0, [line[0].point(along); 2]);
            moved.extend(
                same.iter()
                    .filter(|&&along| along != same[0])
                    .map(|&along| (bits(along), line[0].point(same[0]))),
            );
        }
    }
    for corner in outlines.iter_mut().flatten().flatten().filter(|_| !moved.is_empty()) {
        *corner = moved.get(&key(0, [*corner; 2])).copied().unwrap_or(*corner);
    }
    all(outlines)
}
