//! Enqueues the work that is overdue.

use tributary_app::runtime::scheduler;
use tributary_app::{App, Result};

pub async fn handle(app: App) -> Result<usize> {
    scheduler::run(&app).await
}
