//! An SMTP server on loopback that does as a test tells it, and a notifier that sends through it.

use std::sync::{Arc, Mutex};

use futures::future::join_all;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Notify;
use tributary::dev::functions;
use tributary_app::runtime::mail_transport::MailTransport;
use tributary_app::runtime::worker::SqsEvent;
use tributary_app::{App, Host};

use super::{TestApp, TimeDelta, Timestamp};

/// What the server does with one recipient's mail.
#[derive(Clone, Copy, PartialEq)]
pub enum Conduct {
    Take,
    RefuseRecipient(u16),
    /// As SES does in its sandbox.
    RefuseMessage(u16),
    /// It has the whole mail, says nothing until [`Relay::hang_up`], and then closes.
    Hang,
}

pub struct Relayed {
    pub to: String,
    pub source: String,
    pub at: Timestamp,
}

/// The most mails in any one second, wherever that starts.
pub fn peak_rate(mails: &[Relayed]) -> usize {
    let from = |first: usize| {
        mails[first..].iter().take_while(|it| it.at - mails[first].at < TimeDelta::seconds(1)).count()
    };
    (0..mails.len()).map(from).max().unwrap_or_default()
}

type Rule = Box<dyn FnMut(&str) -> Conduct + Send>;

struct Server {
    app: App,
    rule: Mutex<Rule>,
    mail: Mutex<Vec<Relayed>>,
    hanging: Notify,
    released: Notify,
}

impl Server {
    async fn converse(self: Arc<Self>, stream: TcpStream) -> std::io::Result<()> {
        stream.set_nodelay(true)?;
        let (reader, mut writer) = stream.into_split();
        let (mut lines, mut to, mut conduct) = (BufReader::new(reader).lines(), String::new(), Conduct::Take);
        writer.write_all(b"220 ready\r\n").await?;
        while let Some(line) = lines.next_line().await? {
            let mut code = 250;
            if let Some(address) = line.strip_prefix("RCPT TO:") {
                to = address.trim_matches(['<', '>']).into();
                conduct = (self.rule.lock().unwrap())(&to);
                if let Conduct::RefuseRecipient(refusal) = conduct {
                    code = refusal;
                }
            } else if line == "DATA" {
                writer.write_all(b"354 go on\r\n").await?;
                let mut source = String::new();
                while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                    source += &(line + "\n");
                }
                match conduct {
                    Conduct::RefuseMessage(refusal) => code = refusal,
                    _ => {
                        self.mail.lock().unwrap().push(Relayed { to: to.clone(), source, at: self.app.now() })
                    }
                }
                if conduct == Conduct::Hang {
                    self.hanging.notify_one();
                    self.released.notified().await;
                    break;
                }
            }
            writer.write_all(format!("{code} for <{to}>\r\n").as_bytes()).await?;
        }
        Ok(())
    }
}

pub struct Relay {
    app: TestApp,
    notifier: App,
    server: Arc<Server>,
}

impl Relay {
    pub async fn start(app: &TestApp) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (url, from) = (format!("smtp://{}", listener.local_addr().unwrap()), "shop@example.com".into());
        let host = Host::clone(app.instance.app_of("notifier"));
        let notifier = App::new(Host { postage: MailTransport::Smtp { url, from }, ..host });
        let server = Arc::new(Server {
            app: notifier.clone(),
            rule: Mutex::new(Box::new(|_| Conduct::Take)),
            mail: Mutex::default(),
            hanging: Notify::new(),
            released: Notify::new(),
        });
        let listening = server.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(listening.clone().converse(stream));
            }
        });
        Self { app: app.clone(), notifier, server }
    }

    /// From now on, asks `rule` about each recipient.
    pub fn follow(&self, rule: impl FnMut(&str) -> Conduct + Send + 'static) {
        *self.server.rule.lock().unwrap() = Box::new(rule);
    }

    /// Runs the scheduler, and gives each waiting message to two workers at once.
    pub async fn work(&self) {
        self.app.instance.tick().await.unwrap();
        let queue = &self.app.instance.queues["NoticesQueue"];
        let messages = queue.receive(usize::MAX, 0).await.unwrap();
        queue.delete(&messages).await.unwrap();
        let worker = |message| {
            let mut event = SqsEvent::default();
            event.records.push(message);
            functions::consume("notifier", self.notifier.clone(), event).unwrap()
        };
        for outcome in join_all(messages.iter().chain(&messages).cloned().map(worker)).await {
            assert_eq!(outcome.batch_item_failures, []);
        }
    }

    /// Works, and moves the clock by `step`, so many times.
    pub async fn work_for(&self, times: usize, step: TimeDelta) {
        for _ in 0..times {
            Box::pin(self.work()).await;
            self.app.advance(step);
        }
    }

    pub async fn until_hanging(&self) {
        self.server.hanging.notified().await;
    }

    pub fn hang_up(&self) {
        self.server.released.notify_one();
    }

    /// The whole mails that it has been given since the last call, without those it refused.
    pub fn take(&self) -> Vec<Relayed> {
        std::mem::take(&mut self.server.mail.lock().unwrap())
    }

    pub fn take_recipients(&self) -> Vec<String> {
        self.take().into_iter().map(|mail| mail.to).collect()
    }
}
