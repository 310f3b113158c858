//! Enqueues the work that is overdue.

use tributary_app::{App, Result, scheduler};

pub async fn handle(app: App) -> Result<usize> {
    scheduler::run(&app).await
}
