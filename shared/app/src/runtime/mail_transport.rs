//! A finished mail, and how this host sends one.

use std::sync::Arc;

use tributary_domain::recruiting::MailFault;

use super::lambda;

/// Where mail goes.
#[derive(Clone)]
pub enum MailTransport {
    Smtp {
        url: String,
        from: String,
    },
    /// `tributary dev` prints it, and tests collect it.
    Local(Arc<dyn Fn(Letter) + Send + Sync>),
    Dropped,
}

impl MailTransport {
    pub fn from_environment() -> Option<Self> {
        let from = lambda::variable("TRIBUTARY_MAIL_FROM").unwrap_or("tributary@localhost".into());
        Some(Self::Smtp { url: lambda::variable("TRIBUTARY_SMTP_URL")?, from })
    }
}

#[derive(Clone, Debug)]
pub struct Letter {
    pub sender_name: String,
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
    /// For mail that one can do without: where a POST ends it, as RFC 8058 has it.
    pub unsubscribe_url: Option<String>,
}

/// What became of one attempt to send a letter.
#[derive(Clone, Debug, PartialEq)]
pub enum Handover {
    Taken,
    /// Holds a sentence that names no address.
    Failed(MailFault, String),
}

impl From<bool> for Handover {
    fn from(is_taken: bool) -> Self {
        if is_taken {
            Self::Taken
        } else {
            Self::Failed(MailFault::Deferred, "The mail server did not take it.".into())
        }
    }
}
