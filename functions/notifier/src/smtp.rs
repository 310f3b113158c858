//! One connection to the SMTP server. A mail goes command by command, because the step at which it fails says
//! whether it is the server's fault or the recipient's, and whether it may have been delivered.

use lettre::Message;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use lettre::transport::smtp::{Error, SMTP_PORT, SUBMISSION_PORT, SUBMISSIONS_PORT};
use percent_encoding::percent_decode_str;
use tributary_domain::recruiting::MailFault;
use url::Url;

/// With a sentence that names no address. A server's own words quote it, so they are left out.
pub type Failure = (MailFault, String);

/// These are about no one recipient: the server is closing, or SES's rate or daily quota is used up.
const THROTTLED: [&str; 2] = ["421", "454"];

#[derive(Default)]
pub struct Session {
    /// Only kept after a mail that went through, so it is always between mails.
    idle: Option<AsyncSmtpConnection>,
    is_handing_over: bool,
}

fn worded(error: &Error) -> String {
    match error.status() {
        Some(code) => format!("The mail server refused it with the code {code}."),
        None => "The mail server could not be reached, or broke off.".into(),
    }
}

fn outage(error: Error) -> Failure {
    (MailFault::Outage, worded(&error))
}

/// For a step that is about this one recipient. `silence` is what no answer means.
fn refusal(error: &Error, silence: MailFault) -> Failure {
    let fault = match error.status() {
        None => silence,
        Some(code) if THROTTLED.contains(&code.to_string().as_str()) => MailFault::Outage,
        Some(_) if error.is_permanent() => MailFault::Refused,
        Some(_) => MailFault::Deferred,
    };
    (fault, worded(error))
}

async fn connect(address: &str) -> Result<AsyncSmtpConnection, Failure> {
    let invalid = || (MailFault::Outage, "The mail server's URL is not valid.".to_owned());
    let url = Url::parse(address).map_err(|_| invalid())?;
    let (host, tls) = (url.host_str().ok_or_else(invalid)?, url.query_pairs().find(|pair| pair.0 == "tls"));
    let (is_wrapped, tls) = (url.scheme() == "smtps", tls.as_ref().map(|pair| pair.1.as_ref()));
    let port = match (url.scheme(), tls) {
        ("smtps", _) => SUBMISSIONS_PORT,
        ("smtp", None) => SMTP_PORT,
        ("smtp", Some("required" | "opportunistic")) => SUBMISSION_PORT,
        _ => return Err(invalid()),
    };
    let name = match url.path().trim_matches('/') {
        "" => ClientId::default(),
        name => ClientId::Domain(name.into()),
    };
    let parameters = || TlsParameters::new(host.into()).map_err(outage);
    let (server, wrapping) = ((host, url.port().unwrap_or(port)), is_wrapped.then(parameters).transpose()?);
    let mut connection =
        AsyncSmtpConnection::connect_tokio1(server, None, &name, wrapping, None).await.map_err(outage)?;
    if !is_wrapped && (tls == Some("required") || tls.is_some() && connection.can_starttls()) {
        connection.starttls(parameters()?, &name).await.map_err(outage)?;
    }
    if let Some(password) = url.password() {
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let credentials = Credentials::new(decoded(url.username()), decoded(password));
        connection.auth(DEFAULT_MECHANISMS, &credentials).await.map_err(outage)?;
    }
    Ok(connection)
}

/// Names the sender.
async fn begin(
    connection: &mut AsyncSmtpConnection,
    message: &Message,
    is_ascii: bool,
) -> Result<(), Failure> {
    let (envelope, mut options) = (message.envelope(), Vec::new());
    if !is_ascii {
        if !connection.server_info().supports_feature(Extension::SmtpUtfEight) {
            return Err((MailFault::Refused, "The mail server cannot take this address.".into()));
        }
        options = vec![MailParameter::SmtpUtfEight, MailParameter::Body(MailBodyParameter::EightBitMime)];
    }
    connection.command(Mail::new(envelope.from().cloned(), options)).await.map(drop).map_err(outage)
}

impl Session {
    pub async fn send(&mut self, url: &str, message: &Message) -> Result<(), Failure> {
        let bytes = message.formatted();
        let mut connection = self.begun(url, message, bytes.is_ascii()).await?;
        for recipient in message.envelope().to() {
            let named = connection.command(Rcpt::new(recipient.clone(), Vec::new())).await;
            named.map_err(|error| refusal(&error, MailFault::Outage))?;
        }
        connection.command(Data).await.map_err(|error| refusal(&error, MailFault::Outage))?;
        self.is_handing_over = true;
        let answer = connection.message(&bytes).await;
        self.is_handing_over = false;
        answer.map_err(|error| refusal(&error, MailFault::Unanswered))?;
        self.idle = Some(connection);
        Ok(())
    }

    async fn begun(
        &mut self,
        url: &str,
        message: &Message,
        is_ascii: bool,
    ) -> Result<AsyncSmtpConnection, Failure> {
        // A server may close a connection that was idle, or has carried enough mail.
        if let Some(mut idle) = self.idle.take()
            && begin(&mut idle, message, is_ascii).await.is_ok()
        {
            return Ok(idle);
        }
        let mut connection = connect(url).await?;
        begin(&mut connection, message, is_ascii).await.map(|()| connection)
    }

    /// What it means that the mail under way was cut off.
    pub fn abandon(&mut self) -> MailFault {
        if std::mem::take(&mut self.is_handing_over) { MailFault::Unanswered } else { MailFault::Outage }
    }

    pub async fn quit(self) {
        if let Some(mut connection) = self.idle {
            connection.abort().await;
        }
    }
}
