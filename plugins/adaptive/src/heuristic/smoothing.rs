//! Evens out the chance in a sample of whole sizes.
//!
//! Among 100 items of 80 sizes, one size comes four times and the next never. Taken at its word, that
//! sample would have bins wait for the first and shun the second. But a feed of a few kinds of carton
//! does have such peaks. So each count is moved towards the mean of its neighbours, by the share of their
//! differences that chance alone would explain: a kernel estimate with James-Stein shrinkage.

/// The kernel's radius, in interquartile ranges, for a sample of one. It shrinks with the fifth root
/// of the sample's size, as in Silverman's rule.
const RADIUS: f32 = 1.0;
/// If chance explains less than this share, the counts are left as they are, which keeps the types few.
const LEAST_SHRINKAGE: f32 = 0.3;

/// How often each multiple of a unit occurs.
#[derive(Default)]
pub struct Histogram {
    /// For each multiple, the items that are smaller.
    below: Vec<u32>,
}

impl Histogram {
    /// Gives each multiple from the sample's least to its greatest with its smoothed share, unless the
    /// sample is better as it is. No multiple is above `most`.
    pub fn smooth(
        &mut self,
        sample: impl Iterator<Item = usize>,
        most: usize,
    ) -> Option<impl Iterator<Item = (usize, f32)>> {
        self.below.clear();
        self.below.resize(most + 2, 0);
        sample.for_each(|multiple| self.below[multiple + 1] += 1);
        (1..self.below.len()).for_each(|index| self.below[index] += self.below[index - 1]);

        let below = &self.below;
        let items = below[most + 1];
        let nth = |place: u32| below.partition_point(|&count| count <= place) - 1;
        let (least, greatest) = (nth(0), nth(items.checked_sub(1)?));
        let spread = (nth(items * 3 / 4) - nth(items / 4)) as f32;
        let radius = (RADIUS * spread / fifth_root(items)) as usize;
        // The window stops at the ends of the sample, since whether a smaller size exists matters most.
        let mean_around = move |multiple: usize, radius: usize| {
            let (first, last) =
                (multiple.saturating_sub(radius).max(least), (multiple + radius).min(greatest));
            (below[last + 1] - below[first]) as f32 / (last + 1 - first) as f32
        };
        let count_and_mean = move |multiple| (mean_around(multiple, 0), mean_around(multiple, radius));

        // The variance of a Poisson count is its mean, so by chance these squares add up to the items.
        let squares: f32 =
            (least..=greatest).map(count_and_mean).map(|(count, mean)| (count - mean).powi(2)).sum();
        let shrinkage = (items as f32 / squares).min(1.0);
        let shares = (least..=greatest).map(move |multiple| {
            let (count, mean) = count_and_mean(multiple);
            (multiple, (count + shrinkage * (mean - count)) / items as f32)
        });
        (shrinkage >= LEAST_SHRINKAGE).then(|| shares.filter(|&(_, share)| share > 0.0))
    }
}

/// Rounded down to a quarter, in whole numbers so that it is the same on every machine.
fn fifth_root(number: u32) -> f32 {
    (1..).take_while(|&quarters: &u64| quarters.pow(5) <= u64::from(number) << 10).count() as f32 / 4.0
}
