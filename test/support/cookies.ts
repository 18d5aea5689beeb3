/** One request with a browser's cookies, which its answer then changes. A redirect is not followed. */
export async function fetchWithCookies(cookies: Map<string, string>, url: string | URL, init: RequestInit = {}) {
  const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
  const response = await fetch(url, { ...init, headers: { cookie, ...init.headers }, redirect: 'manual' });
  for (const line of response.headers.getSetCookie()) {
    const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
    if (value) cookies.set(name, value);
    else cookies.delete(name);
  }
  return { status: response.status, headers: response.headers, html: await response.text() };
}
