//! Many short lists in two flat arrays.

use std::ops::Index;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// `count` lists, filled from pairs of a list and an item, in their order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; count + 1];
        let mut filler = None;
        for (list, item) in pairs.clone() {
            starts[list + 1] += 1;
            filler = Some(item);
        }
        for list in 0..count {
            starts[list + 1] += starts[list];
        }
        let mut items = filler.map_or_else(Vec::new, |item| vec![item; starts[count] as usize]);
        let mut next = starts.clone();
        for (list, item) in pairs {
            items[next[list] as usize] = item;
            next[list] += 1;
        }
        Self { starts, items }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    pub fn push_slice(&mut self, list: &[T]) {
        self.push(list.iter().copied());
    }

    /// Keeps the marked lists, in place.
    pub fn retain(&mut self, is_kept: &[bool]) {
        let mut lists = 0;
        let mut start = 0;
        for (list, &is_kept) in is_kept.iter().enumerate() {
            let end = self.starts[list + 1] as usize;
            if is_kept {
                let first = self.starts[lists];
                self.items.copy_within(start..end, first as usize);
                lists += 1;
                self.starts[lists] = first + (end - start) as u32;
            }
            start = end;
        }
        self.starts.truncate(lists + 1);
        self.items.truncate(self.starts[lists] as usize);
        self.starts.shrink_to_fit();
        self.items.shrink_to_fit();
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|list| &self[list])
    }

    /// The items of all lists.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Where a list stands in `items`.
    #[inline]
    pub fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    pub fn list_mut(&mut self, list: usize) -> &mut [T] {
        let range = self.range(list);
        &mut self.items[range]
    }
}

impl<T: Copy> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

impl<T: Copy, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::default();
        lists.into_iter().for_each(|list| all.push(list));
        all
    }
}
