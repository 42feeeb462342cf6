//! Open bins by the room they have left, where weights do not decide.
//!
//! It is a treap over the slots, ordered by room, in which each subtree knows the highest rank that
//! it accepts. Each operation takes O(log n), expected, with a separate rank too.

use super::PerSlot;
use crate::{Bin, BinId, Rank, Size, Slot};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Node {
    /// Room, then age.
    key: (Size, BinId),
    /// The highest rank that the bin accepts.
    top: Rank,
    /// The highest top in the subtree.
    highest: Rank,
    children: [u32; 2],
}

pub(super) struct Treap {
    nodes: PerSlot<Node>,
    root: u32,
}

/// A fixed shuffle of the slots, which keeps the treap shallow whatever the rooms are.
fn priority(node: u32) -> u64 {
    let mixed = (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

impl Treap {
    pub fn new() -> Self {
        Self { nodes: PerSlot::default(), root: NONE }
    }

    /// Of the bins that accept this rank, the one with the least room not below `room`.
    pub fn tightest(&self, room: Size, rank: Rank) -> Option<Slot> {
        self.search(self.root, room, rank).map(Slot::new)
    }

    /// `top` is the highest rank that the bin accepts.
    pub fn insert(&mut self, bin: &Bin, top: Rank) {
        self.nodes[bin.slot] = Node { key: (bin.room(), bin.id), top, highest: top, children: [NONE; 2] };
        self.root = self.link(self.root, bin.slot.index() as u32);
    }

    pub fn remove(&mut self, slot: Slot) {
        self.root = self.unlink(self.root, slot.index() as u32);
    }

    fn node(&self, at: u32) -> Option<&Node> {
        self.nodes.0.get(at as usize)
    }

    fn search(&self, at: u32, room: Size, rank: Rank) -> Option<u32> {
        let node = self.node(at).filter(|node| node.highest >= rank)?;
        let [less, more] = node.children;
        if node.key.0 < room {
            return self.search(more, room, rank);
        }
        let own = (node.top >= rank).then_some(at);
        self.search(less, room, rank).or(own).or_else(|| self.search(more, room, rank))
    }

    /// Which child of `at` the other node belongs under.
    fn side(&self, at: u32, other: u32) -> usize {
        usize::from(self.nodes.0[other as usize].key > self.nodes.0[at as usize].key)
    }

    fn child(&self, at: u32, side: usize) -> u32 {
        self.nodes.0[at as usize].children[side]
    }

    /// Gives `at` a child and returns `at`.
    fn attach(&mut self, at: u32, side: usize, child: u32) -> u32 {
        let highest = |child| self.node(child).map_or(Rank::ZERO, |node| node.highest);
        let below = highest(child).max(highest(self.child(at, 1 - side)));
        let node = &mut self.nodes.0[at as usize];
        node.children[side] = child;
        node.highest = node.top.max(below);
        at
    }

    fn link(&mut self, at: u32, new: u32) -> u32 {
        if at == NONE {
            return new;
        }
        let side = self.side(at, new);
        let child = self.link(self.child(at, side), new);
        if child != new || priority(new) < priority(at) {
            return self.attach(at, side, child);
        }
        self.attach(at, side, self.child(new, 1 - side));
        self.attach(new, 1 - side, at)
    }

    fn unlink(&mut self, at: u32, old: u32) -> u32 {
        if at == old {
            return self.join(self.child(at, 0), self.child(at, 1));
        }
        let side = self.side(at, old);
        let child = self.unlink(self.child(at, side), old);
        self.attach(at, side, child)
    }

    fn join(&mut self, less: u32, more: u32) -> u32 {
        if less == NONE || more == NONE {
            less.min(more)
        } else if priority(less) > priority(more) {
            let child = self.join(self.child(less, 1), more);
            self.attach(less, 1, child)
        } else {
            let child = self.join(less, self.child(more, 0));
            self.attach(more, 0, child)
        }
    }
}
