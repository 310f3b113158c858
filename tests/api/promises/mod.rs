//! What a release has promised, held against this build. Stored data is in `platform::storage`.

mod growth;
mod openapi;
mod responses;
mod rust_paths;
