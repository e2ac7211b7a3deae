//! Floors that hang together, cut into sheets that do not lie over themselves.
//!
//! A group of pieces that lies over itself, as the two ends of a spiral ramp do, is cut in two by a line along an axis,
//! and each half is grouped again. The line is at no round number, so it crosses walls and never runs along one. Both
//! halves keep a margin beyond it while their outlines are worked out, so those agree where they meet.

use std::collections::BTreeMap;

use super::shapes::Shapes;
use super::{Limits, Piece, range_of};
use crate::geometry::box_tree::ExtentTree;
use crate::geometry::convex::{self, Convex};
use crate::geometry::sets::Sets;
use crate::geometry::vector::Extent;
use crate::geometry::{Bounds, Point};
use crate::interrupt::checkpoint;
use crate::parallel::in_parallel;

/// Where a group is cut, as a share of its length.
const CUT_AT: f64 = 0.487_139_265;

/// Facets that are cut at once. The lists of all their pieces would take as much memory again.
const LOT: usize = 50_000;

/// A part of the floors that is a planar scene as seen from above.
pub(crate) struct Sheet {
    /// It ends at this rectangle. Beyond a side that is not the world's, other sheets go on.
    pub tile: Bounds,
    /// Where the robot's centre could be if it had no radius. That is on their left.
    pub rings: Vec<Vec<Point>>,
    /// They give its heights, and reach under its walls and a little beyond its tile.
    pub pieces: Vec<Piece>,
}

impl Shapes {
    pub fn sheets(&self) -> Vec<Sheet> {
        let mut pieces = Vec::with_capacity(self.facets.len());
        for lot in self.facets.chunks(LOT) {
            pieces.extend(in_parallel(lot, None, |facet| self.pieces_of(facet)).into_iter().flatten());
        }
        let (mut pending, mut sheets) = (vec![(self.bounds, pieces)], Vec::new());
        while let Some((tile, pieces)) = pending.pop() {
            for (pieces, overlaps) in groups(pieces, &self.limits) {
                match overlaps {
                    true => pending.extend(halves(tile, &pieces, &self.limits)),
                    false => sheets.push(Sheet { tile, rings: Vec::new(), pieces }),
                }
            }
        }
        let outlines = in_parallel(&sheets, None, |sheet| sheet.outline(&self.limits));
        for (sheet, rings) in sheets.iter_mut().zip(outlines) {
            sheet.rings = rings;
            sheet.pieces.iter_mut().for_each(|piece| piece.walls = Vec::new());
        }
        sheets.retain(|sheet| !sheet.rings.is_empty());
        sheets
    }
}

/// How far one piece is above another at least and at most, where they are within a gap as seen from above.
fn rise_at_contact(one: &Piece, other: &Piece, limits: &Limits) -> Option<[f64; 2]> {
    if convex::are_apart(&one.outline, &other.outline, 2.0 * limits.reach()) {
        return None;
    }
    let contact = convex::intersection(&other.outline, &convex::grown(&one.outline, limits.reach()));
    (!contact.is_empty())
        .then(|| range_of(contact.iter().map(|&at| other.plane.z_at(at) - one.plane.z_at(at))))
}

/// The pieces in groups that steps join, each with whether it lies over itself. Walls are ignored, which can only
/// cause a needless cut.
fn groups(pieces: Vec<Piece>, limits: &Limits) -> Vec<(Vec<Piece>, bool)> {
    let extents: Vec<_> = pieces.iter().map(Piece::extent).collect();
    let (tree, mut sets) = (ExtentTree::new(extents.iter().copied(), limits.skin), Sets::new(pieces.len()));
    let near = |index: usize, heights| {
        tree.meeting(Extent::over(extents[index].bounds().grown(limits.reach()), heights))
    };
    let rise = limits.step + 4.0 * limits.reach() * limits.gradient;
    for (index, piece) in pieces.iter().enumerate() {
        checkpoint();
        for other in near(index, [extents[index].min.z - rise, extents[index].max.z + rise])
            .filter(|&other| other < index)
        {
            let step = limits.step_between(&piece.plane, &pieces[other].plane) + limits.skin;
            if sets.find(index as u32) != sets.find(other as u32)
                && rise_at_contact(piece, &pieces[other], limits)
                    .is_some_and(|[low, high]| low <= step && high >= -step)
            {
                sets.join([index as u32, other as u32]);
            }
        }
    }
    let group_of: Vec<_> = (0..pieces.len() as u32).map(|index| sets.find(index) as usize).collect();
    let (mut tops, mut overlaps) = (vec![f64::NEG_INFINITY; pieces.len()], vec![false; pieces.len()]);
    group_of.iter().zip(&extents).for_each(|(&group, extent)| tops[group] = tops[group].max(extent.max.z));
    // Where two floors side by side differ by less than the robot's height, the upper is a wall on the lower.
    let apart = limits.between_floors().midpoint(limits.height);
    for (index, (piece, &group)) in pieces.iter().zip(&group_of).enumerate() {
        checkpoint();
        let heights = [extents[index].min.z + apart - rise, tops[group]];
        let is_over = |other: usize| {
            group_of[other] == group
                && rise_at_contact(piece, &pieces[other], limits).is_some_and(|[_, high]| high >= apart)
        };
        overlaps[group] = overlaps[group] || heights[0] <= heights[1] && near(index, heights).any(is_over);
    }
    drop((tree, extents));
    // From the end of the list, so that its memory can be given back as the groups take theirs.
    let (mut groups, mut pieces) = (BTreeMap::<_, Vec<_>>::new(), pieces);
    while let Some(piece) = pieces.pop() {
        groups.entry(group_of[pieces.len()]).or_default().push(piece);
        if pieces.len().is_multiple_of(LOT) {
            pieces.shrink_to_fit();
        }
    }
    groups.into_iter().map(|(group, pieces)| (pieces, overlaps[group])).collect()
}

/// A tile cut across its pieces' longer side. None are left of one that is as small as a gap, as at the very axis of a
/// spiral stair.
fn halves(tile: Bounds, pieces: &[Piece], limits: &Limits) -> Vec<(Bounds, Vec<Piece>)> {
    let used =
        Bounds::around(pieces.iter().flat_map(|piece| &piece.outline).map(|&corner| tile.clamp(corner)));
    let (cut, mut tiles) = (used.min.lerp(used.max, CUT_AT), [tile; 2]);
    match used.size() {
        size if size.x.max(size.y) < limits.gap => return Vec::new(),
        size if size.x > size.y => (tiles[0].max.x, tiles[1].min.x) = (cut.x, cut.x),
        _ => (tiles[0].max.y, tiles[1].min.y) = (cut.y, cut.y),
    }
    let within = |tile: Bounds| {
        let with_margin = tile.grown(1.5 * limits.reach());
        let part = |piece: &Piece| {
            let outline = convex::intersection(&piece.outline, &with_margin.corners());
            let is_near = |wall: &&Convex| Bounds::around(wall.iter().copied()).meets(&with_margin);
            (outline.len() >= 3).then(|| Piece {
                outline,
                walls: piece.walls.iter().filter(is_near).cloned().collect(),
                ..*piece
            })
        };
        (tile, pieces.iter().filter_map(part).collect())
    };
    tiles.map(within).into()
}

impl Sheet {
    fn outline(&self, limits: &Limits) -> Vec<Vec<Point>> {
        let grid = limits.grid;
        let floor = grid.union(self.pieces.iter().map(|piece| piece.outline.iter().copied()));
        let walls =
            grid.union(self.pieces.iter().flat_map(|piece| &piece.walls).map(|wall| wall.iter().copied()));
        let used = Bounds::around(self.pieces.iter().flat_map(|piece| piece.outline.iter().copied()));
        let is_cut = !self.tile.contains(used.min) || !self.tile.contains(used.max);
        let beyond = is_cut.then(|| grid.frame(self.tile.grown(4.0 * limits.reach()), self.tile));
        let free = floor.closed(limits.gap, limits.skin).without([walls].into_iter().chain(beyond));
        let rounding = limits.skin / 1e4;
        let snapped = |value: f64, sides: [f64; 2]| {
            sides.into_iter().find(|side| (side - value).abs() <= rounding).unwrap_or(value)
        };
        let (Bounds { min, max }, mut rings) =
            (self.tile, Vec::from_iter(free.pieces(limits.skin / 16.0).flatten()));
        for corner in rings.iter_mut().flatten() {
            *corner = Point::new(snapped(corner.x, [min.x, max.x]), snapped(corner.y, [min.y, max.y]));
        }
        rings
    }
}
