// A real SMTP server on loopback, and the letters that it has taken.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";

const DELIVERY_MILLISECONDS = 30_000;
const LOGIN = { username: "tributary", password: "p/ss+word" };

export const SENDER = "partners@shop.example";

async function read(stream, envelope) {
  const { subject, text, html, headers } = await PostalMime.parse(await buffer(stream));
  return {
    from: envelope.mailFrom.address,
    to: envelope.rcptTo.map((recipient) => recipient.address),
    subject,
    body: text,
    html,
    headers: Object.fromEntries(headers.map(({ key, value }) => [key, value])),
    link: text.match(/http\S+/)?.[0],
  };
}

/**
 * Resolves to the `env` that sends Tributary's mail here, with `letters`, `waitFor` and `stop`. It `refuses` one
 * address, and `hangsOn` another: it takes the whole of that mail, and never answers.
 */
export async function startMailbox({ refuses, hangsOn } = {}) {
  const [letters, arrivals] = [[], new EventEmitter()];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _session, done) {
      const isKnown = username === LOGIN.username && password === LOGIN.password;
      done(isKnown ? null : new Error("Wrong login"), { user: username });
    },
    onRcptTo({ address }, _session, done) {
      done(address === refuses ? Object.assign(new Error("No such user"), { responseCode: 550 }) : null);
    },
    onData(stream, { envelope }, done) {
      read(stream, envelope).then((letter) => {
        letters.push(letter);
        arrivals.emit("letter");
        if (!letter.to.includes(hangsOn)) done();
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
