//! Solid cubes of a grid, kept as blocks.

use std::sync::Arc;

use crate::error::{Result, ensure};
use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;
use crate::scene::ensure_numbers;
use crate::{files, limits};

/// Merging takes a bit of memory for each voxel of the grid, solid or not. Past this many it is done only
/// if there are too many blocks otherwise.
const QUICK_TO_MERGE: f64 = 1e8;

/// Solid voxels. The voxel `(i, j, k)` reaches from `(i, j, k) * side` to one `side` more along each axis.
/// Copies share their memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Voxels {
    side: f64,
    blocks: Arc<Vec<[u32; 6]>>,
}

impl Voxels {
    /// Each block is its first voxel `i, j, k`, then how many voxels it has along x, y and z. Blocks may overlap.
    ///
    /// # Errors
    /// If the side is not above 0, a block is empty, or there are no blocks or too many.
    pub fn new(side: f64, blocks: Vec<[u32; 6]>) -> Result<Self> {
        ensure_numbers("a voxel's side", [side])?;
        ensure!(side > 0.0, "a voxel's side must be above 0, not {side}");
        ensure!(!blocks.is_empty(), "no voxel is solid");
        ensure_block_count(blocks.len())?;
        ensure!(blocks.iter().all(|block| !block[3..].contains(&0)), "a block of voxels has a size of 0");
        Ok(Self { side, blocks: blocks.into() })
    }

    /// The solid voxels of a grid of `counts` along x, y and z, merged into few blocks.
    ///
    /// # Errors
    /// As [`Voxels::new`], and if the grid has too many voxels.
    pub fn from_grid(side: f64, counts: [usize; 3], is_solid: impl Fn([usize; 3]) -> bool) -> Result<Self> {
        Self::ensure_grid(counts)?;
        let mut grid = Grid::empty(counts);
        for [_, j, k] in between([0; 3], [1, counts[1], counts[2]]) {
            checkpoint();
            (0..counts[0]).filter(|&i| is_solid([i, j, k])).for_each(|i| grid.set([i, j, k], 1, true));
        }
        Self::new(side, grid.into_blocks()?)
    }

    pub(crate) fn ensure_grid(counts @ [nx, ny, nz]: [usize; 3]) -> Result<()> {
        ensure!(
            counts.iter().map(|&count| count.max(1) as f64).product::<f64>() <= limits::VOXELS as f64,
            "a grid of {nx} x {ny} x {nz} voxels is past the limit of {}",
            limits::VOXELS
        );
        Ok(())
    }

    /// As [`Voxels::new`], but the blocks are merged into fewer. If they span more than 100 million voxels, that is done
    /// only if there are too many as they are.
    ///
    /// # Errors
    /// As [`Voxels::new`].
    pub fn merged(side: f64, blocks: Vec<[u32; 6]>) -> Result<Self> {
        let end = |axis: usize| {
            blocks.iter().map(|block| f64::from(block[axis]) + f64::from(block[axis + 3])).fold(1.0, f64::max)
        };
        let counts = [0, 1, 2].map(end);
        let most = if blocks.len() > limits::TRIANGLES { limits::VOXELS as f64 } else { QUICK_TO_MERGE };
        if counts.iter().product::<f64>() > most || blocks.iter().any(|block| block[3..].contains(&0)) {
            return Self::new(side, blocks);
        }
        let mut grid = Grid::empty(counts.map(|count| count as usize));
        for [i, j, k, x, y, z] in blocks.into_iter().map(|block| block.map(|number| number as usize)) {
            between([i, j, k], [i + 1, j + y, k + z]).for_each(|row| grid.set(row, x, true));
        }
        Self::new(side, grid.into_blocks()?)
    }

    /// The length of a voxel's side.
    pub fn side(&self) -> f64 {
        self.side
    }

    /// As [`Voxels::new`] takes them.
    pub fn blocks(&self) -> &[[u32; 6]] {
        &self.blocks
    }

    /// The blocks in the grid's own frame.
    pub(crate) fn extents(&self) -> impl Iterator<Item = Extent> {
        self.blocks.iter().map(|block| {
            let [first, size] =
                [0, 3].map(|at| Vector::from_array(std::array::from_fn(|axis| block[at + axis].into())));
            Extent { min: first * self.side, max: (first + size) * self.side }
        })
    }
}

fn between(from: [usize; 3], to: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (from[2]..to[2])
        .flat_map(move |k| (from[1]..to[1]).flat_map(move |j| (from[0]..to[0]).map(move |i| [i, j, k])))
}

/// A bit for each voxel, with x running fastest.
struct Grid {
    counts: [usize; 3],
    words: Vec<u64>,
}

impl Grid {
    fn empty(counts: [usize; 3]) -> Self {
        Self { counts, words: vec![0; counts.iter().product::<usize>().div_ceil(64)] }
    }

    /// The words that hold a row of `length` voxels along x, each with the row's bits in it.
    fn masks(&self, [i, j, k]: [usize; 3], length: usize) -> impl Iterator<Item = (usize, u64)> + use<> {
        let first = (k * self.counts[1] + j) * self.counts[0] + i;
        let last = first + length - 1;
        (first / 64..last / 64 + 1).map(move |word| {
            let [low, high] = [first.saturating_sub(64 * word), (last - 64 * word).min(63)];
            (word, u64::MAX << low & u64::MAX >> (63 - high))
        })
    }

    fn set(&mut self, row: [usize; 3], length: usize, is_solid: bool) {
        for (word, mask) in self.masks(row, length) {
            self.words[word] = if is_solid { self.words[word] | mask } else { self.words[word] & !mask };
        }
    }

    fn is_solid(&self, row: [usize; 3], length: usize) -> bool {
        self.masks(row, length).all(|(word, mask)| self.words[word] & mask == mask)
    }

    /// Each block begins at the first voxel that is left, and grows as far as it can along x, then y, then z.
    fn into_blocks(mut self) -> Result<Vec<[u32; 6]>> {
        let (counts @ [nx, ny, _], mut blocks) = (self.counts, Vec::new());
        for word in 0..self.words.len() {
            while self.words[word] != 0 {
                checkpoint();
                let index = 64 * word + self.words[word].trailing_zeros() as usize;
                let first @ [i, j, k] = [index % nx, index / nx % ny, index / nx / ny];
                let length = (i..nx).take_while(|&i| self.is_solid([i, j, k], 1)).count();
                let mut end = [i + 1, j + 1, k + 1];
                for axis in 1..3 {
                    while end[axis] < counts[axis] {
                        let (mut from, mut to) = (first, end);
                        (from[axis], to[axis]) = (end[axis], end[axis] + 1);
                        if !between(from, to).all(|row| self.is_solid(row, length)) {
                            break;
                        }
                        end = to;
                    }
                }
                between(first, end).for_each(|row| self.set(row, length, false));
                blocks.push([i, j, k, length, end[1] - j, end[2] - k].map(|count| count as u32));
                ensure_block_count(blocks.len())?;
            }
        }
        Ok(blocks)
    }
}

fn ensure_block_count(count: usize) -> Result<()> {
    files::ensure_within("the voxels make more blocks", count, limits::TRIANGLES)
}
