//! Makes a letter into a message, and hands it to the SMTP server.

use std::time::Duration;

use lettre::Message;
use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};
use tokio::sync::Mutex;
use tokio::time::timeout;
use tributary_app::runtime::mail_transport::{Handover, Letter, MailTransport};
use tributary_domain::address::domain_in_ascii;
use tributary_domain::recruiting::MailFault;

use crate::smtp::{Failure, Session};

const PATIENCE: Duration = Duration::from_secs(15);
const PATIENCE_TO_LEAVE: Duration = Duration::from_secs(1);

/// Keeps one connection for all the letters that it is given.
pub struct Mailer<'a> {
    transport: &'a MailTransport,
    session: Mutex<Session>,
}

impl<'a> Mailer<'a> {
    pub fn new(transport: &'a MailTransport) -> Self {
        Self { transport, session: Mutex::default() }
    }

    pub async fn send(&self, letter: Letter) -> Handover {
        match self.transport {
            MailTransport::Dropped => tracing::warn!("mail is not sent, since no SMTP server is set"),
            MailTransport::Local(deliver) => deliver(letter),
            MailTransport::Smtp { url, from } => {
                if let Err((fault, why)) = self.relay(url, from, letter).await {
                    // The template's metric counts these lines by their message.
                    tracing::error!(why, "the SMTP server did not take a mail");
                    return Handover::Failed(fault, why);
                }
            }
        }
        Handover::Taken
    }

    async fn relay(&self, url: &str, from: &str, letter: Letter) -> Result<(), Failure> {
        let (message, mut session) = (message(from, letter)?, self.session.lock().await);
        let relayed = timeout(PATIENCE, session.send(url, &message)).await;
        relayed.unwrap_or_else(|_| Err((session.abandon(), "The mail server did not answer in time.".into())))
    }

    pub async fn close(self) {
        timeout(PATIENCE_TO_LEAVE, self.session.into_inner().quit()).await.unwrap_or_default();
    }
}

fn message(from: &str, letter: Letter) -> Result<Message, Failure> {
    let sender: Mailbox =
        from.parse().map_err(|_| (MailFault::Outage, "The sender's address is not valid.".into()))?;
    let name = sender.name.unwrap_or(letter.sender_name.replace(char::is_control, " "));
    let unfit = || (MailFault::Refused, "The recipient's address cannot be put in a mail.".to_owned());
    // SES, like many servers, takes an international domain only in Punycode.
    let to = domain_in_ascii(&letter.to).parse().map_err(|_| unfit())?;
    let mut head = Message::builder()
        .from(Mailbox::new(Some(name), sender.email))
        .to(Mailbox::new(None, to))
        .subject(letter.subject.replace(char::is_control, " "))
        .message_id(None);
    if let Some(address) = letter.unsubscribe_url {
        let header = |name, value| HeaderValue::new(HeaderName::new_from_ascii_str(name), value);
        head = head
            .raw_header(header("List-Unsubscribe", format!("<{address}>")))
            .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".into()));
    }
    head.multipart(MultiPart::alternative_plain_html(letter.text, letter.html)).map_err(|_| unfit())
}
