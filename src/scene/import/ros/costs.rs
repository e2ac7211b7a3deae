//! Telling a costmap, whose obstacles are wrapped in inflation, from a map of the obstacles alone.

/// Nav2's cost for a place where the robot's centre would put it on an obstacle, and for the obstacle itself.
const INSCRIBED: usize = 99;
const LETHAL: usize = 100;

/// How many known cells have each occupancy, in percent.
pub(in crate::scene::import) struct Costs([usize; 101]);

impl Default for Costs {
    fn default() -> Self {
        Self([0; 101])
    }
}

impl Costs {
    pub fn count(&mut self, percent: u8) {
        self.0[usize::from(percent)] += 1;
    }

    pub fn greatest(&self) -> u8 {
        self.0.iter().rposition(|&count| count > 0).unwrap_or(0) as u8
    }

    /// Inflation puts a thick band of one cost round every obstacle. The greys of a scan or a soft edge thin out
    /// towards black.
    pub fn costmap_note(&self) -> Option<String> {
        let (inscribed, lethal) = (self.0[INSCRIBED], self.0[LETHAL]);
        let is_costmap = lethal > 0
            && 4 * inscribed >= lethal
            && inscribed > self.0[INSCRIBED - 3..INSCRIBED].iter().sum();
        is_costmap.then(|| {
            format!(
                "this looks like a Nav2 costmap, and its inflation is read as wall; set `blocked_from` to {LETHAL} for the obstacles alone"
            )
        })
    }
}
