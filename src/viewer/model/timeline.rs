//! The moment of the search that is shown, counted in samples.

/// How long a whole search takes to play at normal speed.
const PLAYING_SECONDS: f64 = 20.0;
/// The samples played grow as this power of the time, since the first few are where most happens.
const EASE: f64 = 2.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Timeline {
    now: f64,
    /// The largest sample budget of any run.
    end: usize,
    pub playing: bool,
    /// A multiple of normal speed. Infinity goes as fast as the frame's budget allows.
    pub speed: f64,
}

impl Timeline {
    pub(super) fn at_speed(speed: f64) -> Self {
        Self { now: 0.0, end: 0, playing: true, speed }
    }

    pub fn now(&self) -> usize {
        self.now as usize
    }

    pub fn end(&self) -> usize {
        self.end
    }

    pub fn is_running(&self) -> bool {
        self.playing && self.now() < self.end
    }

    /// A timeline that was at its end stays there.
    pub(super) fn set_end(&mut self, end: usize) {
        let was_over = self.end > 0 && self.now() >= self.end;
        self.now = if was_over { end as f64 } else { self.now.min(end as f64) };
        self.end = end;
    }

    pub(super) fn seek(&mut self, samples: usize) {
        (self.now, self.playing) = (samples.min(self.end) as f64, false);
    }

    pub(super) fn restart(&mut self) {
        (self.now, self.playing) = (0.0, true);
    }

    pub(super) fn toggle(&mut self) {
        if self.now() >= self.end { self.restart() } else { self.playing = !self.playing }
    }

    pub(super) fn play(&mut self, seconds: f64) {
        if self.is_running() && seconds > 0.0 {
            let end = self.end as f64;
            let played = (self.now / end).powf(EASE.recip()) + self.speed * seconds / PLAYING_SECONDS;
            self.now = (played.powf(EASE) * end).clamp(self.now, end);
        }
    }

    /// Playing does not run ahead of what the planners have done.
    pub(super) fn wait_at(&mut self, samples: usize) {
        self.now = self.now.min(samples as f64);
    }
}
