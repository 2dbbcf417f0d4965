//! What the core knows of forks. A child has none of its parent's opens or memory databases, and
//! touches none of its mutexes: a thread that the fork left behind may be holding one.

#[cfg(feature = "host")]
pub(crate) use openturbo_host::{PerProcess, forks};

/// Where there is one process, a plain static.
#[cfg(not(feature = "host"))]
pub(crate) struct PerProcess<T>(std::sync::OnceLock<T>);

#[cfg(not(feature = "host"))]
impl<T: Default> PerProcess<T> {
    pub const fn new() -> Self {
        Self(std::sync::OnceLock::new())
    }

    pub fn get(&self) -> &T {
        self.0.get_or_init(T::default)
    }
}

#[cfg(not(feature = "host"))]
pub(crate) fn forks() -> u32 {
    0
}
