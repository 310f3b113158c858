//! Every way in which Tributary says no. The web layer maps each to a status and a code.

use super::problems::Problems;

#[derive(Clone, Debug, PartialEq)]
pub enum Denial {
    BadRequest(String),
    Unauthorized(&'static str),
    Forbidden(String),
    RegistrationDisabled,
    /// Holds the capitalised name of what was looked for.
    NotFound(&'static str),
    MethodNotAllowed,
    AffiliateExists,
    Duplicate(String),
    IdempotencyConflict,
    InsufficientBalance(String),
    InvalidStatus(String),
    OrderConflict(String),
    TooLarge {
        limit: usize,
    },
    Invalid(Problems),
    LimitExceeded(String),
    NoAffiliates,
    TooManyRequests {
        retry_after: i64,
    },
}

impl Denial {
    /// One bad field.
    pub fn invalid(field: &str, message: impl Into<String>) -> Self {
        let mut problems = Problems::default();
        problems.add(field, message);
        Self::Invalid(problems)
    }

    pub fn message(&self) -> String {
        match self {
            Self::BadRequest(message)
            | Self::Forbidden(message)
            | Self::Duplicate(message)
            | Self::InsufficientBalance(message)
            | Self::InvalidStatus(message)
            | Self::OrderConflict(message)
            | Self::LimitExceeded(message) => message.clone(),
            Self::Unauthorized(message) => (*message).into(),
            Self::RegistrationDisabled => "Self-registration is turned off for this business.".into(),
            Self::NotFound(what) => format!("{what} not found."),
            Self::MethodNotAllowed => "This route does not take that method.".into(),
            Self::AffiliateExists => "An affiliate with this email is already in this program.".into(),
            Self::IdempotencyConflict => {
                "This Idempotency-Key was already used with another request body.".into()
            }
            Self::TooLarge { limit } => format!("The request body is over the limit of {limit} bytes."),
            Self::Invalid(_) => "Validation failed".into(),
            Self::NoAffiliates => "No affiliates match the filter criteria.".into(),
            Self::TooManyRequests { retry_after } => {
                format!("Too many requests. Try again in {retry_after} seconds.")
            }
        }
    }
}

/// The message, or for bad fields what is wrong with each.
impl std::fmt::Display for Denial {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Invalid(problems) => {
                f.write_str(&problems.fields.values().flatten().cloned().collect::<Vec<_>>().join(" "))
            }
            other => f.write_str(&other.message()),
        }
    }
}

impl std::error::Error for Denial {}
