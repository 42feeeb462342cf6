//! The most preferred bin that takes an item, where size, rank and weight all decide.
//!
//! A bin's headroom is a point in three dimensions, and it takes the items that it dominates. The
//! points are kept in k-d trees. Each subtree knows its largest value in each dimension and its most
//! preferred bin, so a search skips a subtree that cannot take the item or cannot beat the best so far.
//!
//! A k-d tree is balanced only as built, so the trees never take a new point (Bentley and Saxe's
//! logarithmic method). New points wait in a short list. When that is full it becomes a tree,
//! together with the newest trees that are no larger, so there are O(log n) trees. A bin that changes
//! is struck out where it is, and comes back as a new point. A change takes O(log² n), amortised, and
//! a search O(n^(2/3)) at worst.

use super::PerSlot;
use crate::{Headroom, Item, Slot};

/// The length of the list of new points, and the most points in a leaf.
const BUCKET: usize = 16;

/// Which of two bins that take an item is chosen: the one with less of this.
pub(super) type Preference = (u64, u64);

/// One bin, or all those of a subtree.
#[derive(Clone, Copy)]
struct Summary {
    /// Size, rank and weight. A size of 0 takes no item.
    most: [u64; 3],
    best: Preference,
}

impl Summary {
    const NOTHING: Self = Self { most: [0; 3], best: (u64::MAX, u64::MAX) };

    fn join(self, other: Self) -> Self {
        let most = std::array::from_fn(|axis| self.most[axis].max(other.most[axis]));
        Self { most, best: self.best.min(other.best) }
    }

    fn of(points: &[Point]) -> Self {
        points.iter().fold(Self::NOTHING, |all, point| all.join(point.summary))
    }
}

#[derive(Clone, Copy)]
struct Point {
    summary: Summary,
    /// `None` once it is struck out.
    slot: Option<Slot>,
}

/// What is wanted, and the best bin so far.
struct Search {
    least: [u64; 3],
    best: Preference,
    found: Option<Slot>,
}

impl Search {
    fn may_gain(&self, summary: &Summary) -> bool {
        summary.best < self.best && (0..3).all(|axis| summary.most[axis] >= self.least[axis])
    }

    fn scan(&mut self, points: &[Point]) {
        for point in points {
            if self.may_gain(&point.summary) {
                (self.best, self.found) = (point.summary.best, point.slot);
            }
        }
    }
}

/// A stretch of the forest's points. Node 1 covers all of it, and node i's two halves are 2i and 2i + 1.
#[derive(Clone)]
struct Tree {
    start: usize,
    len: usize,
    /// How many of its points are not struck out.
    live: usize,
    nodes: Vec<Summary>,
}

impl Tree {
    /// Puts the points in the tree's order.
    fn build(start: usize, points: &mut [Point]) -> Self {
        let nodes = vec![Summary::NOTHING; 2 * points.len().div_ceil(BUCKET).next_power_of_two()];
        let mut tree = Self { start, len: points.len(), live: points.len(), nodes };
        tree.split(1, 0, points);
        tree
    }

    fn split(&mut self, node: usize, axis: usize, points: &mut [Point]) {
        if points.len() <= BUCKET {
            self.nodes[node] = Summary::of(points);
            return;
        }
        // An axis on which all are equal, as rank is with no stacking rule, would separate nothing.
        let differs =
            |&axis: &usize| points.iter().any(|p| p.summary.most[axis] != points[0].summary.most[axis]);
        let axis = (axis..axis + 3).map(|axis| axis % 3).find(differs).unwrap_or(0);
        let half = points.len() / 2;
        points.select_nth_unstable_by_key(half, |point| (point.summary.most[axis], point.summary.best));
        let (low, high) = points.split_at_mut(half);
        self.split(2 * node, axis + 1, low);
        self.split(2 * node + 1, axis + 1, high);
        self.nodes[node] = self.nodes[2 * node].join(self.nodes[2 * node + 1]);
    }

    /// Renews the summaries above the point at this index.
    fn refresh(&mut self, node: usize, points: &[Point], index: usize) {
        if points.len() <= BUCKET {
            self.nodes[node] = Summary::of(points);
            return;
        }
        let (low, high) = points.split_at(points.len() / 2);
        match index.checked_sub(low.len()) {
            None => self.refresh(2 * node, low, index),
            Some(index) => self.refresh(2 * node + 1, high, index),
        }
        self.nodes[node] = self.nodes[2 * node].join(self.nodes[2 * node + 1]);
    }

    fn search(&self, node: usize, points: &[Point], search: &mut Search) {
        if !search.may_gain(&self.nodes[node]) {
            return;
        }
        if points.len() <= BUCKET {
            return search.scan(points);
        }
        let (low, high) = points.split_at(points.len() / 2);
        let mut halves = [(2 * node, low), (2 * node + 1, high)];
        halves.sort_by_key(|&(half, _)| self.nodes[half].best);
        for (half, points) in halves {
            self.search(half, points, search);
        }
    }
}

/// The caller keeps `positions`, by slot, so that several forests can share one table.
#[derive(Clone, Default)]
pub(super) struct KdForest {
    /// The points of each tree, oldest tree first, and then the new ones.
    points: Vec<Point>,
    trees: Vec<Tree>,
}

impl KdForest {
    /// The most preferred bin that takes the item.
    pub fn find(&self, item: Item) -> Option<Slot> {
        let least = [item.size.nanos().max(1), item.rank.nanos(), item.weight.nanos()];
        let mut search = Search { least, best: Summary::NOTHING.best, found: None };
        for tree in &self.trees {
            tree.search(1, &self.points[tree.start..][..tree.len], &mut search);
        }
        search.scan(&self.points[self.first_new()..]);
        search.found
    }

    pub fn insert(&mut self, slot: Slot, headroom: Headroom, best: Preference, positions: &mut PerSlot<u32>) {
        if self.points.len() - self.first_new() == BUCKET {
            self.build_tree(positions);
        }
        let most = [headroom.size.nanos(), headroom.rank.nanos(), headroom.weight.nanos()];
        positions[slot] = self.points.len() as u32;
        self.points.push(Point { summary: Summary { most, best }, slot: Some(slot) });
    }

    /// Takes out a bin that is in the forest, and gives its preference.
    pub fn remove(&mut self, slot: Slot, positions: &mut PerSlot<u32>) -> Preference {
        let position = positions[slot] as usize;
        let preference = self.points[position].summary.best;
        match self.trees.iter_mut().find(|tree| position < tree.start + tree.len) {
            Some(tree) => {
                self.points[position] = Point { summary: Summary::NOTHING, slot: None };
                tree.live -= 1;
                tree.refresh(1, &self.points[tree.start..][..tree.len], position - tree.start);
            }
            None => {
                self.points.swap_remove(position);
                if let Some(moved) = self.points.get(position).and_then(|point| point.slot) {
                    positions[moved] = position as u32;
                }
            }
        }
        preference
    }

    fn first_new(&self) -> usize {
        self.trees.last().map_or(0, |tree| tree.start + tree.len)
    }

    /// Makes one tree of the new points and the small trees, or of all if most points are struck out.
    fn build_tree(&mut self, positions: &mut PerSlot<u32>) {
        let live_in_trees: usize = self.trees.iter().map(|tree| tree.live).sum();
        let is_sparse = 2 * live_in_trees < self.first_new();
        let mut gathered = BUCKET;
        while let Some(tree) = self.trees.pop_if(|tree| is_sparse || tree.live <= gathered) {
            gathered += tree.live;
        }
        let start = self.first_new();
        self.points.extract_if(start.., |point| point.slot.is_none()).for_each(drop);
        self.trees.push(Tree::build(start, &mut self.points[start..]));
        for (position, point) in self.points.iter().enumerate().skip(start) {
            point.slot.into_iter().for_each(|slot| positions[slot] = position as u32);
        }
    }
}
