//! Hands a letter to the SMTP server.

use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use tributary_app::runtime::mail_transport::{Letter, MailTransport};

const PATIENCE: Duration = Duration::from_secs(15);

/// Returns false if it is worth trying again.
pub async fn send(transport: &MailTransport, letter: Letter) -> bool {
    match transport {
        MailTransport::Dropped => tracing::warn!("mail is not sent, since no SMTP server is set"),
        MailTransport::Local(deliver) => deliver(letter),
        MailTransport::Smtp { url, from } => {
            return tokio::time::timeout(PATIENCE, relay(url, from, letter)).await.unwrap_or(false);
        }
    }
    true
}

async fn relay(url: &str, from: &str, letter: Letter) -> bool {
    let (Ok(transport), Ok(sender)) =
        (AsyncSmtpTransport::<Tokio1Executor>::from_url(url), from.parse::<Mailbox>())
    else {
        tracing::error!("TRIBUTARY_SMTP_URL or TRIBUTARY_MAIL_FROM is not valid");
        return false;
    };
    let sender =
        Mailbox::new(sender.name.or(Some(letter.sender_name.replace(char::is_control, " "))), sender.email);
    let message = letter.to.parse().ok().and_then(|to| {
        let head = Message::builder()
            .from(sender)
            .to(Mailbox::new(None, to))
            .subject(letter.subject.replace(char::is_control, " "));
        head.message_id(None).header(ContentType::TEXT_PLAIN).body(letter.text).ok()
    });
    let Some(message) = message else {
        tracing::error!("a recipient's address cannot be put in a mail");
        return true;
    };
    // Only the code is logged: a server's words quote the address.
    let outcome = transport.build::<Tokio1Executor>().send(message).await;
    let refused = outcome.err().inspect(
        |error| tracing::error!(code = ?error.status().map(u16::from), "the SMTP server did not take a mail"),
    );
    // A refused login is ours to mend, so the mail waits for that.
    refused.is_none_or(|error| error.status().map(u16::from).is_some_and(|code| (550..=554).contains(&code)))
}
