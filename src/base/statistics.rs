//! Means with 95% intervals, by Student's t.

use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Estimate {
    pub count: usize,
    pub mean: f64,
    /// Half the interval. One value has none.
    pub margin: Option<f64>,
}

impl Estimate {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let n = values.len() as f64;
        // Equal values must have no variance, which a rounded mean would give them.
        let common = values.first().filter(|first| values.iter().all(|value| value == *first));
        let mean = common.copied().unwrap_or(values.iter().sum::<f64>() / n);
        let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (n - 1.0);
        let margin =
            StudentsT::new(0.0, 1.0, n - 1.0).ok().map(|t| t.inverse_cdf(0.975) * (variance / n).sqrt());
        (!values.is_empty()).then_some(Self { count: values.len(), mean, margin })
    }

    /// Of `measure` over the seeds where both sides have a value.
    pub fn paired<A, B>(
        a: &[Option<A>],
        b: &[Option<B>],
        measure: impl Fn(&A, &B) -> Option<f64>,
    ) -> Option<Self> {
        Self::of(a.iter().zip(b).filter_map(|(a, b)| measure(a.as_ref()?, b.as_ref()?)))
    }

    pub fn interval(&self) -> Option<(f64, f64)> {
        self.margin.map(|margin| (self.mean - margin, self.mean + margin))
    }

    /// "12.3 ± 0.4". It never shows a margin as 0: that would pass for certainty.
    pub fn show(&self, decimals: usize) -> String {
        let unit = libm::exp10(-(decimals as f64));
        let mean = if self.mean.abs() < unit / 2.0 { 0.0 } else { self.mean };
        match self.margin {
            Some(margin) if margin > unit / 2.0 => format!("{mean:.decimals$} ± {margin:.decimals$}"),
            Some(margin) if margin > 0.0 => format!("{mean:.decimals$} ± <{unit:.decimals$}"),
            _ => format!("{mean:.decimals$}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn the_margin_is_that_of_the_t_table() {
        // s = √2.5, and t = 2.776 at 4 degrees of freedom.
        let estimate = Estimate::of([1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
        assert_abs_diff_eq!(estimate.margin.unwrap(), 2.776 * 0.5_f64.sqrt(), epsilon = 1e-3);
        assert_eq!((Estimate::of([7.0]).unwrap().margin, Estimate::of([])), (None, None));
    }

    #[test]
    fn no_margin_shows_as_zero() {
        let shown = |values: &[f64]| Estimate::of(values.iter().copied()).unwrap().show(1);
        assert_eq!(
            [shown(&[0.1; 3]), shown(&[-0.001, 0.0]), shown(&[1.0, 2.0])],
            ["0.1", "0.0 ± <0.1", "1.5 ± 6.4"]
        );
    }

    #[test]
    fn pairing_removes_what_the_seeds_share() {
        let (a, b) =
            ([Some(10.0), Some(50.0), None, Some(90.0)], [Some(8.0), Some(48.0), Some(1.0), Some(88.0)]);
        assert_eq!(
            Estimate::paired(&a, &b, |a, b| Some(a - b)),
            Some(Estimate { count: 3, mean: 2.0, margin: Some(0.0) })
        );
    }
}
