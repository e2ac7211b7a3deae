//! The bottleneck of the widest path between two balls, with no search.

use super::Network;

/// Disjoint sets, by union and find.
pub(in crate::volume) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    /// Both must be representatives, as [`Sets::find`] returns. `into` stays one.
    pub fn merge(&mut self, set: u32, into: u32) {
        self.0[set as usize] = into;
    }
}

/// The union-find forest of Kruskal's maximum spanning tree, by size and without path compression. So its depth is
/// logarithmic, and the links that caused the unions grow narrower toward a root.
pub(in crate::volume) struct WidestTree {
    /// Each ball's parent, and the link that joined the two.
    parents: Vec<Option<(u32, u32)>>,
}

impl WidestTree {
    pub fn new(network: &Network) -> Self {
        let (mut tree, mut sizes) =
            (Self { parents: vec![None; network.balls.len()] }, vec![1; network.balls.len()]);
        for link in network.widest_first() {
            let [one, other] = network.links[link as usize].ends.map(|ball| tree.root(ball) as usize);
            if one != other {
                let (small, large) = if sizes[one] < sizes[other] { (one, other) } else { (other, one) };
                tree.parents[small] = Some((large as u32, link));
                sizes[large] += sizes[small];
            }
        }
        tree
    }

    /// The same for all balls that are joined.
    pub fn root(&self, mut ball: u32) -> u32 {
        while let Some((parent, _)) = self.parents[ball as usize] {
            ball = parent;
        }
        ball
    }

    /// The link whose union first connected two balls. `None` if none did, and `Some(None)` if they are the same ball.
    pub fn narrowest(&self, network: &Network, mut balls: [u32; 2]) -> Option<Option<u32>> {
        let mut last = None;
        while balls[0] != balls[1] {
            let steps = balls.map(|ball| self.parents[ball as usize]);
            let order =
                steps.map(|step| step.map(|(_, link)| (network.links[link as usize].clearance, !link)));
            let side = usize::from(order[1] > order[0]);
            let (parent, link) = steps[side]?;
            (balls[side], last) = (parent, Some(link));
        }
        Some(last)
    }
}

impl Network {
    pub(super) fn widest_first(&self) -> Vec<u32> {
        let mut order: Vec<_> =
            self.links.iter().zip(0..).map(|(link, index)| (!link.clearance.to_bits(), index)).collect();
        order.sort_unstable();
        order.into_iter().map(|(_, index)| index).collect()
    }
}
