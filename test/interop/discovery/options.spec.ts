import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { portsOf } from '../../e2e/discovery/cluster.js';
import { run, scratchFolder } from '../../support/processes.js';
import { useRuntimes } from '../../support/runtimes.js';
import { deferred, rejection } from '../../support/wait.js';
import { ProbeService } from '../contracts/services.js';
import { PATIENT } from '../harness/address.js';
import { eventually } from '../harness/eventually.js';
import { nestProbe } from '../providers/nest-probe.js';
import { Operator } from '../registry/zookeeper-operator.js';
import { closeServer, freePorts, HOST } from '../servers/ports.js';
import { START_TIMEOUT } from '../servers/server-process.js';
import { sharedNacos } from '../servers/shared-nacos.js';
import { TcpProxy } from '../servers/tcp-proxy.js';
import { ZooKeeperServer } from '../servers/zookeeper.js';
import {
  answerOf,
  Cluster,
  expectAnswers,
  expectNobody,
  tallyOf,
  unique,
  type Key,
} from './cluster.js';

const runtimes = useRuntimes();
const jvms = new Cluster(() => '');
const clusters: Cluster[] = [];
const cleanUps: (() => unknown)[] = [];
let servers: { zookeeper: ZooKeeperServer; nacos: { address: string; port: number } };

beforeAll(async () => {
  const [zookeeper, nacos] = await Promise.all([ZooKeeperServer.start(), sharedNacos()]);
  servers = { zookeeper, nacos };
}, START_TIMEOUT);
afterEach(async () => {
  await Promise.all(clusters.splice(0).map((cluster) => cluster.clear()));
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});
afterAll(async () => {
  await jvms.close();
  await servers?.zookeeper.stop();
});

const newKey = (): Key => ({ group: unique('group'), version: '1.0.0' });
const unchecked = (key: Key) => ({ ...key, check: false });

function clusterAt({ address }: { address: string }) {
  clusters.push(new Cluster(() => address, jvms));
  return clusters.at(-1)!;
}

async function proxyOf(server: { address: string; port: number }) {
  const proxy = await TcpProxy.before(server, { grpc: true });
  cleanUps.push(() => proxy.close());
  return proxy;
}

/** A Nest application with a `ProbeService` for each set of options. `hooks` are theirs. */
async function nestProvider(registries: object[], services: Key[], hooks = {}) {
  const name = unique('nest');
  const providers = services.map((one) => nestProbe(answerOf({ name }, one), one));
  for (const { prototype } of providers) Object.assign(prototype, hooks);
  const { close } = await clusterAt(servers.zookeeper).resources.serve({
    application: { name },
    registries: registries.map((one) => ({ timeout: PATIENT, ...one })),
    protocols: [{ name: 'dubbo', host: HOST, port: 0 }],
    providers,
  });
  return { name, leave: close };
}

async function nestConsumer(registries: object[], options: object) {
  const runtime = runtimes.create({
    application: { name: unique('nest') },
    registries: registries.map((one) => ({ timeout: PATIENT, ...one })),
  });
  const probe = runtime.refer(ProbeService, options);
  await runtime.start();
  return { runtime, probe, tally: (size: number) => tallyOf(() => probe.whoami(), size) };
}

describe('ZooKeeper and Nacos together', () => {
  const IDS = ['zookeeper', 'nacos'];
  const both = (ofNacos = {}) => [
    { id: 'zookeeper', address: servers.zookeeper.address },
    { id: 'nacos', address: servers.nacos.address, ...ofNacos },
  ];

  it('show Java each Nest service in the registries that are chosen for it', async () => {
    const cases = [
      { options: {}, listedIn: IDS },
      { options: { registry: 'zookeeper' }, listedIn: ['zookeeper'] },
      { options: { registry: 'nacos' }, listedIn: ['nacos'] },
      { options: { register: false }, listedIn: [] },
    ].map((one) => ({ ...one, key: newKey() }));
    const services = cases.map(({ key, options }) => ({ ...key, ...options }));
    const provider = await nestProvider(both(), services);
    const key = newKey();
    const reader = await nestProvider(both({ register: false }), [key]);
    const all = [
      ...cases.map((one) => ({ ...one, provider })),
      { key, listedIn: ['zookeeper'], provider: reader },
    ];
    for (const id of IDS) {
      const java = clusterAt(servers[id]).java('3.3');
      for (const { key, listedIn, provider } of all) {
        const consumer = await java.consume(unchecked(key));
        if (listedIn.includes(id)) await expectAnswers(consumer, key, provider);
        else await expectNobody(consumer);
      }
    }
  });

  it('give a Nest reference the Java providers of the registries that are chosen for it', async () => {
    const key = newKey();
    const [inZooKeeper, inNacos] = await Promise.all(
      IDS.map((id) => clusterAt(servers[id]).java('3.3').provide([key])),
    );
    const options = { ...unchecked(key), loadbalance: 'roundrobin' };
    await expectAnswers(await nestConsumer(both(), options), key, inZooKeeper, inNacos);
    const named = await nestConsumer(both(), { ...options, registry: 'nacos' });
    await expectAnswers(named, key, inNacos);
    const unsubscribed = await nestConsumer(both({ subscribe: false }), options);
    await expectAnswers(unsubscribed, key, inZooKeeper);
  });
});

describe.each(['zookeeper', 'nacos'])('Through %s', (id) => {
  const registries = () => [{ address: servers[id].address }];
  const java = () => clusterAt(servers[id]).java('3.3');

  it.each(['FORCE_INTERFACE', 'FORCE_APPLICATION'])(
    'Nest finds Java by a wildcard group or version, with %s',
    async (migrationStep) => {
      const [group, version] = [unique('group'), unique('version')];
      const keys = [
        { group, version },
        { group: unique('group'), version },
        { group, version: unique('version') },
      ];
      const answers: string[] = [];
      for (const key of keys) answers.push(answerOf(await java().provide([key]), key));
      for (const [query, expected] of [
        [{ group: '*', version }, [answers[0], answers[1]]],
        [{ group, version: '*' }, [answers[0], answers[2]]],
      ] as const) {
        const consumer = await nestConsumer(registries(), { ...unchecked(query), migrationStep });
        await eventually(async () => {
          const { answers, failed } = await consumer.tally(20);
          expect([Object.keys(answers).sort(), failed]).toEqual([[...expected].sort(), 0]);
        });
      }
    },
  );

  it('Java finds Nest only once it has initialised, and a service after its delay', async () => {
    const [prompt, soon, late] = [newKey(), newKey(), newKey()];
    const [entered, initialised] = [deferred(), deferred()];
    cleanUps.push(initialised.resolve);
    const services = [prompt, { ...soon, delay: 500 }, { ...late, delay: 3_600_000 }];
    const starting = nestProvider(registries(), services, {
      onApplicationBootstrap() {
        entered.resolve();
        return initialised.promise;
      },
    });
    await Promise.race([entered.promise, starting]);
    const side = java();
    const consumer = await side.consume(unchecked(prompt));
    await expectNobody(consumer);
    initialised.resolve();
    const provider = await starting;
    await expectAnswers(consumer, prompt, provider);
    await expectAnswers(await side.consume(unchecked(soon)), soon, provider);
    await expectNobody(await side.consume(unchecked(late)));
  });

  it('Nest names what Java does offer when its check fails, and waits with check: false', async () => {
    const key = newKey();
    const wanted = { ...key, version: '2.0.0' };
    const provider = await java().provide([key]);
    await expectAnswers(await nestConsumer(registries(), unchecked(key)), key, provider);
    const { message } = await rejection(nestConsumer(registries(), wanted));
    expect(message).toContain(`No provider of ${key.group}/${ProbeService.interfaceName}:2.0.0`);
    expect(message).toContain(`the registry ${servers[id].address} has none`);
    expect(message).toContain(`version "1.0.0" in group "${key.group}"`);

    const patient = await nestConsumer(registries(), unchecked(wanted));
    await expectNobody(patient);
    await expectAnswers(patient, wanted, await java().provide([wanted]));
  });

  it('Nest starts in an outage from its cache file, calls Java, and then follows the registry', async () => {
    const [key, folder, proxy] = [newKey(), scratchFolder(), await proxyOf(servers[id])];
    cleanUps.push(() => rmSync(folder, { recursive: true }));
    const cached = [{ address: proxy.address, file: join(folder, 'providers.json') }];
    const provider = await java().provide([key]);
    const earlier = await nestConsumer(cached, unchecked(key));
    await expectAnswers(earlier, key, provider);
    await earlier.runtime.stop();

    proxy.refuse();
    const consumer = await nestConsumer(cached, { ...key, loadbalance: 'roundrobin' });
    await expectAnswers(consumer, key, provider);
    expect(consumer.runtime.logger.warnings.join()).toContain('from the cache file');
    proxy.heal();
    await expectAnswers(consumer, key, provider, await java().provide([key]));
    await consumer.runtime.stop();
  });

  it('Nest finishes its call to a Java provider that is no longer listed, and then hangs up', async () => {
    const [key, call, proxy] = [newKey(), unique('call'), await proxyOf(servers[id])];
    const query = id === 'zookeeper' ? '?session=4000' : '';
    const provider = await clusterAt(proxy).java('3.3', {}, { query }).provide([key]);
    const consumer = await nestConsumer(registries(), { ...unchecked(key), timeout: 60_000 });
    await expectAnswers(consumer, key, provider);
    const [port] = portsOf(consumer.probe);
    const connections = () => run(['ss', '-Htn', 'state', 'established', `dport = :${port}`]);
    const jvm = await jvms.jvm('3.3');
    const held = consumer.probe.hold(call);
    await eventually(async () => expect(await jvm.journal(call)).toHaveLength(1));

    proxy.refuse();
    await expectNobody(consumer);
    expect(await connections()).not.toBe('');
    await jvm.release(call);
    expect(await held).toBe(call);
    await eventually(async () => expect(await connections()).toBe(''));
    proxy.heal();
    await provider.leave();
  });
});

it('has Java reach Nest where the variables and port: -1 bind it', async () => {
  // Java dials its own address for any 127.*. This one keeps the default port free for others.
  const host = '127.0.0.78';
  const cluster = clusterAt(servers.zookeeper);
  const java = cluster.java('3.3', {}, { properties: { 'peer.address': host } });
  const taken = createServer().listen(20880, host);
  await once(taken, 'listening');
  cleanUps.push(() => closeServer(taken));
  const stated = await freePorts();
  for (const [ofPort, port] of [
    [{}, 20881],
    [{ DUBBO_PORT_TO_BIND: String(stated) }, stated],
  ] as const) {
    const [key, application] = [newKey(), { name: unique('nest') }];
    const variables = { DUBBO_IP_TO_BIND: host, ...ofPort };
    Object.assign(process.env, variables);
    const { address, close } = await cluster
      .serve(
        application,
        [nestProbe(answerOf(application, key), key)],
        [{ name: 'dubbo', port: -1 }],
      )
      .finally(() => Object.keys(variables).forEach((name) => delete process.env[name]));
    expect(address).toMatchObject({ host, port });
    await expectAnswers(await java.consume(unchecked(key)), key, { ...application, leave: close });
  }
});

it(
  'shares a ZooKeeper login with Java, and stores the password in no node',
  async () => {
    const [login, key, server] = ['ops:hunter2', newKey(), await ZooKeeperServer.start()];
    const admin = await Operator.connect(server.port, login);
    const cluster = clusterAt({ address: server.address.replace('//', `//${login}@`) });
    try {
      const provider = await cluster.nest().provide([key]);
      await expectAnswers(await cluster.nest().consume(key), key, provider);
      const dump = async (path: string): Promise<string> => {
        const children = await admin.call('getChildren', path);
        const below = await Promise.all(children.map((child) => dump(`${path}/${child}`)));
        return [path, await admin.text(path), ...below].join('\n');
      };
      const stored = (await dump('/dubbo')) + (await dump('/services'));
      for (const part of ['/providers/dubbo', '/consumers/consumer', `/${provider.name}/${HOST}`]) {
        expect(stored).toContain(part);
      }
      expect(stored).not.toContain('hunter2');
      await expectAnswers(await cluster.java('3.3').consume(key), key, provider);
    } finally {
      await cluster.clear();
      await admin.close();
      await server.stop();
    }
  },
  START_TIMEOUT,
);
