// Runs every unit test in one process, since loading `@polkadot/api` takes longer than most of them.
import { readdirSync } from 'node:fs';

for (const file of readdirSync(new URL('.', import.meta.url)).sort()) {
  if (file.endsWith('.test.ts')) await import(`./${file}`);
}
