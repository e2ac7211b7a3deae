//! The tree of a full OctoMap (`.ot`), in which each node has its odds of being occupied.

use super::{FREE, INNER, OCCUPIED, ROOT_SIDE, TOO_DEEP, UNKNOWN, cut_short};
use crate::error::{Result, ensure, invalid};

/// The binary tree that OctoMap would save of it, and how many nodes were read.
pub(super) fn as_binary(kind: &str, tree: &[u8]) -> Result<(Vec<u8>, usize)> {
    let colour_bytes = match kind {
        // The oldest files say 1. A stamped node's time is not saved.
        "OcTree" | "1" | "OcTreeStamped" => 0,
        "ColorOcTree" => 3,
        _ => {
            return Err(invalid!(
                "a tree of the kind \"{kind:.40}\" is not read; the kinds are OcTree, ColorOcTree and OcTreeStamped"
            ));
        }
    };
    let mut packer = Packer { rest: tree, colour_bytes, nodes: 0, binary: Vec::new() };
    let root = packer.node(ROOT_SIDE)?;
    if root != INNER {
        packer.binary.extend(word([root; 8]));
    }
    Ok((packer.binary, packer.nodes))
}

struct Packer<'a> {
    rest: &'a [u8],
    colour_bytes: usize,
    nodes: usize,
    binary: Vec<u8>,
}

impl Packer<'_> {
    /// Reads a node of this side with all that is below it, and returns what its parent says of it.
    fn node(&mut self, side: u32) -> Result<u8> {
        crate::interrupt::checkpoint();
        // The logarithm of its odds, any colour, and a bit for each child that follows.
        let Some(&[a, b, c, d, .., present]) = self.rest.split_off(..5 + self.colour_bytes) else {
            return Err(cut_short());
        };
        self.nodes += 1;
        if present == 0 {
            return Ok(if f32::from_le_bytes([a, b, c, d]) < 0.0 { FREE } else { OCCUPIED });
        }
        ensure!(side > 1, "{TOO_DEEP}");
        let (place, mut children) = (self.binary.len(), [UNKNOWN; 8]);
        self.binary.extend([0; 2]);
        for child in (0..8).filter(|child| present >> child & 1 == 1) {
            children[child] = self.node(side / 2)?;
        }
        if children == [FREE; 8] || children == [OCCUPIED; 8] {
            self.binary.truncate(place);
            return Ok(children[0]);
        }
        self.binary[place..place + 2].copy_from_slice(&word(children));
        Ok(INNER)
    }
}

fn word(children: [u8; 8]) -> [u8; 2] {
    children.into_iter().rfold(0, |word, child| word << 2 | u16::from(child)).to_le_bytes()
}
