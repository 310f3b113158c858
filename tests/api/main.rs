//! Every test here goes over HTTP and through the real AWS SDK, against the embedded engines.

mod support;

mod main_job;
mod openapi;
mod platform;
