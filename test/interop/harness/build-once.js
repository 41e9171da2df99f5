import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { withLock } from '../../support/lock.js';

export async function runTool(command, args, cwd) {
  try {
    await promisify(execFile)(command, args, { cwd, maxBuffer: 64 * 1024 * 1024 });
  } catch (cause) {
    const why =
      cause.code === 'ENOENT'
        ? 'the interop suite needs JDK 17 or newer, Maven, Go and Rust 1.89 or newer'
        : `\n${cause.stdout}${cause.stderr}`;
    throw new Error(`${command} ${args.join(' ')} failed: ${why}`, { cause });
  }
}

function fingerprintOf(project, sources) {
  const hash = createHash('sha256');
  for (const path of [...sources].sort()) {
    hash.update(`${relative(project, path)}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/** Builds a project unless its sources are those of the last build, and that build is intact. */
export function buildOnce(project, sources, build, isIntact = () => true) {
  const stamp = join(project, 'target/built.sha256');
  return withLock(join(project, 'target/build.lock'), async () => {
    const fingerprint = fingerprintOf(project, sources);
    if (existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint && isIntact()) return;
    rmSync(stamp, { force: true });
    await build(project);
    writeFileSync(stamp, fingerprint);
  });
}
