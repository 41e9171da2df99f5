import { DnsServer } from '../../../test/support/dns-server.js';
import { recordingLogger } from '../../../test/support/logger.js';
import {
  describeRegistry,
  providerOf,
  providersIn,
} from '../../../test/support/registry-behaviour.js';
import { rejection, until } from '../../../test/support/wait.js';
import { DubboInterface, DubboRuntime, java } from '../../runtime/index.js';
import { parseRegistryAddress } from '../address.js';
import type { Registry } from '../registry.js';
import { formatUrl } from '../url-text.js';
import { createDnsRegistry } from './index.js';

const NAME = 'com.example.Orders';
const HOST = 'orders.shop.test';
const SRV = `_dubbo._tcp.${HOST}`;

const a = (data: string, name = HOST) => ({ type: 'A', name, ttl: 30, data });
const aaaa = (data: string, name = HOST) => ({ type: 'AAAA', name, ttl: 30, data });
const srv = (target: string, port: number, priority = 0) => ({
  type: 'SRV',
  name: SRV,
  data: { target, port, priority },
});
const places = (urls) => urls.map(({ protocol, host, port }) => `${protocol} ${host} ${port}`);

let server: DnsServer;
let logger: ReturnType<typeof recordingLogger>;
const opened: Registry[] = [];

function open(rest: string, start = server.address) {
  const options = { parameters: { refresh: 20, timeout: 10_000 } };
  opened.push(createDnsRegistry(parseRegistryAddress(start + rest, options, logger)));
  return opened.at(-1)!;
}

async function moreRounds() {
  const asked = server.questions.length;
  await until(() => server.questions.length > asked + 6);
}

beforeEach(async () => {
  [server, logger] = [await DnsServer.start(), recordingLogger()];
});
afterEach(async () => {
  await Promise.all(opened.splice(0).map((registry) => registry.close()));
  await server.stop();
});

const recordsOf = (name: string) => `_dubbo._tcp.${name.toLowerCase()}`;

describeRegistry('DNS', {
  open: (log, name) =>
    createDnsRegistry(
      parseRegistryAddress(`${server.address}/${recordsOf(name)}?refresh=20`, {}, log),
    ),
  platform: {
    async register({ path, host, port }) {
      const pod = `pod-${port}.test`;
      server.records.push({ ...srv(pod, port), name: recordsOf(path) }, a(host, pod));
    },
    async unregister({ path, port }) {
      const isGone = ({ name, data }) => name === recordsOf(path) && data.port === port;
      server.records = server.records.filter((record) => !isGone(record));
    },
  },
  outage: {
    begin: () => (server.failure = { how: 'SERVFAIL' }),
    end: () => (server.failure = undefined),
  },
});

describe('the DNS registry', () => {
  it('follows pods as they come and go, keeping the objects of those that stay', async () => {
    const heard = providersIn(open(`/${HOST}:20880`), NAME, 'g', '1.0');
    await heard.becomes([]);
    server.records = [a('127.0.0.2')];
    await heard.hasPorts(20880);
    const [first] = heard.last;
    expect(formatUrl(first)).toBe(
      `dubbo://127.0.0.2:20880/${NAME}?group=g&interface=${NAME}&side=provider&version=1.0`,
    );
    server.records = [a('127.0.0.3'), a('127.0.0.2')];
    await heard.becomes(['dubbo 127.0.0.2 20880', 'dubbo 127.0.0.3 20880'], places);
    expect(heard.last[0]).toBe(first);
    server.records.reverse();
    await moreRounds();
    expect(heard.all).toHaveLength(3);
    server.records = [];
    await heard.becomes([]);
    expect(logger.warnings).toEqual([]);
  });

  it('counts a pod with both kinds of address once', async () => {
    server.records = [a('127.0.0.2'), aaaa('::1')];
    const heard = providersIn(open(`/${HOST}:1?protocol=tri`), NAME);
    await heard.becomes(['tri 127.0.0.2 1'], places);
    await providersIn(open(`/${HOST}:1?family=6`), NAME).becomes(['dubbo ::1 1'], places);
    server.records = [aaaa('::1')];
    await heard.becomes(['tri ::1 1'], places);
  });

  it('takes ports from the SRV records of the first priority', async () => {
    server.records = [
      ...[srv('a.test', 1), srv('b.test', 2), srv('gone.test', 3), srv('a.test', 4, 10)],
      ...[a('127.0.0.2', 'a.test'), aaaa('::1', 'b.test')],
    ];
    const heard = providersIn(open(`/${SRV}`), NAME);
    await heard.becomes(['dubbo 127.0.0.2 1', 'dubbo ::1 2'], places);
    server.records = [srv('.', 0)];
    await heard.becomes([]);
  });

  it('gives each service its own name, port and protocol', async () => {
    server.records = [a('127.0.0.2'), a('127.0.0.3', 'pay.test')];
    const registry = open(`/${HOST}:1?service.com.example.Pay=tri://pay.test:2`);
    await providersIn(registry, NAME).becomes(['dubbo 127.0.0.2 1'], places);
    await providersIn(registry, 'com.example.Pay').becomes(['tri 127.0.0.3 2'], places);
  });

  it.each([
    ['SERVFAIL', /./, ''],
    ['REFUSED', /./, ''],
    ['SERVFAIL', /^b/, ''],
    ['silence', /./, '?timeout=500'],
  ] as const)('takes %s for %s as an outage, not as a leave', async (how, names, query) => {
    const pods = [a('127.0.0.2', 'a.test'), a('127.0.0.3', 'b.test')];
    server.records = [srv('a.test', 1), srv('b.test', 2), ...pods];
    const registry = open(`/${SRV}${query}`);
    const heard = providersIn(registry, NAME);
    await heard.hasPorts(1, 2);
    logger.warnings.length = 0;
    server.failure = { how, names };
    await until(() => registry.fault !== undefined);
    const late = open(`/${SRV}${query}`);
    const unheard = providersIn(late, NAME);
    await until(() => late.fault !== undefined);
    expect([heard.all.length, unheard.all.length, logger.warnings.length]).toEqual([1, 0, 2]);
    server.records.push(srv('a.test', 3));
    server.failure = undefined;
    await heard.hasPorts(1, 2, 3);
    await unheard.hasPorts(1, 2, 3);
    await until(() => registry.fault === undefined);
  });

  it('closes with a query under way', async () => {
    const registry = open(`/${HOST}:1?timeout=3600000`);
    await providersIn(registry, NAME).becomes([]);
    server.failure = { how: 'silence' };
    server.questions.length = 0;
    await until(() => server.questions.length > 0);
    await registry.close();
    expect((await rejection(registry.register(providerOf(NAME, 1)))).code).toBe('CLOSED');
    expect(logger.warnings).toEqual([]);
  });

  it.each([
    ['', 'needs a name, as in'],
    [`/${HOST}`, `needs a port after ${HOST}, or the name of SRV records, such as ${SRV}`],
    [`/${HOST}:70000`, 'not like [protocol://]dns.name[:port]'],
    ['?service.a=', 'not like'],
    [`/${SRV}?family=5`, 'supports only 4 or 6 as family'],
    [`,${HOST}:20880`, 'after a third slash'],
  ])('refuses the address that ends in "%s"', (rest, reason) => {
    expect(() => open(rest)).toThrow(reason);
  });

  it('refuses what records cannot answer', () => {
    const registry = open(`?service.${NAME}=${SRV}`);
    expect(() => providersIn(registry, 'a.B')).toThrow('add the parameter service.a.B');
    expect(() => providersIn(registry, NAME, '*')).toThrow('exactly one group');
    expect(() => providersIn(registry, NAME, 'g', '1,2')).toThrow('exactly one version');
  });

  it('leads a reference to a provider that knows of no registry', async () => {
    abstract class Orders extends DubboInterface(NAME, {
      count: { params: [], returns: java.int },
    }) {}
    const provider = new DubboRuntime({
      application: { name: 'orders' },
      protocols: [{ name: 'dubbo', host: '127.0.0.1', port: 0 }],
      logger,
    });
    const consumer = new DubboRuntime({
      application: { name: 'shop' },
      registries: [{ address: `${server.address}/${SRV}`, timeout: 20_000 }],
      logger,
    });
    try {
      provider.export(Orders, { count: async () => 7 }, { version: '1.0' });
      await provider.start();
      server.records = [srv('pod.test', provider.addresses[0].port), a('127.0.0.1', 'pod.test')];
      const orders = consumer.refer(Orders, { version: '1.0', timeout: 20_000 });
      await consumer.start();
      expect(await orders.count()).toBe(7);
    } finally {
      await consumer.stop();
      await provider.stop();
    }
  });
});
