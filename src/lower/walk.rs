//! Runs index headers, and builds and searches families.

use std::rc::Rc;

use smallvec::SmallVec;

use super::budget::hashing_steps;
use super::fault::{Eval, Fault};
use super::members::{Members, combinations};
use super::network::Way;
use super::value::{Atom, Key, Set, Value};
use super::{Entity, Lowerer};
use crate::check::{Expr, ExprKind, Family, Function, Header, Member, Part, SymbolId, Type};
use crate::diagnostic::Span;

/// What a loop runs over. Only some sets need to be built for that.
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each arc")]
enum Elements {
    Range { first: f64, len: usize },
    Set(Rc<Set>),
    Keys(Rc<Members>),
    Few(Way),
}

/// Steps that one round of a loop counts for.
const ROUND_STEPS: usize = 3;

impl<'m> Lowerer<'m> {
    /// Calls `visit` for each combination of the header's indices that meets its condition.
    pub(super) fn each(&mut self, header: &'m Header, mut visit: impl FnMut(&mut Self) -> Eval<()>) -> Eval<()> {
        self.each_until(header, |this| visit(this).map(|()| false))
    }

    /// The same, until `visit` gives true.
    pub(super) fn each_until(
        &mut self,
        header: &'m Header,
        mut visit: impl FnMut(&mut Self) -> Eval<bool>,
    ) -> Eval<()> {
        self.in_loop(header, 0, |this| this.walk(header, &mut visit))
    }

    /// Runs `inside` with the first `bound` sets of a header named in errors.
    pub(super) fn in_loop<T>(&mut self, header: &'m Header, bound: usize, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.loops.push((header, bound));
        let result = inside(self);
        self.loops.pop();
        result
    }

    /// An odometer rather than a recursion, so that the stack does not grow with the number of indices.
    fn walk(&mut self, header: &'m Header, visit: &mut dyn FnMut(&mut Self) -> Eval<bool>) -> Eval<()> {
        let own = self.loops.len() - 1;
        let mut levels: SmallVec<[(Elements, usize); 2]> = SmallVec::new();
        loop {
            self.loops[own].1 = levels.len();
            match header.binders.get(levels.len()) {
                Some(binder) => levels.push((self.elements(&binder.set)?, 0)),
                None => {
                    if header.condition.as_ref().map_or(Ok(true), |condition| self.truth(condition))? && visit(self)? {
                        return Ok(());
                    }
                }
            }
            loop {
                let depth = levels.len();
                let Some((elements, next)) = levels.last_mut() else { return Ok(()) };
                if self.bind_element(&header.binders[depth - 1].parts, elements, *next) {
                    *next += 1;
                    break;
                }
                levels.pop();
            }
            self.tick(ROUND_STEPS, header.span)?;
        }
    }

    fn elements(&mut self, set: &'m Expr) -> Eval<Elements> {
        Ok(match &set.kind {
            ExprKind::Range(range) => {
                let (first, len) = self.range(range, set.span)?;
                Elements::Range { first, len }
            }
            ExprKind::Keys(symbol) => Elements::Keys(self.members(*symbol)?.clone()),
            ExprKind::Call(Function::ShortestPath, arguments) => Elements::Few(self.shortest_path(arguments)?),
            ExprKind::Set(items) if items.len() <= Way::new().inline_size() => {
                let mut few = Way::new();
                for item in items {
                    let atom = self.atom(item)?;
                    if !few.contains(&atom) {
                        few.push(atom);
                    }
                }
                Elements::Few(few)
            }
            _ => Elements::Set(self.set(set)?),
        })
    }

    /// Gives the indices an element's values. False if the position is past the end.
    #[inline]
    fn bind_element(&mut self, parts: &[Part], elements: &Elements, position: usize) -> bool {
        let element = match elements {
            Elements::Range { first, len } => (position < *len).then(|| Atom::from_number(first + position as f64)),
            Elements::Set(set) => set.items().get(position).copied(),
            Elements::Few(few) => few.get(position).copied(),
            Elements::Keys(members) => {
                if position < members.len() {
                    self.bind_key(parts, &members.key(position));
                }
                return position < members.len();
            }
        };
        match (element, parts) {
            (None, _) => return false,
            (Some(atom), [part]) => self.slots[part.symbol.index()] = Value::Atom(atom),
            (Some(tuple), _) => self.bind_key(parts, &self.tuples[tuple.position()].clone()),
        }
        true
    }

    /// Gives indices their values from a flattened key.
    #[inline]
    pub(super) fn bind_key<'p>(&mut self, parts: impl IntoIterator<Item = &'p Part>, mut key: &[Atom]) {
        parts.into_iter().for_each(|part| {
            let (own, rest) = key.split_at(part.width);
            self.slots[part.symbol.index()] = Value::Atom(self.pack(own));
            key = rest;
        });
    }

    /// The flattened values of a header's indices.
    pub(super) fn current_key(&self, header: &Header) -> Key {
        let mut key = Key::new();
        header.parts().for_each(|part| {
            if let Value::Atom(atom) = self.slots[part.symbol.index()] {
                self.unpack(atom, part.width, &mut key);
            }
        });
        key
    }

    /// The one atom for `values`: itself, or a tuple.
    #[inline]
    pub(super) fn pack(&mut self, values: &[Atom]) -> Atom {
        if let [single] = values { *single } else { self.intern_tuple(values) }
    }

    fn intern_tuple(&mut self, values: &[Atom]) -> Atom {
        let (position, is_new) = self.tuples.insert_full(Key::from_slice(values));
        self.budget.steps += 2 * hashing_steps(self.tuples.len());
        self.budget.kept += usize::from(is_new) * (2 * size_of::<Key>() + size_of_val(values));
        Atom::from_position(position)
    }

    #[inline]
    pub(super) fn unpack(&self, atom: Atom, width: usize, key: &mut Key) {
        if width == 1 { key.push(atom) } else { key.extend_from_slice(&self.tuples[atom.position()]) }
    }

    /// Appends an expression's flattened value, without storing a tuple that it spells out.
    #[inline]
    pub(super) fn flatten(&mut self, expr: &'m Expr, key: &mut Key) -> Eval<()> {
        match (&expr.ty, &expr.kind) {
            (Type::Tuple(_), ExprKind::Tuple(parts)) => {
                return parts.iter().try_for_each(|part| self.flatten(part, key));
            }
            (Type::Tuple(_), _) => {
                let tuple = self.atom(expr)?;
                key.extend_from_slice(&self.tuples[tuple.position()]);
            }
            _ => key.push(self.atom(expr)?),
        }
        Ok(())
    }

    /// Works out a family's members, whose first has this index in the IR.
    pub(super) fn declare(&mut self, family: &'m Family, first: usize) -> Eval<Rc<Members>> {
        *self.entity_mut(family.symbol) = Entity::default();
        let members = self.list_members(&family.header)?;
        self.check_members(members.len(), family.header.span)?;
        self.budget.elements += if members.is_product() { members.len() } else { 0 };
        *self.entity_mut(family.symbol) = Entity { members: Some(members.clone()), first, ..Entity::default() };
        Ok(members)
    }

    /// A full product may be larger than a set, as it is not stored.
    pub(super) fn list_members(&mut self, header: &'m Header) -> Eval<Rc<Members>> {
        let arity: usize = header.parts().map(|part| part.width).sum();
        let mut axes: Vec<Set> = (0..arity).map(|_| Set::default()).collect();
        if header.is_independent && arity == header.binders.len() {
            let sets: Vec<_> = header.binders.iter().map(|binder| self.set(&binder.set)).collect::<Eval<_>>()?;
            if header.condition.is_none() {
                if u32::try_from(combinations(&sets)).is_err() {
                    self.check_members(usize::MAX, header.span)?;
                }
                return Ok(Rc::new(Members::product(sets)));
            }
            // In their own order the rows of a table need no index.
            let ordered = axes.iter_mut().zip(&sets).filter(|(_, set)| set.is_consecutive());
            ordered.for_each(|(axis, set)| *axis = Set::from_distinct(set.items().iter().copied()));
        }

        let (mut len, mut codes) = (0, Vec::new());
        self.each(header, |this| {
            for (axis, &atom) in axes.iter_mut().zip(&this.current_key(header)) {
                codes.push(axis.insert(atom) as u32);
            }
            len += 1;
            this.budget.steps += 8 * arity as u64;
            this.budget.elements += 1;
            this.check_members(len, header.span)
        })?;
        let axes = axes.into_iter().map(|axis| self.share(axis, header.span)).collect::<Eval<_>>()?;
        let lease = self.lease((arity + 4) * len * size_of::<u32>(), header.span)?;
        Ok(Rc::new(Members::listed(axes, len, codes, lease)))
    }

    /// Calls `visit` with each member's key, while the header's indices hold it.
    pub(super) fn each_member(
        &mut self,
        header: &'m Header,
        members: &Members,
        mut visit: impl FnMut(&mut Self, &[Atom]) -> Eval<()>,
    ) -> Eval<()> {
        self.in_loop(header, header.binders.len(), |this| {
            (0..members.len()).try_for_each(|member| {
                let key = members.key(member);
                this.bind_key(header.parts(), &key);
                this.tick(ROUND_STEPS, header.span)?;
                visit(this, &key)
            })
        })
    }

    #[inline]
    pub(super) fn members(&self, symbol: SymbolId) -> Eval<&Rc<Members>> {
        self.entity(symbol).members.as_ref().ok_or_else(|| self.unavailable(symbol))
    }

    /// A member's number in its family.
    #[inline]
    pub(super) fn locate(&mut self, member: &'m Member) -> Eval<usize> {
        let is_single = |index: &Expr| !matches!(index.ty, Type::Tuple(_));
        // The common shapes need no key to be built.
        match &member.indices[..] {
            [] => self.find(member, &[]),
            [i, j] if is_single(i) && is_single(j) => {
                let key = [self.atom(i)?, self.atom(j)?];
                self.find(member, &key)
            }
            indices => {
                let mut key = Key::new();
                indices.iter().try_for_each(|index| self.flatten(index, &mut key))?;
                self.find(member, &key)
            }
        }
    }

    #[inline(always)]
    fn find(&self, member: &Member, key: &[Atom]) -> Eval<usize> {
        self.members(member.symbol)?.find(key).ok_or_else(|| self.no_such_member(member, key))
    }

    /// A member's index in the IR.
    pub(super) fn index_of(&mut self, member: &'m Member) -> Eval<usize> {
        Ok(self.locate(member)? + self.entity(member.symbol).first)
    }

    #[cold]
    fn no_such_member(&self, member: &Member, key: &[Atom]) -> Box<Fault> {
        let name = self.show_member(member.symbol, key);
        let reason = if key.is_empty() { "its condition leaves it out" } else { "its header does not include it" };
        let definition = self.model.symbol(member.symbol).definition;
        let fault = self.fail(member.span, format!("`{name}` does not exist"));
        fault.amend(|error| error.at(&self.model.source, definition, reason))
    }

    /// Calls `visit` with the number of each member that matches.
    pub(super) fn each_match(
        &mut self,
        symbol: SymbolId,
        indices: &'m [Option<Expr>],
        span: Span,
        mut visit: impl FnMut(&mut Self, usize) -> Eval<()>,
    ) -> Eval<()> {
        let mut pattern: SmallVec<[Option<Atom>; 4]> = SmallVec::new();
        for index in indices {
            let mut key = Key::new();
            match index {
                Some(index) => self.flatten(index, &mut key)?,
                None => pattern.push(None),
            }
            pattern.extend(key.into_iter().map(Some));
        }
        let members = self.members(symbol)?.clone();
        if members.needs_order(&pattern) {
            self.check_members(members.len(), span)?;
            self.budget.kept += members.len() * size_of::<u32>();
            self.tick(members.len() * (1 + pattern.len()), span)?;
        }
        let mut matches = members.matching(&pattern);
        self.tick(20 + matches.len(), span)?;
        matches.try_for_each(|member| visit(self, member))
    }
}
