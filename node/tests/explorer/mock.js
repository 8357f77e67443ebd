// Serves the page from its sources, with JSON that a test sets.

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const source = (name) => readFileSync(new URL(`../../client/src/explorer/${name}`, import.meta.url));
const POLICY = source('content-security-policy.txt').toString().trim();
const TYPES = { html: 'text/html', css: 'text/css', js: 'text/javascript', svg: 'image/svg+xml' };

/** Only the files that the binary has. */
const FILES = new Map([...source('assets.rs').toString().matchAll(/"([\w/.]+\.(html|css|js|svg))"/g)]
  .map(([, name, type]) => [`/${name}`, { type: TYPES[type], body: source(`page/${name}`) }]));

/** `documents` is by path under `/api/`. One with a `refusal` is sent with that status. */
export async function serve(documents) {
  const asked = [];
  const find = (path) => {
    if (!path.startsWith('/api/')) return FILES.get(path === '/' ? '/index.html' : path);
    const found = documents[path.slice('/api/'.length)];
    return found && { type: 'application/json', body: JSON.stringify(found), status: found.refusal };
  };
  const server = createServer((request, response) => {
    asked.push(request.url);
    if (mock.hangsUp && request.url.startsWith('/api/')) return request.socket.destroy();
    const { type, body, status = 200 } = find(request.url.split('?')[0]) ?? { type: 'text/plain', body: '', status: 404 };
    response.writeHead(status, {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': POLICY,
      'cache-control': 'no-cache',
      etag: `"${createHash('sha256').update(body).digest('hex')}"`,
    }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const mock = {
    url: `http://127.0.0.1:${server.address().port}/`,
    asked,
    /** Plays an explorer that has stopped. It keeps its port, which another process could take. */
    hangsUp: false,
    stop: () => server.close().closeAllConnections(),
  };
  return mock;
}
