import { existsSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildOnce, runTool } from '../../harness/build-once.js';

const SCRIPT = fileURLToPath(import.meta.url);
const TARGET = join(dirname(SCRIPT), 'target');
const BINARY = join(TARGET, 'bin/rnacos');

async function install() {
  const objects = join(TARGET, 'objects');
  // Optimising it takes longer than running its tests.
  const args = [
    ...['install', 'rnacos', '--version', '0.8.8', '--locked', '--force', '--quiet', '--debug'],
    ...['--config', 'profile.dev.debug=false', '--config', 'profile.dev.debug-assertions=false'],
    ...['--root', TARGET, '--target-dir', objects],
  ];
  await runTool('cargo', args);
  rmSync(objects, { recursive: true });
}

/** Compiles the crate unless that has been done, and gives the program's path. */
export async function buildRnacos() {
  await buildOnce(dirname(SCRIPT), [SCRIPT], install, () => existsSync(BINARY));
  return BINARY;
}

if (realpathSync(process.argv[1]) === SCRIPT) await buildRnacos();
