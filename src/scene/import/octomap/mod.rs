//! OctoMaps. A full tree (`.ot`) is first made a binary one (`.bt`).

mod full;

use super::world::World;
use super::{ImportOptions, Log};
use crate::error::{Error, Result, ensure, invalid};
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::scene::{Body, Form, Obstacle, Voxels};
use crate::{files, limits};

/// Cells along a side of the root, which is centred on the origin.
const ROOT_SIDE: u32 = 1 << 16;

// What two bits say of a child.
const UNKNOWN: u8 = 0;
const FREE: u8 = 1;
const OCCUPIED: u8 = 2;
/// A node that follows.
const INNER: u8 = 3;

const TOO_DEEP: &str = "the tree is deeper than OctoMap's 16 levels";

type Cell = [u32; 3];

pub(super) fn read(bytes: &[u8], options: &ImportOptions, log: &mut Log) -> Result<World> {
    let (Header { side, size, full_kind }, tree) = header(bytes)?;
    let full = full_kind.map(|kind| full::as_binary(&kind, tree)).transpose()?;
    let tree = full.as_ref().map_or(tree, |(binary, _)| binary);
    let (mut low, mut high, mut known_leaves) = ([ROOT_SIDE; 3], [0; 3], 0);
    let nodes = walk(tree, &mut |first, cells, kind| {
        if kind != UNKNOWN {
            known_leaves += 1;
            low = std::array::from_fn(|axis| low[axis].min(first[axis]));
            high = std::array::from_fn(|axis| high[axis].max(first[axis] + cells));
        }
    })?;
    ensure!(known_leaves > 0, "the map has no known cell");
    let nodes = full.as_ref().map_or(nodes + known_leaves, |&(_, nodes)| nodes);
    ensure!(
        size.is_none_or(|size| size == nodes),
        "the header counts {} nodes, and the tree has {nodes}",
        size.unwrap_or(0)
    );

    let corner =
        |cell: Cell| Vector::from(cell.map(|index| (f64::from(index) - f64::from(ROOT_SIDE / 2)) * side));
    let mut world =
        World { extent: Some(Extent { min: corner(low), max: corner(high) }), ..World::default() };
    let counts: Cell = std::array::from_fn(|axis| high[axis] - low[axis]);
    let volume = |counts: &[u32]| counts.iter().copied().map(u64::from).product::<u64>();
    for (wanted, name) in [(OCCUPIED, "occupied space"), (UNKNOWN, Obstacle::UNKNOWN_SPACE)] {
        // Leaves stay whole, since one can stand for billions of cells.
        let mut blocks = Vec::new();
        walk(tree, &mut |first, cells, kind| {
            let from: Cell = std::array::from_fn(|axis| first[axis].max(low[axis]));
            let [x, y, z] =
                std::array::from_fn(|axis| (first[axis] + cells).min(high[axis]).saturating_sub(from[axis]));
            if kind == wanted && x.min(y).min(z) > 0 && blocks.len() <= 2 * limits::TRIANGLES {
                blocks.push([from[0] - low[0], from[1] - low[1], from[2] - low[2], x, y, z]);
            }
        })?;
        files::ensure_within("the map has more leaves", blocks.len(), 2 * limits::TRIANGLES)?;
        if wanted == UNKNOWN && !blocks.is_empty() {
            let share = 100.0 * blocks.iter().map(|block| volume(&block[3..])).sum::<u64>() as f64
                / volume(&counts) as f64;
            let fate = if options.unknown_is_free {
                "routes may cross it"
            } else {
                "blocked, unless `unknown_is_free`"
            };
            log.notes
                .push(format!("{}% of the map is unknown, and {fate}", crate::figures::rounded(share, 2)));
        }
        if blocks.is_empty() || (wanted == UNKNOWN && options.unknown_is_free) {
            continue;
        }
        let body = Body::new(Form::Voxels(Voxels::merged(side, blocks)?)).at(Position::of(corner(low)));
        world.obstacles.push(Obstacle { name: Some(name.into()), ..Obstacle::from_body(body) });
    }
    Ok(world)
}

struct Header {
    /// Of a cell.
    side: f64,
    /// The count of nodes.
    size: Option<usize>,
    /// The class of a full tree, which says what each node holds.
    full_kind: Option<String>,
}

/// The header, and the tree after it.
fn header(bytes: &[u8]) -> Result<(Header, &[u8])> {
    let [is_binary, is_full] = ["# Octomap OcTree binary file", "# Octomap OcTree file"]
        .map(|usual| usual.bytes().zip(bytes).all(|(usual, &own)| usual == own));
    ensure!(
        is_binary || is_full,
        "this does not begin as an OctoMap does; if it is very old, OctoMap's convert_octree renews it"
    );
    let (mut side, mut size, mut kind, mut read) = (None, None, String::new(), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        read += line.len();
        let line = String::from_utf8_lossy(line);
        let mut words = line.split_whitespace();
        match (words.next(), words.next().unwrap_or_default()) {
            (Some("id"), word) => kind = word.into(),
            (Some("res"), word) => {
                side = word.parse().ok().filter(|side| (limits::SMALLEST_SIDE..=1e6).contains(side))
            }
            (Some("size"), word) => {
                size = Some(word.parse().map_err(|_| invalid!("size is \"{word:.40}\", not a count"))?)
            }
            (Some("data"), _) => {
                ensure!(size != Some(0), "the map has no known cell");
                let side = side.ok_or_else(|| invalid!("the header needs a res from 1e-6 to 1e6"))?;
                return Ok((Header { side, size, full_kind: is_full.then_some(kind) }, &bytes[read..]));
            }
            _ => {}
        }
    }
    Err(invalid!("the file is cut short: it ends before the line \"data\""))
}

fn cut_short() -> Error {
    invalid!("the file is cut short: it ends before its tree does")
}

/// Gives `leaf` the first cell, the side in cells and the kind of each leaf. Returns the count of the other nodes.
fn walk(mut tree: &[u8], leaf: &mut impl FnMut(Cell, u32, u8)) -> Result<usize> {
    let (mut waiting, mut nodes) = (vec![([0; 3], ROOT_SIDE)], 0);
    while let Some((first, side)) = waiting.pop() {
        crate::interrupt::checkpoint();
        ensure!(side > 1, "{TOO_DEEP}");
        let (&word, rest) = tree.split_first_chunk().ok_or_else(cut_short)?;
        (tree, nodes) = (rest, nodes + 1);
        // Backwards, so that the first child is the next to be read.
        for child in (0..8).rev() {
            let corner: Cell = std::array::from_fn(|axis| first[axis] + (child >> axis & 1) * side / 2);
            match (u16::from_le_bytes(word) >> (2 * child) & 3) as u8 {
                kind @ (UNKNOWN | FREE | OCCUPIED) => leaf(corner, side / 2, kind),
                _ => waiting.push((corner, side / 2)),
            }
        }
    }
    Ok(nodes)
}
