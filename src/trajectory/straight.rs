//! The quickest run along a line, within limits on speed, acceleration and jerk.

use serde::{Deserialize, Serialize};

/// A time of constant jerk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Phase {
    pub duration: f64,
    /// The distance, speed and acceleration with which it begins.
    pub from: [f64; 3],
    pub jerk: f64,
}

impl Phase {
    /// The distance, speed and acceleration, so long after it begins.
    pub fn after(&self, since: f64) -> [f64; 3] {
        let ([distance, speed, accel], gained) = (self.from, self.jerk * since);
        [
            distance + since * (speed + since * (accel / 2.0 + gained / 6.0)),
            speed + since * (accel + gained / 2.0),
            accel + gained,
        ]
    }
}

#[derive(Clone, Copy)]
pub(super) struct LineLimits {
    pub speed: f64,
    pub accel: f64,
    pub jerk: f64,
}

impl LineLimits {
    /// To change speed by this much: how long the acceleration rises, and how long it is then held before it falls.
    fn change(&self, by: f64) -> [f64; 2] {
        let rise = (self.accel / self.jerk).min((by / self.jerk).sqrt());
        [rise, (by / self.accel - self.accel / self.jerk).max(0.0)]
    }

    /// How far the robot goes while it changes from one speed to another.
    pub fn distance(&self, from: f64, to: f64) -> f64 {
        let [rise, held] = self.change((to - from).abs());
        from.midpoint(to) * (2.0 * rise + held)
    }

    /// From `first_speed` to rest. `None` if the line is too short to stop on.
    pub fn run(&self, length: f64, first_speed: f64) -> Option<Vec<Phase>> {
        let needed = |peak: f64| self.distance(first_speed, peak) + self.distance(peak, 0.0);
        let (mut peak, mut too_fast) = (first_speed, self.speed.max(first_speed));
        (needed(peak) <= length).then_some(())?;
        if needed(too_fast) <= length {
            peak = too_fast;
        }
        while too_fast - peak > 1e-9 * too_fast {
            let middle = peak.midpoint(too_fast);
            *(if needed(middle) <= length { &mut peak } else { &mut too_fast }) = middle;
        }
        let ([up, pushing], [down, braking]) = (self.change(peak - first_speed), self.change(peak));
        let cruise = (length - needed(peak)) / peak;
        let turns =
            [(up, 1.0), (pushing, 0.0), (up, -1.0), (cruise, 0.0), (down, -1.0), (braking, 0.0), (down, 1.0)];
        let mut from = [0.0, first_speed, 0.0];
        let phases = turns.into_iter().filter(|turn| turn.0 > 0.0).map(|(duration, sign)| {
            let phase = Phase { duration, from, jerk: sign * self.jerk };
            from = phase.after(duration);
            // What rounding leaves of the acceleration would add up over a long cruise.
            if from[2].abs() < 1e-9 * phase.from[2].abs() {
                from[2] = 0.0;
            }
            phase
        });
        Some(phases.collect())
    }
}
