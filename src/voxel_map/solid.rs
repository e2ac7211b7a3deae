//! From chunks to obstacles.
//!
//! Every obstacle counts its voxels from the map's corner. So blocks that meet have exactly the same coordinates there,
//! and a block that stays is the same to the bit, which is how a volume knows that it has not changed.

use std::array::from_fn;

use super::UnseenSpace;
use super::chunk::{chunks_of, part_in, voxels_of};
use super::grid::{Grid, Index, Span};
use super::store::Store;
use crate::error::Result;
use crate::geometry::Position;
use crate::interrupt::checkpoint;
use crate::scene::{Body, Form, Obstacle, Voxels};

/// What an obstacle stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// The solid voxels of a chunk in which something has been seen.
    Chunk(Index),
    /// All the other chunks, if unseen space is blocked.
    Untouched,
}

/// The parts that may have changed, each with its obstacle, or `None` if it has no solid now.
pub(super) fn changed_parts(
    grid: &Grid,
    store: &Store,
    unseen: UnseenSpace,
    is_first: bool,
) -> Result<Vec<(Part, Option<Obstacle>)>> {
    let mut parts = Vec::new();
    if unseen == UnseenSpace::Blocked && (is_first || store.has_gained_or_lost()) {
        parts.push((Part::Untouched, of_untouched(grid, store)?));
    }
    for index in store.changed() {
        parts.push((Part::Chunk(index), of_chunk(grid, store, index, unseen)?));
    }
    Ok(parts)
}

fn of_chunk(grid: &Grid, store: &Store, index: Index, unseen: UnseenSpace) -> Result<Option<Obstacle>> {
    let (Some(chunk), voxels) = (store.get(index), part_in(index, grid.voxels)) else { return Ok(None) };
    let solid = chunk.solid(voxels, unseen);
    if solid.is_empty() {
        return Ok(None);
    }
    let is_solid = |voxel: [usize; 3]| solid.has(from_fn(|axis| voxels.first[axis] + voxel[axis] as u32));
    let merged = Voxels::from_grid(grid.side, voxels.size().map(|count| count as usize), is_solid)?;
    let ([x, y, z], blocks) = (voxels.first, merged.blocks().iter());
    let blocks = blocks.map(|&[i, j, k, nx, ny, nz]| [x + i, y + j, z + k, nx, ny, nz]).collect();
    let name = match unseen {
        UnseenSpace::Free => "occupied space",
        UnseenSpace::Blocked if chunk.occupied.is_empty() => Obstacle::UNKNOWN_SPACE,
        UnseenSpace::Blocked => "occupied or unknown space",
    };
    obstacle(grid, blocks, name).map(Some)
}

/// The map is halved until each piece is one chunk that is held, or has none. That takes a few blocks for each held
/// chunk however large the map is, and a new chunk splits only the block that it was in.
fn of_untouched(grid: &Grid, store: &Store) -> Result<Option<Obstacle>> {
    let mut blocks = Vec::new();
    let mut waiting = vec![(chunks_of(grid.voxels), store.held().collect::<Vec<_>>())];
    while let Some((span, held)) = waiting.pop() {
        checkpoint();
        if held.is_empty() {
            let voxels = voxels_of(span).within(grid.voxels);
            let ([i, j, k], [nx, ny, nz]) = (voxels.first, voxels.size());
            blocks.push([i, j, k, nx, ny, nz]);
        } else if (held.len() as u64) < span.count() {
            let [lower, upper] = halves(span);
            let (in_lower, in_upper) = held.into_iter().partition(|&chunk| lower.contains(chunk));
            waiting.extend([(lower, in_lower), (upper, in_upper)]);
        }
    }
    (!blocks.is_empty()).then(|| obstacle(grid, blocks, Obstacle::UNKNOWN_SPACE)).transpose()
}

/// Cut across the longest side.
fn halves(span: Span) -> [Span; 2] {
    let size = span.size();
    let axis = (0..3).max_by_key(|&axis| size[axis]).unwrap_or_default();
    let (mut lower, mut upper, middle) = (span, span, span.first[axis] + size[axis] / 2);
    (lower.end[axis], upper.first[axis]) = (middle, middle);
    [lower, upper]
}

fn obstacle(grid: &Grid, blocks: Vec<[u32; 6]>, name: &str) -> Result<Obstacle> {
    let body = Body::new(Form::Voxels(Voxels::new(grid.side, blocks)?)).at(Position::of(grid.extent.min));
    Ok(Obstacle { name: Some(name.into()), ..Obstacle::from_body(body) })
}
