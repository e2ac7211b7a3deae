//! Disjoint sets, by union and find.

#[derive(Clone, Default)]
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Adds a member in a set of its own.
    pub fn add(&mut self) -> u32 {
        self.0.push(self.0.len() as u32);
        self.0.len() as u32 - 1
    }

    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    /// The representative of the second member's set becomes that of both.
    pub fn join(&mut self, members: [u32; 2]) {
        let [one, other] = members.map(|member| self.find(member));
        self.0[one as usize] = other;
    }
}
