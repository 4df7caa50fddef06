//! Which of two readings is the better.

use super::suspect::Evidence;

/// The scores of two readings on the same pairs of frames, from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contest {
    /// The pairs, and the sums of the first reading's scores and of the second's.
    pairs: f64,
    sums: [f64; 2],
    /// The sum of the squares of their differences.
    squares: f64,
}

impl Contest {
    pub fn add(&mut self, first: f64, second: f64) {
        self.pairs += 1.0;
        self.sums = [self.sums[0] + first, self.sums[1] + second];
        self.squares += (second - first) * (second - first);
    }

    /// Lets the pairs so far count for less.
    pub fn fade(&mut self, share: f64) {
        (self.pairs, self.squares) = (self.pairs * share, self.squares * share);
        self.sums = self.sums.map(|sum| sum * share);
    }

    pub fn means(&self) -> [f64; 2] {
        self.sums.map(|sum| sum / self.pairs.max(1e-9))
    }

    /// Whether the second is better by that margin, and by so many standard errors.
    pub fn is_won(&self, Evidence { margin, sigmas, .. }: Evidence) -> bool {
        let [first, second] = self.means();
        let variance = self.squares / self.pairs - (second - first) * (second - first);
        self.pairs > 2.5
            && second - first
                >= margin.max(sigmas * (variance.max(0.0) / (self.pairs - 1.0)).sqrt())
    }
}
