import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildOnce, runTool } from './build-once.js';

function sourcesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.name !== 'target')
    .map((entry) => [entry, join(folder, entry.name)])
    .flatMap(([entry, path]) => (entry.isDirectory() ? sourcesIn(path) : [path]));
}

function buildPeer(project, build) {
  return buildOnce(project, [project, join(project, '../proto')].flatMap(sourcesIn), build);
}

async function buildJava(project) {
  // Jars of an earlier build would stay on the class path.
  for (const module of readdirSync(project).filter((name) => name !== 'pom.xml')) {
    rmSync(join(project, module, 'target'), { recursive: true, force: true });
  }
  await runTool('mvn', ['--batch-mode', '--quiet', 'package'], project);
}

function buildGo(project) {
  // Optimising dubbo-go takes longer than running its tests.
  const flags = ['-buildvcs=false', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
  return runTool('go', ['build', ...flags, '-o', 'target/', '.'], project);
}

/** Jest's global setup. */
export default async function buildPeers(_globalConfig, { rootDir }) {
  const peers = join(rootDir, 'test/interop/peers');
  const builds = await Promise.allSettled([
    buildPeer(join(peers, 'java'), buildJava),
    buildPeer(join(peers, 'go'), buildGo),
  ]);
  const failures = builds.filter(({ status }) => status === 'rejected');
  if (failures.length > 0) throw new Error(failures.map(({ reason }) => reason.message).join('\n'));
}
