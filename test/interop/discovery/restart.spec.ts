import { setTimeout as pause } from 'node:timers/promises';
import { NacosServer } from '../servers/nacos.js';
import { buildRnacos } from '../servers/rnacos/build.js';
import { BUILD_TIMEOUT, RnacosServer } from '../servers/rnacos/server.js';
import { START_TIMEOUT, type RegistryServer } from '../servers/server-process.js';
import { ZooKeeperServer } from '../servers/zookeeper.js';
import { answerOf, Cluster, expectAnswers, unique, type Consumer } from './cluster.js';
import { together } from './together.js';

const jvms = new Cluster(() => '');
const started: { server: RegistryServer; cluster: Cluster }[] = [];
beforeAll(buildRnacos, BUILD_TIMEOUT);
afterAll(async () => {
  await Promise.all([jvms, ...started.map(({ cluster }) => cluster)].map((one) => one.close()));
  await Promise.all(started.map(({ server }) => server.stop()));
});

/** Calls without a break until it is told to stop, and gives every outcome that it met. */
function load(consumer: Consumer): () => Promise<string[]> {
  const outcomes = new Set<string>();
  let running = true;
  const done = (async () => {
    while (running) {
      const { answers, lastFailure } = await consumer.tally(1);
      outcomes.add(Object.keys(answers)[0] ?? `failed: ${lastFailure?.message}`);
      await pause(20);
    }
  })();
  return async () => {
    running = false;
    await done;
    return [...outcomes];
  };
}

/** As Nacos is from 3.2 on, so that nothing here can lean on that API. */
async function nacosWithoutHttpV1() {
  const server = await NacosServer.start({ httpV1: false });
  const { status } = await fetch(`${server.url}/v1/ns/instance/list?serviceName=s`);
  if (status !== 410) await server.stop();
  expect(status).toBe(410);
  return server;
}

// An emptied ZooKeeper refuses Java until Java gives its session up, by default after a minute.
const RESTARTS = [
  { title: 'ZooKeeper', start: () => ZooKeeperServer.start(), wipe: false, query: '' },
  {
    title: 'ZooKeeper without its data',
    start: () => ZooKeeperServer.start(),
    wipe: true,
    query: '?session=10000',
  },
  { title: 'Nacos', start: nacosWithoutHttpV1, wipe: false, query: '' },
  { title: 'r-nacos', start: () => RnacosServer.start(), wipe: false, query: '' },
];

it(
  'fails no call while a registry restarts, and finds providers afterwards',
  () => together(RESTARTS, restartUnderLoad),
  2 * START_TIMEOUT,
);

async function restartUnderLoad({ start, wipe, query }: (typeof RESTARTS)[number]) {
  const [server] = await Promise.all([start(), jvms.jvm('3.3')]);
  const cluster = new Cluster(() => server.address, jvms);
  started.push({ server, cluster });
  const sides = [
    cluster.java('3.3', {}, { query }),
    cluster.nest(),
    cluster.nest({ registerMode: 'instance' }),
  ];
  const services = await Promise.all(
    sides.map(async (side) => {
      const key = { group: unique('group') };
      const options = { ...key, check: false, retries: 0 };
      const provider = await side.provide([key]);
      const consumer = await cluster.nest().consume(options);
      await expectAnswers(consumer, key, provider);
      return { key, options, provider, consumer };
    }),
  );

  const loads = services.map(({ consumer }) => load(consumer));
  let outcomes: string[][];
  try {
    await server.restart({ wipe });
    // Consumers that start now know only what the registry tells them.
    const java = cluster.java('3.3');
    for (const { key, options, provider } of services) {
      await expectAnswers(await java.consume(options), key, provider);
    }
  } finally {
    outcomes = await Promise.all(loads.map((stop) => stop()));
  }
  expect(outcomes).toEqual(services.map(({ key, provider }) => [answerOf(provider, key)]));

  for (const { key, provider, consumer } of services.slice(1)) {
    await expectAnswers(consumer, key, provider, await cluster.nest().provide([key]));
  }
}
