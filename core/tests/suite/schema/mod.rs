//! The schema compiler, through its public interface.

mod properties;
