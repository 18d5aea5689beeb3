import { expect, onTestFinished, test } from 'vitest';
import { openSmtp } from '../../gateways/smtp.ts';
import { startSmtp } from '../support/smtp.ts';
import { tcpServer } from '../support/tcp.ts';

const message = {
  messageId: '<mail-1@shop.example>',
  from: { name: 'Café, "Crème"', address: 'shop@shop.example' },
  to: 'buyer@example.com',
  subject: 'Your order for £12',
  text: 'Thank you',
  html: '<p>Thank you</p>',
  headers: { 'Auto-Submitted': 'auto-generated' },
};

async function mailServer(changeUrl = (url) => url) {
  const server = await startSmtp({ password: 'right' });
  const smtp = openSmtp(changeUrl(server.url));
  onTestFinished(async () => {
    smtp.close();
    await server.close();
  });
  return { server, smtp };
}

test('a message arrives whole, with its own Message-ID', async () => {
  const { server, smtp } = await mailServer();
  expect(await smtp.send(message)).toEqual({ status: 'sent' });
  const { messageId, subject, html, from, to } = message;
  expect(server.messages).toMatchObject([{ messageId, subject, html, from: { value: [from] }, recipients: [to] }]);
  expect(server.messages[0].headers.get('auto-submitted')).toBe('auto-generated');
});

test('people’s text adds no header and no recipient', async () => {
  const { server, smtp } = await mailServer();
  await smtp.send({ ...message, subject: 'Hello\r\nBcc: other@example.com' });
  await smtp.send({ ...message, to: 'buyer@example.com, other@example.com' });
  expect(server.messages[0].bcc).toBeUndefined();
  expect(server.messages.flatMap(({ recipients }) => recipients)).not.toContain('other@example.com');
});

test('a recipient who is refused for good, or missing, is a value', async () => {
  const { server, smtp } = await mailServer();
  server.refuse(message.to);
  expect(await smtp.send(message)).toEqual({ status: 'rejected', reason: '550 No such mailbox' });
  expect(await smtp.send({ ...message, to: '' })).toMatchObject({ status: 'rejected' });
});

const FINAL = { status: 'rejected' };
const REFUSED = { status: 'waiting', serverFault: 'refusal' };
const OUTAGE = { status: 'waiting', serverFault: 'outage' };
const LATER = { status: 'waiting', serverFault: null };

test.each([
  ['recipient', '550 5.1.1 No mailbox of that name', FINAL],
  ['recipient', '550 5.1.1 <relay.sender@example.com>: User unknown in relay recipient table', FINAL],
  ['recipient', '550 5.4.1 Recipient address rejected: Access denied', FINAL],
  ['recipient', '552 5.2.2 The mailbox is over quota', FINAL],
  ['recipient', '550 5.2.1 The mailbox is disabled', FINAL],
  ['recipient', '451 Try again later', LATER],
  ['recipient', '452 4.2.2 The mailbox is over quota', LATER],
  ['recipient', '554 5.7.1 Access denied', REFUSED],
  ['recipient', '554 5.7.1 <buyer@example.com>: Recipient address rejected: Access denied', REFUSED],
  ['recipient', '550 5.7.1 Your address is on a block list', REFUSED],
  ['recipient', '554 Relay access denied', REFUSED],
  ['recipient', '553 Sender address rejected', REFUSED],
  ['recipient', '550 5.1.1 Sender unknown', REFUSED],
  ['recipient', '550 Hourly quota exceeded', REFUSED],
  ['sender', '550 Not from here', REFUSED],
  ['sender', '451 Try again later', OUTAGE],
  ['data', '554 5.2.252 SendAsDenied; a@shop.example not allowed to send as b@shop.example', REFUSED],
  ['data', '554 5.2.2 mailbox full; QuotaExceededException', REFUSED],
  ['data', '550 5.4.5 Daily user sending limit exceeded', REFUSED],
  ['data', '550 5.7.1 Access denied', REFUSED],
  ['data', '554 Words that no list has', REFUSED],
  ['data', '454 Throttling failure', OUTAGE],
  ['data', '550 5.1.1 No mailbox of that name', FINAL],
  ['data', '552 5.3.4 Too much', FINAL],
  ['data', '554 5.7.1 This message looks like spam', FINAL],
])('a reply to the %s of "%s" gives %j', async (step, reply, outcome) => {
  const { server, smtp } = await mailServer();
  const address = step === 'sender' ? message.from.address : message.to;
  if (step === 'data') server.refuseData(() => reply);
  else server.refuse(address, Number(reply.slice(0, 3)), reply.slice(4));
  expect(await smtp.send(message)).toEqual({ ...outcome, reason: reply });
});

test('a wrong password is a refusal of the shop', async () => {
  const { smtp } = await mailServer((url) => url.replace('right', 'wrong'));
  expect(await smtp.send(message)).toEqual({ ...REFUSED, reason: '535 Wrong password' });
});

test('a server that needs a sign-in gives its own refusal every time, though it hangs up on a few', async () => {
  const { smtp } = await mailServer((url) => url.replace('shop:right@', ''));
  for (let round = 0; round < 7; round++) {
    const outcomes = await Promise.all([smtp.send(message), smtp.send(message)]);
    expect(outcomes).toEqual(Array(2).fill({ ...REFUSED, reason: expect.stringMatching(/^530 /) }));
  }
});

test('a server that hangs up at once is an outage, in plain words', async () => {
  const { port } = await tcpServer((socket) => socket.end());
  const smtp = openSmtp(`smtp://127.0.0.1:${port}`);
  onTestFinished(() => smtp.close());
  expect(await smtp.send(message)).toEqual({ ...OUTAGE, reason: 'The mail server hung up without an answer' });
});

test('a server that is down is an outage, and sending works once it is back', async () => {
  const { server, smtp } = await mailServer();
  await smtp.send(message);
  await server.stop();
  expect(await smtp.send(message)).toMatchObject(OUTAGE);
  await server.start();
  expect(await smtp.send(message)).toEqual({ status: 'sent' });
  expect(server.messages).toHaveLength(2);
});

test('a server that never finishes its reply is given up', async () => {
  const { port } = await tcpServer((socket) => {
    socket.write('220 Ready\r\n');
    const trickle = setInterval(() => socket.write('250-And another thing\r\n'), 20);
    socket.on('close', () => clearInterval(trickle));
  });
  const smtp = openSmtp(`smtp://127.0.0.1:${port}`, 300);
  onTestFinished(() => smtp.close());
  expect(await smtp.send(message)).toEqual({ ...OUTAGE, reason: 'No whole answer came in 0.3 seconds' });
});

test('an address that is not SMTP is refused at once', () => {
  expect(() => openSmtp('mail.example.com')).toThrow('SMTP_URL');
});
