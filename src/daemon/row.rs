//! A line that is placed over several turns: a row with a quantity, or one whose item is held.

use stowd_core::Piece;
use stowd_feed::{Answer, Parcel, Weighing};

use super::consumers::Origin;
use super::dock::{Dock, Outcome};

/// What a feed has for one turn.
pub struct Turn<'a> {
    pub dock: &'a mut Dock,
    pub feed_name: &'a str,
    pub replies: &'a mut Vec<u8>,
    /// How many more pieces it may place.
    pub pieces: usize,
}

/// What is still to be placed of a line.
pub struct Row {
    /// Without its texts, which are the two fields below.
    parcel: Parcel<'static>,
    id: Option<String>,
    lane: Option<String>,
    next: Next,
}

#[derive(Clone, Copy)]
struct Next {
    /// `None` if the feed has no quantities.
    piece: Option<Piece>,
    /// The `seq` of the piece before.
    after_seq: Option<u64>,
    is_held: bool,
}

impl Row {
    /// Places as many pieces as the turn allows, and gives the rest. A reject ends the row.
    pub fn start(parcel: &Parcel<'_>, first: Piece, turn: &mut Turn<'_>) -> (Answer, Option<Self>) {
        let first = Next { piece: Some(first), after_seq: None, is_held: false };
        let outcome = place(parcel, first, turn);
        if let Outcome::Rejected = outcome {
            return (Answer::Refused, None);
        }
        let rest = first.after(outcome).and_then(|next| place_rest(parcel, next, turn));
        let answer = if rest.is_some() || turn.pieces == 0 { Answer::Pause } else { Answer::Taken };
        (answer, rest.map(|next| Self::keep(parcel, next, turn.dock)))
    }

    /// An item with no quantity, which the dock has held.
    pub fn held(parcel: &Parcel<'_>, dock: &Dock) -> Self {
        Self::keep(parcel, Next { piece: None, after_seq: None, is_held: true }, dock)
    }

    fn keep(parcel: &Parcel<'_>, next: Next, dock: &Dock) -> Self {
        // If a reload changes a unit before the row ends, the core must refuse the rest.
        let unit = parcel.unit.or(dock.config().input.feed.unit);
        let weight_unit = dock.config().input.feed.weight_unit;
        let weighing = parcel.weighing.map(|it| Weighing { unit: it.unit.or(weight_unit), ..it });
        let (id, lane) = (parcel.id.map(Into::into), parcel.lane.map(Into::into));
        let parcel = Parcel { unit, weighing, id: None, lane: None, guessed_column: None, ..*parcel };
        Self { parcel, id, lane, next }
    }

    pub fn is_held(&self) -> bool {
        self.next.is_held
    }

    /// As `start`, in a later turn.
    pub fn go_on(self, turn: &mut Turn<'_>) -> Option<Self> {
        let parcel = Parcel { id: self.id.as_deref(), lane: self.lane.as_deref(), ..self.parcel };
        let next = place_rest(&parcel, Next { is_held: false, ..self.next }, turn)?;
        Some(Self { next, ..self })
    }

    pub fn describe_rest(&self) -> String {
        let pieces = self.next.piece.map(|Piece { number, of }| format!("pieces {number} to {of} of "));
        format!("{}line {}, and any line after it", pieces.unwrap_or_default(), self.parcel.line)
    }
}

impl Next {
    /// What is left of the row once this piece has had that outcome.
    fn after(self, outcome: Outcome) -> Option<Self> {
        match outcome {
            Outcome::Answered(seq) => {
                Some(Self { piece: Some(self.piece?.next()?), after_seq: Some(seq), is_held: false })
            }
            Outcome::Rejected => None,
            Outcome::Held => Some(Self { is_held: true, ..self }),
        }
    }
}

/// Gives what is next, if the turn ends or a piece is held before the row is placed.
fn place_rest(parcel: &Parcel<'_>, mut next: Next, turn: &mut Turn<'_>) -> Option<Next> {
    while turn.pieces > 0 && !next.is_held {
        next = next.after(place(parcel, next, turn))?;
    }
    Some(next)
}

fn place(parcel: &Parcel<'_>, next: Next, turn: &mut Turn<'_>) -> Outcome {
    turn.pieces = turn.pieces.saturating_sub(1);
    let origin = &mut Origin { name: Some(turn.feed_name), replies: turn.replies };
    turn.dock.place(parcel, next.piece.as_ref(), next.after_seq, origin)
}
