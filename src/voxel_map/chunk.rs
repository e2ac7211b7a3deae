//! The states of a cube of voxels, in two bits for each.

use std::array::from_fn;

use super::grid::{Index, Span};
use super::{UnseenSpace, VoxelState};

/// Voxels along a chunk's side. A row of them is one `u16`.
const SIDE: u32 = u16::BITS;

/// The chunk that holds a voxel.
pub(super) fn chunk_of(voxel: Index) -> Index {
    voxel.map(|index| index / SIDE)
}

/// The chunks that hold any of these voxels.
pub(super) fn chunks_of(voxels: Span) -> Span {
    Span { first: chunk_of(voxels.first), end: voxels.end.map(|end| end.div_ceil(SIDE)) }
}

/// All the voxels of these chunks.
pub(super) fn voxels_of(chunks: Span) -> Span {
    Span { first: chunks.first.map(|index| index * SIDE), end: chunks.end.map(|index| index * SIDE) }
}

/// Those of `voxels` that are in one chunk.
pub(super) fn part_in(chunk: Index, voxels: Span) -> Span {
    voxels.within(voxels_of(Span { first: chunk, end: chunk.map(|index| index + 1) }))
}

/// Some of one chunk's voxels. They are named by their indices in the whole map.
#[derive(Clone, PartialEq)]
pub(super) struct Mask([u16; (SIDE * SIDE) as usize]);

impl Default for Mask {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Mask {
    /// The voxels must all be in one chunk, and there must be some.
    pub fn of(voxels: Span) -> Self {
        let (mut mask, row) =
            (Self::default(), u16::MAX >> (SIDE - voxels.size()[0]) << (voxels.first[0] % SIDE));
        let row_starts = Span { end: [voxels.first[0] + 1, voxels.end[1], voxels.end[2]], ..voxels };
        row_starts.indices().for_each(|start| mask.0[Self::row_of(start)] = row);
        mask
    }

    pub fn add(&mut self, voxel: Index) {
        self.0[Self::row_of(voxel)] |= 1 << (voxel[0] % SIDE);
    }

    pub fn has(&self, voxel: Index) -> bool {
        self.0[Self::row_of(voxel)] >> (voxel[0] % SIDE) & 1 == 1
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn row_of([_, j, k]: Index) -> usize {
        (k % SIDE * SIDE + j % SIDE) as usize
    }

    fn with(&self, other: &Self) -> Self {
        Self(from_fn(|row| self.0[row] | other.0[row]))
    }

    fn without(&self, other: &Self) -> Self {
        Self(from_fn(|row| self.0[row] & !other.0[row]))
    }
}

/// A voxel is in at most one of the two masks. By default all are unseen.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Chunk {
    pub free: Mask,
    pub occupied: Mask,
}

impl Chunk {
    pub fn state_of(&self, voxel: Index) -> VoxelState {
        match (self.free.has(voxel), self.occupied.has(voxel)) {
            (true, _) => VoxelState::Free,
            (_, true) => VoxelState::Occupied,
            _ => VoxelState::Unseen,
        }
    }

    /// The same chunk, with these voxels in this state.
    pub fn with(&self, voxels: &Mask, state: VoxelState) -> Self {
        let edited = |mask: &Mask, own| if state == own { mask.with(voxels) } else { mask.without(voxels) };
        Self {
            free: edited(&self.free, VoxelState::Free),
            occupied: edited(&self.occupied, VoxelState::Occupied),
        }
    }

    /// The voxels that stop a robot. `in_map` are all of the chunk's, unless it sticks out of the map.
    pub fn solid(&self, in_map: Span, unseen: UnseenSpace) -> Mask {
        match unseen {
            UnseenSpace::Free => self.occupied.clone(),
            UnseenSpace::Blocked => Mask::of(in_map).without(&self.free),
        }
    }
}
