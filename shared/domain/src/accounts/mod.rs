//! Businesses, their keys and their settings.

mod business;
mod color;
mod integration;
mod settings;
mod webhook;

pub use self::business::*;
pub use self::color::*;
pub use self::integration::*;
pub use self::settings::*;
pub use self::webhook::*;
pub use crate::base::permission::Permission;
