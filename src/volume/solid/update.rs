//! The solid of a world in which some obstacles have changed, and where it differs from the old one.

use rustc_hash::FxHashSet;

use super::piece::Piece;
use super::{Solids, add_obstacle};
use crate::error::Result;
use crate::geometry::vector::Extent;
use crate::scene::{Edit, Scene};
use crate::volume::tree::{Quad, Tree};

/// Grafts make a tree slower to search. It is built afresh after this many, or once they hold a third of its pieces.
const MOST_GRAFTS: usize = 24;

/// The extents of the pieces that have come or gone.
pub(in crate::volume) struct Changes {
    tree: Tree,
    root: Quad,
}

impl Changes {
    pub fn meet(&self, place: Extent) -> bool {
        self.tree.find_map(&self.root, &|extent| extent.meets(place), &Some).is_some()
    }
}

impl Solids {
    /// Those of `scene`, which `edit` made from this one's.
    pub(in crate::volume) fn updated(&self, scene: &Scene, edit: &Edit) -> Result<(Self, Changes)> {
        let (mut was, mut gone) = (vec![None; scene.obstacles.len()], Vec::new());
        for (old, &new) in edit.renumbered.iter().enumerate() {
            match was.get_mut(new as usize) {
                Some(was) => *was = Some(old),
                None => gone.extend(&self.pieces[self.pieces_of(old)]),
            }
        }
        let (mut pieces, mut ends) = (Vec::with_capacity(self.pieces.len()), Vec::new());
        let (mut renumbered, mut added) = (vec![None; self.pieces.len()], Vec::new());
        for (index, was) in was.into_iter().enumerate() {
            let first = pieces.len();
            if let Some(own) = was.map(|old| self.pieces_of(old)) {
                own.clone().zip(first as u32..).for_each(|(old, new)| renumbered[old] = Some(new));
                pieces.extend_from_slice(&self.pieces[own]);
            } else {
                add_obstacle(scene, index, &mut pieces)?;
                added.extend(first..pieces.len());
            }
            ends.push(pieces.len());
        }
        let changes =
            changes(self.airspace, &gone, &added.iter().map(|&index| &pieces[index]).collect::<Vec<_>>());

        let mut grafted = [self.grafted[0] + 1, self.grafted[1] + added.len()];
        let extent = |index: usize| pieces[index].extent();
        let tree = if grafted[0] > MOST_GRAFTS || 3 * grafted[1] > pieces.len() {
            grafted = [0; 2];
            Tree::new(scene.airspace(), pieces.len(), extent)
        } else {
            self.tree.grafted(
                self.obstacles(),
                &renumbered,
                added.into_iter().map(|index| (index, extent(index))),
            )
        };
        Ok((Self { grafted, ..Self::with_borders(scene, pieces, ends, tree) }, changes))
    }
}

/// A block that has both gone and come is no change. That is most of them when a few voxels of a map are edited.
fn changes(world: Extent, gone: &[&Piece], added: &[&Piece]) -> Changes {
    let key = |piece: &Piece| match piece {
        Piece::Block(extent) => {
            Some([extent.min, extent.max].map(|corner| corner.to_array().map(f64::to_bits)))
        }
        _ => None,
    };
    let differing = |pieces: &[&Piece], others: &[&Piece]| {
        let others: FxHashSet<_> = others.iter().filter_map(|piece| key(piece)).collect();
        let differs = |piece: &&&Piece| key(piece).is_none_or(|key| !others.contains(&key));
        pieces.iter().filter(differs).map(|piece| piece.extent()).collect::<Vec<_>>()
    };
    let extents = [differing(gone, added), differing(added, gone)].concat();
    let (tree, root) = Tree::new(world, extents.len(), |index| extents[index]);
    Changes { tree, root }
}
