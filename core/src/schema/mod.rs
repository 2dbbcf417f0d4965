//! The DBSCHEMA language: text in, a validated [`Catalog`] out.

mod catalog;

pub use catalog::{
    Capacity, Catalog, ClassLists, Field, Item, ItemNumber, Path, PathEnd, Set, SetKind, SetNumber,
    UserClass,
};
