//! The Zipf law: rank r has weight r^−z.

use rand::Rng;

use super::error::{Result, invalid};
use super::limits;
use super::settings::Random;

/// Draws by inverting the distribution, so one seed gives nearby ranks at nearby shapes. The powers
/// come from `libm` and are the same on every platform.
pub struct Zipf {
    cumulative: Vec<f64>,
}

impl Zipf {
    pub fn check(files: u64, shape: f64) -> Result<()> {
        if !(shape >= 0.0 && shape.is_finite()) {
            return Err(invalid!("the Zipf shape is {shape}; it must be 0 or more"));
        }
        if files == 0 {
            return Err(invalid!("there must be at least 1 file to ask for"));
        }
        limits::ZIPF_FILES.check(files)
    }

    pub fn new(files: u64, shape: f64) -> Result<Self> {
        Self::check(files, shape)?;
        let sums = (1..=files).scan(0.0, |sum, rank| {
            *sum += libm::pow(rank as f64, -shape);
            Some(*sum)
        });
        Ok(Self { cumulative: sums.collect() })
    }

    /// The probability of each rank.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        let (total, before) =
            (self.cumulative[self.cumulative.len() - 1], [0.0].iter().chain(&self.cumulative));
        self.cumulative.iter().zip(before).map(move |(sum, before)| (sum - before) / total)
    }

    /// A rank, from 0.
    pub fn draw(&self, random: &mut Random) -> usize {
        let last = self.cumulative.len() - 1;
        let point = random.random::<f64>() * self.cumulative[last];
        self.cumulative[..last].partition_point(|&sum| sum <= point)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::base::settings::random;

    #[test]
    fn the_first_of_three_files_has_its_share_at_every_shape() {
        for (shape, share) in [(0.0, 1.0 / 3.0), (1.0, 6.0 / 11.0), (2.0, 36.0 / 49.0), (5000.0, 1.0)] {
            let (law, mut random) = (Zipf::new(3, shape).unwrap(), random(1, 0));
            let first = (0..20_000).filter(|_| law.draw(&mut random) == 0).count();
            assert_abs_diff_eq!(first as f64 / 20_000.0, share, epsilon = 0.01);
        }
        assert!(Zipf::new(3, -0.1).is_err() && Zipf::new(3, f64::NAN).is_err() && Zipf::new(0, 1.0).is_err());
    }
}
