import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

const read = (path) => readFileSync(new URL(path, import.meta.url));

test('the binary has the locked D3, unedited and with its licence', () => {
  const locked = JSON.parse(read('package-lock.json')).packages['node_modules/d3'];
  assert.equal(JSON.parse(read('node_modules/d3/package.json')).version, locked.version, 'run `npm ci`');
  for (const [ours, theirs] of [['d3.min.js', 'dist/d3.min.js'], ['d3.LICENSE', 'LICENSE']]) {
    const isSame = read(`../../client/src/explorer/page/vendor/${ours}`).equals(read(`node_modules/d3/${theirs}`));
    assert(isSame, `${ours} differs from the package; \`npm run vendor\` copies it`);
  }
});
