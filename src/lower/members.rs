//! The keys of a family, stored so that finding one member or all that match takes no scan.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::budget::Lease;
use super::value::{Atom, Key, Set};

/// Members are numbered in the order of their header. A key is coded as one position on each axis.
pub(super) struct Members {
    /// For each place in a key, the values that may occur there.
    axes: Vec<Rc<Set>>,
    len: usize,
    layout: Layout,
    /// For the sets of axes that have been searched on, as bits: the members sorted by their codes there.
    orders: RefCell<Vec<(u32, Order)>>,
    _lease: Option<Lease>,
}

enum Layout {
    /// Every combination is a member.
    Product,
    /// `codes` are member by member. `grid` has each combination's member, unless few combinations are members.
    Listed { codes: Vec<u32>, grid: Option<Vec<u32>> },
}

/// A list of all members, or empty if that is their own order.
type Order = Rc<Vec<u32>>;

const NO_MEMBER: u32 = u32::MAX;

/// The number of combinations of the axes' values, or `usize::MAX`.
pub(super) fn combinations(axes: &[Rc<Set>]) -> usize {
    axes.iter().fold(1, |count: usize, axis| count.saturating_mul(axis.len()))
}

impl Members {
    pub fn product(axes: Vec<Rc<Set>>) -> Self {
        Self { len: combinations(&axes), axes, layout: Layout::Product, orders: RefCell::default(), _lease: None }
    }

    pub fn listed(axes: Vec<Rc<Set>>, len: usize, codes: Vec<u32>, lease: Lease) -> Self {
        let grid = (combinations(&axes) <= 4 * len + 1024).then(|| {
            let mut grid = vec![NO_MEMBER; combinations(&axes)];
            for member in 0..len {
                let own = &codes[member * axes.len()..][..axes.len()];
                grid[axes.iter().zip(own).fold(0, |cell, (axis, &code)| cell * axis.len() + code as usize)] =
                    member as u32;
            }
            grid
        });
        Self { axes, len, layout: Layout::Listed { codes, grid }, orders: RefCell::default(), _lease: Some(lease) }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_product(&self) -> bool {
        matches!(self.layout, Layout::Product)
    }

    pub fn arity(&self) -> usize {
        self.axes.len()
    }

    /// The values that may occur at this place of a key.
    pub fn axis(&self, axis: usize) -> &Set {
        &self.axes[axis]
    }

    /// Whether some member may have this value at this place of its key.
    pub fn occurs(&self, axis: usize, atom: Atom) -> bool {
        self.axes[axis].position(atom).is_some()
    }

    #[inline]
    fn code(&self, member: usize, axis: usize) -> usize {
        match &self.layout {
            Layout::Product => member / combinations(&self.axes[axis + 1..]) % self.axes[axis].len(),
            Layout::Listed { codes, .. } => codes[member * self.axes.len() + axis] as usize,
        }
    }

    #[inline(always)]
    pub fn key(&self, member: usize) -> Key {
        let [rows, columns] = &self.axes[..] else { return self.any_key(member) };
        let [row, column] = match &self.layout {
            Layout::Product => [member as u32 / columns.len() as u32, member as u32 % columns.len() as u32],
            Layout::Listed { codes, .. } => [codes[2 * member], codes[2 * member + 1]],
        };
        Key::from_buf_and_len(
            [rows.items()[row as usize], columns.items()[column as usize], Atom::UNSET, Atom::UNSET],
            2,
        )
    }

    /// Pairs are by far the most, so `key` has a way of its own for them.
    fn any_key(&self, member: usize) -> Key {
        let mut key = Key::new();
        for (axis, values) in self.axes.iter().enumerate() {
            key.push(values.items()[self.code(member, axis)]);
        }
        key
    }

    #[inline(always)]
    pub fn find(&self, key: &[Atom]) -> Option<usize> {
        let grid = match &self.layout {
            Layout::Product => None,
            Layout::Listed { grid: Some(grid), .. } => Some(grid),
            Layout::Listed { grid: None, .. } => return self.search(key),
        };
        let mut cell = 0;
        for (axis, &atom) in self.axes.iter().zip(key) {
            cell = cell * axis.len() + axis.position(atom)?;
        }
        grid.map_or(Some(cell), |grid| (grid[cell] != NO_MEMBER).then(|| grid[cell] as usize))
    }

    fn search(&self, key: &[Atom]) -> Option<usize> {
        let pattern: SmallVec<[_; 4]> = key.iter().copied().map(Some).collect();
        self.matching(&pattern).next()
    }

    /// Whether `matching` has yet to sort the members for a pattern like this.
    pub fn needs_order(&self, pattern: &[Option<Atom>]) -> bool {
        !self.orders.borrow().iter().any(|&(axes, _)| axes == fixed_axes(pattern))
    }

    /// The members whose key has the pattern's values, in ascending order.
    pub fn matching(&self, pattern: &[Option<Atom>]) -> impl ExactSizeIterator<Item = usize> + use<> {
        let order = self.order(fixed_axes(pattern));
        let member = move |rank: usize| order.get(rank).map_or(rank, |&member| member as usize);
        let mut range = 0..self.len;
        for (axis, atom) in pattern.iter().enumerate().filter_map(|(axis, &atom)| Some((axis, atom?))) {
            let first_from = |limit| first_where(range.clone(), |rank| self.code(member(rank), axis) >= limit);
            range = self.axes[axis].position(atom).map_or(0..0, |code| first_from(code)..first_from(code + 1));
        }
        range.map(member)
    }

    fn order(&self, fixed: u32) -> Order {
        if let Some((_, order)) = self.orders.borrow().iter().find(|&&(axes, _)| axes == fixed) {
            return order.clone();
        }
        // A stable counting sort on each axis, the last first.
        let mut order: Vec<u32> = Vec::new();
        for axis in (0..self.arity()).rev().filter(|axis| fixed >> axis & 1 == 1) {
            let members = || (0..self.len).map(|rank| order.get(rank).map_or(rank, |&member| member as usize));
            if members().is_sorted_by_key(|member| self.code(member, axis)) {
                continue;
            }
            let mut starts = vec![0; self.axes[axis].len() + 1];
            members().for_each(|member| starts[self.code(member, axis) + 1] += 1);
            (1..starts.len()).for_each(|code| starts[code] += starts[code - 1]);
            let mut sorted = vec![0; self.len];
            for member in members() {
                let start = &mut starts[self.code(member, axis)];
                sorted[*start] = member as u32;
                *start += 1;
            }
            order = sorted;
        }
        let order = Rc::new(order);
        self.orders.borrow_mut().push((fixed, order.clone()));
        order
    }
}

/// By bisection. The end of the range if it holds nowhere.
fn first_where(mut range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        range = if holds(middle) { range.start..middle } else { middle + 1..range.end };
    }
    range.start
}

fn fixed_axes(pattern: &[Option<Atom>]) -> u32 {
    pattern.iter().rev().fold(0, |bits, atom| bits << 1 | u32::from(atom.is_some()))
}
