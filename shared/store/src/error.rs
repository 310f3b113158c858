use aws_sdk_dynamodb::error::{DisplayErrorContext, ProvideErrorMetadata, SdkError};
use tributary_domain::denial::Denial;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The request is at fault.
    #[error(transparent)]
    Denied(#[from] Denial),
    /// Something that a decision read has changed: read and decide again.
    #[error("the data changed while it was being decided on")]
    Stale,
    /// Conflicts or throttling outlasted the retries. Nothing is wrong with the work itself.
    #[error("storage is busy: {0}")]
    Busy(String),
    /// A passing fault. A write may or may not have happened.
    #[error("storage is unavailable: {0}")]
    Unavailable(String),
    /// A fault that repeating will not mend.
    #[error("{0}")]
    Fault(String),
}

impl Error {
    pub fn fault(cause: impl std::fmt::Display) -> Self {
        Self::Fault(cause.to_string())
    }

    pub fn is_contention(&self) -> bool {
        matches!(self, Self::Stale | Self::Busy(_))
    }
}

impl<E: ProvideErrorMetadata + std::error::Error + 'static> From<SdkError<E>> for Error {
    fn from(error: SdkError<E>) -> Self {
        let SdkError::ServiceError(service) = &error else {
            let cause = std::error::Error::source(&error).map(|cause| DisplayErrorContext(cause).to_string());
            return Self::Unavailable(format!("{error}: {}", cause.unwrap_or_default()));
        };
        // Not the raw response: a failed condition's holds the item, and with it personal data.
        let code = error.code().unwrap_or("unknown error");
        let cause = format!("{code}: {}", error.message().unwrap_or_default());
        if ["Throttl", "Throughput", "RequestLimit", "TransactionConflict", "TransactionInProgress"]
            .iter()
            .any(|busy| code.contains(busy))
        {
            Self::Busy(cause)
        } else if service.raw().status().is_server_error() {
            Self::Unavailable(cause)
        } else {
            Self::Fault(cause)
        }
    }
}
