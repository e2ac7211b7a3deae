//! Nearest-neighbour queries on a set of positions that grows.

use super::Position;
use super::vector::Extent;

const BUCKET: usize = 64;
/// The entries of a bucket that are tested together.
const LANES: usize = 8;

/// A position found by a query.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub id: u32,
    pub distance_squared: f64,
}

/// One array an axis, so that the distances to a whole bucket are computed in vector registers.
struct Bucket {
    axes: [[f64; BUCKET]; 3],
    ids: [u32; BUCKET],
    count: usize,
}

#[derive(Clone, Copy)]
enum Contents {
    Bucket(u32),
    /// The children are the node `below` and the one after it.
    Split {
        axis: u8,
        at: f64,
        below: u32,
    },
}

/// Its extent is that of the positions under it, which lets far queries skip most of a tree that has not spread yet.
struct Node {
    extent: Extent,
    contents: Contents,
}

pub(crate) struct KdTree {
    nodes: Vec<Node>,
    buckets: Vec<Bucket>,
}

impl Node {
    fn empty(bucket: usize) -> Self {
        Self { extent: Extent::EMPTY, contents: Contents::Bucket(bucket as u32) }
    }
}

impl Bucket {
    /// A slot that is not a number is within no radius.
    const EMPTY: Self = Self { axes: [[f64::NAN; BUCKET]; 3], ids: [0; BUCKET], count: 0 };

    /// Along the first `AXES` axes only.
    #[inline]
    fn distance_squared<const AXES: usize>(&self, slot: usize, to: [f64; 3]) -> f64 {
        let along = |axis: usize| (self.axes[axis][slot] - to[axis]).powi(2);
        (1..AXES).fold(along(0), |sum, axis| sum + along(axis))
    }
}

impl KdTree {
    pub fn new() -> Self {
        Self { nodes: vec![Node::empty(0)], buckets: vec![Bucket::EMPTY] }
    }

    /// A position must not be inserted twice.
    pub fn insert(&mut self, position: Position, id: u32) {
        self.insert_below(0, position.to_array(), id);
    }

    fn insert_below(&mut self, mut index: usize, position: [f64; 3], id: u32) {
        loop {
            let node = &mut self.nodes[index];
            node.extent = node.extent.with(Extent { min: position.into(), max: position.into() });
            match node.contents {
                Contents::Split { axis, at, below } => {
                    index = below as usize + usize::from(position[axis as usize] >= at)
                }
                Contents::Bucket(bucket) if self.buckets[bucket as usize].count == BUCKET => {
                    self.split(index, bucket as usize)
                }
                Contents::Bucket(bucket) => {
                    let bucket = &mut self.buckets[bucket as usize];
                    for (values, value) in bucket.axes.iter_mut().zip(position) {
                        values[bucket.count] = value;
                    }
                    bucket.ids[bucket.count] = id;
                    bucket.count += 1;
                    return;
                }
            }
        }
    }

    fn split(&mut self, index: usize, bucket: usize) {
        let Extent { min: low, max: high } = self.nodes[index].extent;
        let axis = (0..3).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
        // Above `low` even when the two are neighbouring numbers, so that neither half gets everything.
        let at = low[axis].midpoint(high[axis]).max(low[axis].next_up());
        self.nodes[index].contents = Contents::Split { axis: axis as u8, at, below: self.nodes.len() as u32 };
        self.nodes.extend([Node::empty(bucket), Node::empty(self.buckets.len())]);
        self.buckets.push(Bucket::EMPTY);
        let full = std::mem::replace(&mut self.buckets[bucket], Bucket::EMPTY);
        for slot in 0..BUCKET {
            self.insert_below(index, full.axes.each_ref().map(|values| values[slot]), full.ids[slot]);
        }
    }

    /// Replaces `found` with everything within `radius` of `centre`.
    pub fn within(&self, centre: Position, radius: f64, found: &mut Vec<Found>) {
        found.clear();
        let root = &self.nodes[0].extent;
        match root.min.z == centre.z && root.max.z == centre.z {
            true => self.add_within::<2>(centre.to_array(), radius, found),
            false => self.add_within::<3>(centre.to_array(), radius, found),
        }
    }

    /// Along the other axes, every position is at `centre`.
    fn add_within<const AXES: usize>(&self, centre: [f64; 3], radius: f64, found: &mut Vec<Found>) {
        self.visit(0, centre, &mut (radius * radius), &mut |bucket, &mut limit| {
            let distance_squared = |slot: usize| bucket.distance_squared::<AXES>(slot, centre);
            // Without a branch: whether an entry is inside is as good as random.
            let mut inside = 0u64;
            for first in (0..BUCKET).step_by(LANES).take_while(|&first| first < bucket.count) {
                let bit = |lane: usize| u8::from(distance_squared(first + lane) <= limit) << lane;
                inside |= u64::from((0..LANES).fold(0, |bits, lane| bits | bit(lane))) << first;
            }
            found.extend((0..inside.count_ones()).map(|_| {
                let slot = inside.trailing_zeros() as usize % BUCKET;
                inside &= inside - 1;
                Found { id: bucket.ids[slot], distance_squared: distance_squared(slot) }
            }));
        });
    }

    /// Replaces `found` with the `count` nearest to `centre`, nearest first.
    pub fn nearest(&self, centre: Position, count: usize, found: &mut Vec<Found>) {
        found.clear();
        let (centre, mut limit) = (centre.to_array(), f64::INFINITY);
        self.visit(0, centre, &mut limit, &mut |bucket, limit| {
            for slot in 0..bucket.count.min(BUCKET) {
                let distance_squared = bucket.distance_squared::<3>(slot, centre);
                if distance_squared < *limit {
                    found.truncate(count - 1);
                    let place = found.partition_point(|other| other.distance_squared <= distance_squared);
                    found.insert(place, Found { id: bucket.ids[slot], distance_squared });
                    *limit = found.get(count - 1).map_or(f64::INFINITY, |last| last.distance_squared);
                }
            }
        });
    }

    /// Shows `scan` each bucket within the squared `limit`, which it may lower; nearer buckets tend to come first.
    fn visit(
        &self,
        mut index: usize,
        centre: [f64; 3],
        limit: &mut f64,
        scan: &mut impl FnMut(&Bucket, &mut f64),
    ) {
        loop {
            match self.nodes[index].contents {
                Contents::Bucket(bucket) => {
                    if self.nodes[index].extent.distance_squared(centre.into()) <= *limit {
                        scan(&self.buckets[bucket as usize], limit);
                    }
                    return;
                }
                Contents::Split { axis, at, below } => {
                    let beyond = centre[axis as usize] - at;
                    let near = usize::from(beyond >= 0.0);
                    let far = below as usize + 1 - near;
                    index = below as usize + near;
                    if beyond * beyond <= *limit {
                        self.visit(index, centre, limit, scan);
                        if self.nodes[far].extent.distance_squared(centre.into()) > *limit {
                            return;
                        }
                        index = far;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random::Random;

    #[test]
    fn queries_equal_a_scan_of_everything() {
        let mut random = Random::new(1);
        let mut random = || Position::new(random.unit(), random.unit().powi(4), random.unit() * 0.2);
        let positions: Vec<_> = (0..2000).map(|_| random()).collect();
        let mut tree = KdTree::new();
        positions.iter().zip(0..).for_each(|(&position, id)| tree.insert(position, id));
        let mut found = Vec::new();
        for centre in (0..50).map(|_| random() * 1.5) {
            let distance = |id: u32| positions[id as usize].distance(centre);
            let mut by_distance: Vec<u32> = (0..2000).collect();
            by_distance.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            tree.nearest(centre, 7, &mut found);
            assert_eq!(found.iter().map(|entry| entry.id).collect::<Vec<_>>(), by_distance[..7]);
            tree.within(centre, 0.15, &mut found);
            found.sort_by(|a, b| a.distance_squared.total_cmp(&b.distance_squared));
            by_distance.retain(|&id| distance(id) <= 0.15);
            assert_eq!(found.iter().map(|entry| entry.id).collect::<Vec<_>>(), by_distance);
        }
    }
}
