import { expect, onTestFinished, test } from 'vitest';
import { openSmtp } from '../../gateways/smtp.ts';
import { startSmtp } from '../support/smtp.ts';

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

test.each([
  [message.to, 451, 'Try again later'],
  [message.to, 554, 'Relay access denied'],
  [message.to, 553, 'Sender address rejected'],
  [message.from.address, 550, 'Not from here'],
])('refusing %s with %i %s throws, to be tried again', async (address, code, reason) => {
  const { server, smtp } = await mailServer();
  server.refuse(address, code, reason);
  await expect(smtp.send(message)).rejects.toThrow(reason);
});

test('a wrong password throws', async () => {
  const { smtp } = await mailServer((url) => url.replace('right', 'wrong'));
  await expect(smtp.send(message)).rejects.toMatchObject({ code: 'EAUTH' });
});

test('sending throws while the server is down, and works once it is back', async () => {
  const { server, smtp } = await mailServer();
  await smtp.send(message);
  await server.stop();
  await expect(smtp.send(message)).rejects.toThrow();
  await server.start();
  expect(await smtp.send(message)).toEqual({ status: 'sent' });
  expect(server.messages).toHaveLength(2);
});

test('an address that is not SMTP is refused at once', () => {
  expect(() => openSmtp('mail.example.com')).toThrow('SMTP_URL');
});
