//! The operator's commands.

pub mod audit;
pub mod business;
pub mod import;
pub mod key;
pub mod member;
pub mod upgrade;

/// It draws only on a terminal.
fn progress_bar(length: u64, template: &str) -> crate::Result<indicatif::ProgressBar> {
    Ok(indicatif::ProgressBar::new(length).with_style(indicatif::ProgressStyle::with_template(template)?))
}
