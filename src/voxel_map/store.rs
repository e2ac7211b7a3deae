//! The chunks in which something has been seen, and edits to them. An edit is checked whole before any of it is made.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::VoxelState;
use super::chunk::{Chunk, Mask, chunk_of, chunks_of, part_in};
use super::grid::{Index, Span};
use crate::error::{Result, ensure};
use crate::interrupt::checkpoint;
use crate::limits;

/// Voxels anywhere in the map, by their chunks.
#[derive(Default)]
pub(super) struct Selection(FxHashMap<Index, Box<Mask>>);

impl Selection {
    pub fn add(&mut self, voxel: Index) -> Result<()> {
        self.0.entry(chunk_of(voxel)).or_default().add(voxel);
        ensure_chunk_count(self.0.len() as u64)
    }
}

#[derive(Clone, Default)]
pub(super) struct Store {
    /// None of them is all unseen.
    chunks: FxHashMap<Index, Box<Chunk>>,
    /// In order, so that the same edits always give the same scene.
    changed: BTreeSet<Index>,
    has_gained_or_lost: bool,
}

impl Store {
    pub fn get(&self, chunk: Index) -> Option<&Chunk> {
        self.chunks.get(&chunk).map(Box::as_ref)
    }

    pub fn state_of(&self, voxel: Index) -> VoxelState {
        self.get(chunk_of(voxel)).map_or(VoxelState::Unseen, |chunk| chunk.state_of(voxel))
    }

    /// The chunks that it holds, in no set order.
    pub fn held(&self) -> impl Iterator<Item = Index> {
        self.chunks.keys().copied()
    }

    /// The chunks that have been edited since the changes were [cleared](Store::clear_changes).
    pub fn changed(&self) -> impl Iterator<Item = Index> {
        self.changed.iter().copied()
    }

    /// Whether a chunk has come or gone since then.
    pub fn has_gained_or_lost(&self) -> bool {
        self.has_gained_or_lost
    }

    pub fn clear_changes(&mut self) {
        (self.changed, self.has_gained_or_lost) = Default::default();
    }

    /// Gives each selection its state, in order.
    pub fn set(&mut self, edits: &[(Selection, VoxelState)]) -> Result<()> {
        let seen = edits.iter().filter(|(_, state)| *state != VoxelState::Unseen);
        let chunks = seen.flat_map(|(selection, _)| selection.0.keys());
        let new: FxHashSet<_> = chunks.filter(|chunk| !self.chunks.contains_key(*chunk)).collect();
        ensure_chunk_count((self.chunks.len() + new.len()) as u64)?;
        checkpoint();
        for (selection, state) in edits {
            selection.0.iter().for_each(|(&chunk, voxels)| self.edit(chunk, voxels, *state));
        }
        Ok(())
    }

    /// Gives one state to a box of voxels.
    pub fn fill(&mut self, voxels: Span, state: VoxelState) -> Result<()> {
        let span = chunks_of(voxels);
        let held = || self.held().filter(|&chunk| span.contains(chunk));
        let chunks: Vec<_> = if state == VoxelState::Unseen {
            // The box may span far more chunks than could ever be held.
            held().collect()
        } else {
            ensure_chunk_count((self.chunks.len() - held().count()) as u64 + span.count())?;
            span.indices().collect()
        };
        checkpoint();
        chunks.into_iter().for_each(|chunk| self.edit(chunk, &Mask::of(part_in(chunk, voxels)), state));
        Ok(())
    }

    fn edit(&mut self, index: Index, voxels: &Mask, state: VoxelState) {
        let unseen = Chunk::default();
        let before = self.get(index).unwrap_or(&unseen);
        let after = before.with(voxels, state);
        if after == *before {
            return;
        }
        self.changed.insert(index);
        self.has_gained_or_lost |= after == unseen || !self.chunks.contains_key(&index);
        match self.chunks.entry(index) {
            Entry::Occupied(held) if after == unseen => drop(held.remove()),
            entry => **entry.or_default() = after,
        }
    }
}

fn ensure_chunk_count(count: u64) -> Result<()> {
    ensure!(
        count <= limits::SEEN_CHUNKS,
        "the map would have seen voxels in more than {} cubes of 16 a side, which is the limit; forget some, or use larger voxels",
        limits::SEEN_CHUNKS
    );
    Ok(())
}
