//! The entries that an indexed param's data leaves out: a triangle is mirrored, and no default hides a slip.

use super::Lowerer;
use super::fault::Eval;
use super::param::Filling;
use super::value::Atom;
use crate::bind::{Pattern, ignore_option};
use crate::check::{ExprKind, Type};
use crate::suggest::excerpt;

impl Filling<'_> {
    /// Whether its two indices are of one kind.
    pub fn is_square(&self) -> bool {
        matches!(self.key_types[..], [first, second] if first == second)
    }

    /// Whether it is a matrix whose default works out each entry from its indices.
    pub fn has_formula(&self) -> bool {
        let mut reads_index = false;
        if let Some(default) = self.default.filter(|_| self.key_types.len() > 1) {
            default.each_part(&mut |part| {
                reads_index |= matches!(part.kind, ExprKind::Slot(slot) if self.family.header.parts().any(|own| own.symbol == slot));
            });
        }
        reads_index
    }

    /// The member with the same two indices in the other order.
    fn reverse(&self, member: usize) -> Option<usize> {
        let key = self.members.key(member);
        self.members.find(&[key[1], key[0]])
    }

    pub fn is_symmetric(&self) -> bool {
        let agree = |a: Atom, b: Atom| a == b || a == Atom::UNSET || b == Atom::UNSET;
        (0..self.cells.len())
            .all(|member| self.reverse(member).is_none_or(|back| agree(self.cells[member], self.cells[back])))
    }

    fn pattern(&self) -> Pattern {
        let mut sides = self.members.axis(0).items().to_vec();
        sides.extend(self.members.axis(1).items().iter().filter(|&&atom| !self.members.occurs(0, atom)));
        // Members that the header leaves out make no gap to mirror.
        if self.members.len() < sides.len() * sides.len().saturating_sub(1) {
            return Pattern::Other;
        }
        Pattern::of(sides.len(), |i, j| {
            Some(self.cells[self.members.find(&[sides[i], sides[j]])?])
                .filter(|&cell| cell != Atom::UNSET)
                .map(Atom::number)
        })
    }
}

impl<'m> Lowerer<'m> {
    pub(super) fn close_gaps(&mut self, filling: &mut Filling<'m>) -> Eval<()> {
        let (symbol, has_formula) = (self.model.symbol(filling.family.symbol), filling.has_formula());
        // With a constant as its default, a matrix lists only the exceptions.
        if filling.is_square() && symbol.ty.is_number() && (has_formula || filling.default.is_none()) {
            match filling.pattern() {
                Pattern::Triangle => {
                    for member in 0..filling.cells.len() {
                        if let Some(back) = filling.reverse(member).filter(|_| filling.cells[member] == Atom::UNSET) {
                            filling.cells[member] = filling.cells[back];
                        }
                    }
                }
                // A matrix that a model cannot do without may be read on one side only.
                Pattern::PaddedTriangle if has_formula || self.model.asks_if_given(filling.family.symbol) => {
                    let message = format!("`{}` has only zeros on one side of its diagonal", symbol.name);
                    let help = "if both directions are alike, leave those cells empty";
                    return Err(filling.refuse(filling.entry.item.place, message).with_help(help));
                }
                _ => {}
            }
        }
        if filling.default.is_some() && !has_formula { self.check_unknown_id(filling) } else { Ok(()) }
    }

    /// A value for an id that no row has is harmless, unless it may be meant for an entry that takes the default.
    fn check_unknown_id(&self, filling: &Filling) -> Eval<()> {
        let Some((id, ty, place)) = &filling.unknown_id else { return Ok(()) };
        let is_expected = matches!(ty, Type::Row(table) if self.rows(*table)?.is_replaced_after(filling.entry));
        let is_gap = |member: usize| {
            filling.cells[member] == Atom::UNSET && !(filling.is_square() && filling.reverse(member) == Some(member))
        };
        if is_expected || !(0..filling.cells.len()).any(is_gap) {
            return Ok(());
        }
        let (name, wanted) = (self.name(filling.family.symbol), ty.describe(&self.model.symbols));
        let message = format!("`{name}` has a value for `{}`, which is not {wanted} that the model knows", excerpt(id));
        let help = format!(
            "other entries take the default, so it may be meant for one of them; if not, pass `{}`",
            ignore_option(id)
        );
        Err(filling.refuse(*place, message).with_help(help))
    }
}
