//! Finds pieces that arrived at about the same time as a given one, with about its rank.
//!
//! Their bins are the ones that it has a chance to enter. With many pieces to a bin, a move
//! towards a random bin is almost never legal.

use fastrand::Rng;

use crate::pieces::Pieces;
use crate::rules::Rules;

/// The pieces cut into bands by rank, each in arrival order.
pub(crate) struct Neighbours {
    banded: Vec<u32>,
    /// A neighbour is within this many places of the piece's own time, in its band or one beside it.
    reach: usize,
    /// For each piece, the places in `banded` of its time in the band below, its own and the one above.
    places: Vec<[u32; 3]>,
}

impl Neighbours {
    /// About 20 for each piece.
    pub fn close(rules: &Rules, pieces: &Pieces) -> Self {
        Self::new(rules, pieces, pieces.len().isqrt(), 3)
    }

    /// About 30 for each piece, over a wider range of ranks.
    pub fn wide(rules: &Rules, pieces: &Pieces) -> Self {
        Self::new(rules, pieces, 2 * pieces.len().isqrt(), 5)
    }

    /// Bands of about the root of the length make a neighbourhood as tall in ranks as it is wide in time.
    fn new(rules: &Rules, pieces: &Pieces, band_size: usize, reach: usize) -> Self {
        let mut banded: Vec<u32> = (0..pieces.len() as u32).collect();
        let rank = |at: u32| if rules.limits_ranks(pieces) { pieces[at as usize].rank } else { 0 };
        banded.sort_by_key(|&at| std::cmp::Reverse((rank(at), pieces[at as usize].size)));
        banded.chunks_mut(band_size).for_each(<[u32]>::sort_unstable);
        let bands: Vec<&[u32]> = banded.chunks(band_size).collect();
        let mut places = vec![[0; 3]; pieces.len()];
        for (place, &piece) in banded.iter().enumerate() {
            let own = place / band_size;
            places[piece as usize] = [own.saturating_sub(1), own, (own + 1).min(bands.len() - 1)]
                .map(|band| (band * band_size + bands[band].partition_point(|&other| other < piece)) as u32);
        }
        Self { banded, places, reach }
    }

    /// A random neighbour, which may be the piece itself.
    #[inline]
    pub fn of(&self, piece: usize, rng: &mut Rng) -> usize {
        let choice = rng.usize(..3 * (2 * self.reach + 1));
        let place = (self.places[piece][choice % 3] as usize + choice / 3).saturating_sub(self.reach);
        self.banded[place.min(self.banded.len() - 1)] as usize
    }
}
