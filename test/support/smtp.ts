import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

type ParsedMail = Awaited<ReturnType<typeof simpleParser>>;
export type ReceivedMail = ParsedMail & { recipients: string[] };

/** A real SMTP server on loopback. Given `password`, it insists on a sign-in, which its `url` carries. */
export async function startSmtp({ password }: { password?: string } = {}) {
  const messages: ReceivedMail[] = [];
  const refusals = new Map<string, Error>();
  let dataRefusal: (() => string) | undefined;
  let server: SMTPServer | undefined;
  let port = 0;

  /** Starts it again after `stop`, on the same port. */
  async function start() {
    server = new SMTPServer({
      authOptional: !password,
      allowInsecureAuth: true,
      disabledCommands: ['STARTTLS'],
      disableReverseLookup: true,
      closeTimeout: 1,
      onAuth: (auth, _session, done) =>
        auth.password === password ? done(null, { user: auth.username }) : done(new Error('Wrong password')),
      onMailFrom: ({ address }, _session, done) => done(refusals.get(address)),
      onRcptTo: ({ address }, _session, done) => done(refusals.get(address)),
      onData(stream, session, done) {
        const recipients = session.envelope.rcptTo.map(({ address }) => address);
        simpleParser(stream).then((mail) => {
          const reply = dataRefusal?.();
          if (reply) return done(Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) }));
          messages.push({ ...mail, recipients });
          done();
        }, done);
      },
    });
    // A client that is killed resets its connection, which is no fault of the server's.
    server.on('error', () => {});
    const listener = server.listen(port, '127.0.0.1');
    await once(listener, 'listening');
    port = listener.address().port;
  }

  async function stop() {
    const running = server;
    server = undefined;
    if (running) await new Promise((resolve) => running.close(resolve));
  }

  /** Refuses an address from now on, as sender or recipient: for good, unless given a 4xx code. */
  function refuse(address: string, responseCode = 550, reason = 'No such mailbox') {
    refusals.set(address, Object.assign(new Error(reason), { responseCode }));
  }

  /** Refuses every message after DATA, with the reply that the function gives. Without one, takes them again. */
  function refuseData(reply?: () => string) {
    dataRefusal = reply;
  }

  await start();
  return {
    url: `smtp://${password ? `shop:${password}@` : ''}127.0.0.1:${port}`,
    messages,
    start,
    stop,
    refuse,
    refuseData,
    close: stop,
  };
}

export type TestSmtp = Awaited<ReturnType<typeof startSmtp>>;
