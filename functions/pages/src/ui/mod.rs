//! The parts that pages are built from.

pub mod attempts;
pub mod card;
pub mod chart;
pub mod field;
pub mod form;
pub mod format;
pub mod layout;
pub mod refusal;
pub mod table;
