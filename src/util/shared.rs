//! Serialises each `Arc` once, so that what was shared is shared again when it has been read.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_with::{DeserializeAs, SerializeAs};

/// Values are numbered in the order in which they end.
#[derive(Default)]
struct Table {
    written: FxHashMap<*const (), usize>,
    read: Vec<Arc<dyn Any + Send + Sync>>,
}

thread_local! {
    // serde has no way to hand state down.
    static TABLE: RefCell<Table> = RefCell::default();
}

/// Each document must be written, and read, within a call of its own.
pub(crate) fn sharing<T>(job: impl FnOnce() -> T) -> T {
    let outer = TABLE.take();
    let result = job();
    TABLE.set(outer);
    result
}

pub(crate) struct Shared;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Entry<T> {
    New(T),
    Again(usize),
}

impl<T: Serialize> SerializeAs<Arc<T>> for Shared {
    fn serialize_as<S: Serializer>(value: &Arc<T>, serializer: S) -> Result<S::Ok, S::Error> {
        let address = Arc::as_ptr(value).cast();
        if let Some(number) = TABLE.with_borrow(|table| table.written.get(&address).copied()) {
            return Entry::<&T>::Again(number).serialize(serializer);
        }
        let written = Entry::New(&**value).serialize(serializer)?;
        TABLE.with_borrow_mut(|Table { written, .. }| written.insert(address, written.len()));
        Ok(written)
    }
}

impl<'de, T: DeserializeOwned + Send + Sync + 'static> DeserializeAs<'de, Arc<T>> for Shared {
    fn deserialize_as<D: Deserializer<'de>>(deserializer: D) -> Result<Arc<T>, D::Error> {
        match Entry::<T>::deserialize(deserializer)? {
            Entry::New(value) => {
                let value = Arc::new(value);
                TABLE.with_borrow_mut(|table| table.read.push(value.clone()));
                Ok(value)
            }
            Entry::Again(number) => TABLE
                .with_borrow(|table| table.read.get(number).cloned()?.downcast().ok())
                .ok_or_else(|| D::Error::custom("a reference leads nowhere")),
        }
    }
}
