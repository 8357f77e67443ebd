import { execFile } from 'node:child_process';
import { copyFile, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const SOURCE = fileURLToPath(new URL('../..', import.meta.url));

/** Packs the client, and installs it in `folder` with the round trips as `app.mjs`. */
export async function install(folder: string): Promise<void> {
  const npm = (cwd: string, ...args: string[]) => promisify(execFile)('npm', args, { cwd });
  await npm(SOURCE, 'pack', '--ignore-scripts=false', '--pack-destination', folder);
  const tarballs = (await readdir(folder)).map((name) => `./${name}`);

  await writeFile(join(folder, 'package.json'), '{ "private": true }');
  // The locked versions are in npm's cache, and no new release can break this test.
  await copyFile(join(SOURCE, 'package-lock.json'), join(folder, 'package-lock.json'));
  await npm(
    folder,
    'install',
    '--prefer-offline',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    ...tarballs,
  );

  await build({
    entryPoints: [join(SOURCE, 'test/e2e/round-trips.ts')],
    outfile: join(folder, 'app.mjs'),
    bundle: true,
    format: 'esm',
    packages: 'external',
    // Ours would map the package's name to its sources.
    tsconfigRaw: {},
  });
}
