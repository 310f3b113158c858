//! From an order to money paid: verdicts, refunds, the ledger, payouts, reports and the audit.

mod books;

mod approval;
mod audit;
mod erasure;
mod ledger;
mod orders;
mod payouts;
mod read_budget;
mod refunds;
mod reports;
mod runs;
mod verdicts;
