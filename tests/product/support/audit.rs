//! Checks replies for whole-number sizes against the rules, with none of stowd's code.

use std::collections::BTreeMap;

use super::Value;

#[derive(Clone, Copy, Debug)]
pub struct Audit {
    pub goal: &'static str,
    pub order: &'static str,
    pub bins: &'static [u64],
    pub max_open: Option<usize>,
    pub max_lift: Option<usize>,
    /// These three are empty, or have an entry for each of `bins`.
    pub max_items: &'static [u64],
    pub max_weight: &'static [u64],
    pub costs: &'static [u64],
    pub bears: bool,
    /// Also hold every choice to the paper's first fit loop.
    pub first_fit: bool,
}

struct Pile {
    lane: Value,
    capacity: u64,
    load: u64,
    ranks: Vec<u64>,
    /// From the bottom up, what each item weighs and bears.
    weights: Vec<(u64, Option<u64>)>,
}

impl Audit {
    pub const PLAIN: Self = Self {
        goal: "pack",
        order: "stack",
        bins: &[100],
        max_open: None,
        max_lift: None,
        max_items: &[],
        max_weight: &[],
        costs: &[],
        bears: false,
        first_fit: false,
    };

    pub fn every_problem() -> impl Iterator<Item = Self> {
        let modes = ["pack", "cover"]
            .into_iter()
            .flat_map(|goal| ["stack", "resort", "free"].map(|order| (goal, order)));
        let docks = [(&[100][..], None), (&[100], Some(3)), (&[100, 80, 45], None), (&[100, 60], Some(1))];
        modes.flat_map(move |(goal, order)| {
            docks.map(|(bins, max_open)| Self { goal, order, bins, max_open, ..Self::PLAIN })
        })
    }

    /// Each limit alone, and all that go together. Their feeds have the keys `weight` and `bears`.
    pub fn every_limit() -> impl Iterator<Item = Self> {
        let two = Self { bins: &[60, 100], ..Self::PLAIN };
        let all = Self { max_items: &[3, 5], max_weight: &[100, 70], costs: &[5, 9], ..two };
        let limited = [
            Self { order: "resort", max_lift: Some(1), ..Self::PLAIN },
            Self { goal: "cover", order: "resort", max_lift: Some(1), ..Self::PLAIN },
            Self { max_items: &[2], ..Self::PLAIN },
            Self { order: "free", max_weight: &[100], ..Self::PLAIN },
            Self { bears: true, ..Self::PLAIN },
            Self { costs: &[5, 9], ..two },
            Self { bears: true, ..all },
            Self { order: "resort", max_lift: Some(2), ..all },
        ];
        limited.into_iter().flat_map(|audit| [audit, Self { max_open: Some(3), ..audit }])
    }

    pub fn flags(&self) -> String {
        let flag = |name: &str, list: &[u64]| match list {
            [] => String::new(),
            _ => format!("--{name} {} ", list.iter().map(u64::to_string).collect::<Vec<_>>().join(",")),
        };
        [
            format!("--goal {} --order {} ", self.goal, self.order),
            flag("bins", self.bins),
            flag("max-open", self.max_open.map(|most| most as u64).as_slice()),
            flag("max-lift", self.max_lift.map(|most| most as u64).as_slice()),
            flag("max-items", self.max_items),
            flag("max-weight", self.max_weight),
            flag("costs", self.costs),
            if self.bears || !self.max_weight.is_empty() { "--weight-column weight " } else { "" }.into(),
            if self.bears { "--bears-column bears" } else { "" }.into(),
        ]
        .concat()
    }

    /// A limit's or a cost's entry for this bin size.
    fn entry(&self, list: &[u64], capacity: u64) -> Option<u64> {
        self.bins.iter().zip(list).find(|&(&size, _)| size == capacity).map(|(_, &entry)| entry)
    }

    /// The total cost of the bins that count, which is their size if there are no costs.
    pub fn check(&self, replies: &[Value]) -> u64 {
        let (mut open, mut opened, mut total) = (BTreeMap::<u64, Pile>::new(), 0, 0);
        for (seq, reply) in (1..).zip(replies.iter().filter(|reply| reply["type"] == "place")) {
            let number = |key: &str| reply[key].as_u64();
            let (bin, size, capacity) =
                (number("bin").unwrap(), number("size").unwrap(), number("capacity").unwrap());
            let (rank, lane) = (number("rank").unwrap_or(size), &reply["lane"]);
            let weight = number("weight").unwrap_or(0);
            let takes = |pile: &Pile| {
                let rests = self.order != "stack" || pile.ranks.last().is_none_or(|&top| top >= rank);
                let lifts = pile.ranks.iter().filter(|&&below| below < rank).count();
                let from = |level: usize| weight + pile.weights[level..].iter().map(|it| it.0).sum::<u64>();
                let borne =
                    (1..).zip(&pile.weights).all(|(level, it)| it.1.is_none_or(|bears| from(level) <= bears));
                let within = self.max_lift.is_none_or(|most| lifts <= most)
                    && self.entry(self.max_weight, pile.capacity).is_none_or(|most| from(0) <= most)
                    && self
                        .entry(self.max_items, pile.capacity)
                        .is_none_or(|most| (pile.ranks.len() as u64) < most);
                pile.lane == *lane
                    && rests
                    && borne
                    && within
                    && (self.goal == "cover" || pile.load + size <= pile.capacity)
            };
            assert_eq!((number("seq"), &reply["opened"]), (Some(seq), &Value::Bool(bin > opened)), "{reply}");
            if self.first_fit {
                assert_eq!(
                    bin,
                    open.iter().find(|(_, pile)| takes(pile)).map_or(opened + 1, |(&first, _)| first),
                    "{reply}"
                );
            }
            let closed: Vec<u64> = reply["closed"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|gone| gone["bin"].as_u64().unwrap())
                .collect();
            for other in closed.iter().filter(|&&other| other != bin) {
                assert_eq!(open.remove(other).map(|pile| pile.lane).as_ref(), Some(lane), "{reply}");
            }
            if bin > opened {
                opened += 1;
                assert!(bin == opened && self.bins.contains(&capacity), "{reply}");
                open.insert(
                    bin,
                    Pile { lane: lane.clone(), capacity, load: 0, ranks: Vec::new(), weights: Vec::new() },
                );
                total += if self.goal == "pack" {
                    self.entry(self.costs, capacity).unwrap_or(capacity)
                } else {
                    0
                };
            }
            assert!(
                self.max_open
                    .is_none_or(|limit| open.values().filter(|pile| pile.lane == *lane).count() <= limit),
                "{reply}"
            );

            let pile =
                open.get_mut(&bin).filter(|pile| takes(pile)).unwrap_or_else(|| panic!("illegal: {reply}"));
            let lifted = (self.order == "resort")
                .then(|| pile.ranks.iter().filter(|&&below| below < rank).count() as u64);
            let level = pile.ranks.len() as u64 + 1 - lifted.unwrap_or(0);
            pile.ranks.insert(level as usize - 1, rank);
            pile.weights.push((weight, number("bears")));
            pile.load += size;
            assert_eq!(
                number("bin_weight").unwrap_or(0),
                pile.weights.iter().map(|it| it.0).sum::<u64>(),
                "{reply}"
            );
            let is_full = self.entry(self.max_items, capacity) == Some(pile.ranks.len() as u64);
            assert_eq!(
                [number("level"), number("lifted"), number("load"), Some(capacity)],
                [Some(level), lifted, Some(pile.load), Some(pile.capacity)],
                "{reply}"
            );
            assert!(pile.load < capacity && !is_full || closed.contains(&bin), "{reply}");
            total += if self.goal == "cover" && pile.load >= capacity { capacity } else { 0 };
            if closed.contains(&bin) {
                open.remove(&bin);
            }
        }
        total
    }
}
