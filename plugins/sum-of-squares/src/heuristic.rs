//! Sum of squares (Csirik, Johnson, Kenyon, Orlin, Shor and Weber): count the open bins that have each
//! room, and put the item where the sum of the squared counts is then least. That keeps a bin waiting
//! for every size. Rooms are counted in levels, so that any sizes will do.

use stowd_sdk::{
    Bin, Choice, ClassIndex, Closing, Heuristic, Info, Item, Limit, PerSlot, Setup, Size, Support,
};

/// Levels to the largest bin. Whole rooms in a bin of up to this size each have a level of their own.
const LEVELS: usize = 256;

pub struct SumOfSquares {
    setup: Setup,
    by_level: ClassIndex,
    counts: [i64; LEVELS + 1],
    rooms: PerSlot<Size>,
}

impl SumOfSquares {
    fn level(&self, room: Size) -> usize {
        (room.to_f64() * LEVELS as f64 / self.setup.problem.largest().to_f64()) as usize
    }

    /// What the sum rises by if a bin with this room takes the item. Level 0 is as good as full, and is
    /// not counted; nor is a new bin before it has the item.
    fn rise(&self, room: Size, is_open: bool, item: Item) -> i64 {
        let (from, to) = (is_open.then(|| self.level(room)), self.level(room - item.size));
        let leaving = from.filter(|&from| from > 0).map_or(0, |from| 2 * self.counts[from] - 1);
        let others = self.counts[to] - i64::from(from == Some(to));
        (if to > 0 { 2 * others + 1 } else { 0 }) - leaving
    }
}

impl Heuristic for SumOfSquares {
    const INFO: Info =
        Info::new("sum-of-squares", "Keeps as few bins as it can at each room; for long feeds")
            .supports(Support::PACK)
            .limits(&[Limit::MaxLift, Limit::MaxItems, Limit::Costs]);

    fn new(setup: &Setup) -> Result<Self, String> {
        let by_level = ClassIndex::new(setup);
        Ok(Self { setup: setup.clone(), by_level, counts: [0; LEVELS + 1], rooms: PerSlot::default() })
    }

    fn decide(&mut self, item: Item, _: &mut Closing) -> Choice {
        let new = self.setup.problem.new_bin(item);
        let is_at_limit =
            self.setup.max_open.is_some_and(|limit| self.counts.iter().sum::<i64>() >= limit.get().into());
        // At the limit a new bin evicts one, so it is the last resort. Of equals the fullest bin wins.
        let mut best = (if is_at_limit { i64::MAX } else { self.rise(new, false, item) }, None);
        for level in (self.level(item.size)..=LEVELS).rev().filter(|&level| self.counts[level] > 0) {
            let Some(slot) = self.by_level.first(level, item) else { continue };
            let rise = self.rise(self.rooms[slot], true, item);
            if rise <= best.0 {
                best = (rise, Some(slot));
            }
        }
        Choice::open_or_new(best.1, new)
    }

    fn opened(&mut self, bin: &Bin) {
        let level = self.level(bin.room());
        self.by_level.insert(level, bin);
        self.counts[level] += 1;
        self.rooms[bin.slot] = bin.room();
    }

    fn changed(&mut self, bin: &Bin) {
        self.closed(bin);
        self.opened(bin);
    }

    fn closed(&mut self, bin: &Bin) {
        self.counts[self.by_level.class(bin.slot)] -= 1;
        self.by_level.remove(bin);
    }
}
