import type { FastifyReply } from 'fastify';

/** Sets a cookie that scripts cannot read and other sites cannot post with. `lifetime` is in milliseconds. */
export function setCookie(reply: FastifyReply, name: string, value: string, lifetime: number, path = '/'): void {
  reply.setCookie(name, value, {
    path,
    httpOnly: true,
    sameSite: 'lax',
    secure: reply.request.shop.url.startsWith('https:'),
    maxAge: Math.floor(lifetime / 1000),
  });
}

export function clearCookie(reply: FastifyReply, name: string, path = '/'): void {
  setCookie(reply, name, '', 0, path);
}
