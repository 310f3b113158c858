// A real SMTP server on loopback, and the letters that it has taken.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";

const DELIVERY_MILLISECONDS = 30_000;
const LOGIN = { username: "tributary", password: "p/ss+word" };

export const SENDER = "partners@shop.example";

const unquote = (body) =>
  decodeURIComponent(body.replaceAll("=\r\n", "").replaceAll("%", "%25").replaceAll("=", "%"));

function read(raw, envelope) {
  const gap = raw.indexOf("\r\n\r\n");
  const head = raw.slice(0, gap).replaceAll(/\r\n(?=\s)/g, "");
  const header = (name) => head.match(new RegExp(`^${name}: (.*)`, "im"))?.[1];
  const sent = raw.slice(gap + 4);
  const body = header("Content-Transfer-Encoding") === "quoted-printable" ? unquote(sent) : sent;
  return {
    from: envelope.mailFrom.address,
    to: envelope.rcptTo.map((recipient) => recipient.address),
    subject: header("Subject"),
    body,
    link: body.match(/http\S+/)?.[0],
  };
}

/** Resolves to the `env` that sends Tributary's mail here, with `letters`, `waitFor` and `stop`. */
export async function startMailbox() {
  const [letters, arrivals] = [[], new EventEmitter()];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth({ username, password }, _session, done) {
      const isKnown = username === LOGIN.username && password === LOGIN.password;
      done(isKnown ? null : new Error("Wrong login"), { user: username });
    },
    onData(stream, { envelope }, done) {
      text(stream).then((raw) => {
        letters.push(read(raw, envelope));
        arrivals.emit("letter");
        done();
      }, done);
    },
  });
  const listener = server.listen(0, "127.0.0.1");
  await once(listener, "listening");

  /** The first letter with such a subject, or a later one if some are `skipped`. */
  const waitFor = async (subject, skipped = 0) => {
    const signal = AbortSignal.timeout(DELIVERY_MILLISECONDS);
    const find = () => letters.filter((letter) => subject.test(letter.subject))[skipped];
    while (!find()) {
      await once(arrivals, "letter", { signal }).catch(() =>
        assert.fail(`No mail matches ${subject} among: ${letters.map((letter) => letter.subject)}`),
      );
    }
    return find();
  };
  const login = `${LOGIN.username}:${encodeURIComponent(LOGIN.password)}`;
  return {
    env: {
      TRIBUTARY_SMTP_URL: `smtp://${login}@127.0.0.1:${listener.address().port}`,
      TRIBUTARY_MAIL_FROM: SENDER,
    },
    letters,
    waitFor,
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}
