import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DubboLogger } from '../../lib/core/logger.js';
import type { ServiceUrl } from '../../lib/core/service-url.js';
import type { Registry, ServiceInstance, ServiceQuery } from '../../lib/registry/registry.js';
import { recordingLogger } from './logger.js';
import { rejection, until } from './wait.js';

const PATIENCE_MS = 60_000;

type Lister = Pick<Registry, 'register' | 'unregister'>;

/** What a back end lends to the suite. Each optional member turns on the tests that need it. */
export interface RegistryHarness {
  /** A new client of the one server, for a test of that interface. Give it a short removal grace. */
  open(logger: DubboLogger, interfaceName: string): Registry | Promise<Registry>;
  /** Lists providers in their place, and by address alone, as Kubernetes does in DNS. */
  platform?: Lister;
  /** It has `instances`. */
  instances?: boolean;
  /** It has `interfaces()`. */
  interfaces?: boolean;
  /** Stores something among the interface's providers that is no provider. */
  plantMalformed?(interfaceName: string): Promise<unknown>;
  /** Writes to the config centre as an operator would; undefined deletes. */
  setConfig?(key: string, group: string, content: string | undefined): Promise<unknown>;
  /** Keeps every client from the server, and lets them back. `end` may be called twice. */
  outage?: { begin(): unknown; end(): unknown };
  /** Makes the server forget everything, as a restart without its data does. */
  wipe?(): Promise<unknown>;
  /** For each test, in milliseconds. */
  timeout?: number;
}

export const unique = (prefix: string) => `${prefix}${randomBytes(5).toString('hex')}`;

export function queryOf(name: string, group?: string, version?: string): ServiceQuery {
  return { name, group, version };
}

export function providerOf(name: string, port: number, params: object = {}): ServiceUrl {
  const all = { application: 'shop', interface: name, side: 'provider', ...params };
  const sorted = Object.entries(all).sort(([one], [other]) => (one < other ? -1 : 1));
  return { protocol: 'dubbo', host: '127.0.0.1', port, path: name, params: new Map(sorted) };
}

export function instanceOf(application: string, port: number, revision = 'r1'): ServiceInstance {
  const metadata = {
    'dubbo.endpoints': `[{"port":${port},"protocol":"dubbo"}]`,
    'dubbo.metadata.revision': revision,
  };
  return { application, host: '127.0.0.1', port, metadata };
}

/** A listener that keeps all that it is told. */
export class Heard<Value> {
  readonly all: Value[] = [];
  readonly listener = (value: Value) => void this.all.push(value);

  get last(): Value {
    return this.all.at(-1)!;
  }

  /** Waits until the latest value, seen through `view`, equals `expected`. */
  async becomes(expected: unknown, view: (value: Value) => unknown = (value) => value) {
    const check = () => {
      expect(this.all.length).toBeGreaterThan(0);
      expect(view(this.last)).toEqual(expected);
    };
    for (const giveUp = Date.now() + PATIENCE_MS; Date.now() < giveUp; await sleep(5)) {
      try {
        return check();
      } catch {
        continue;
      }
    }
    check();
  }
}

export const portsOf = (list: readonly { port: number }[]) =>
  list.map(({ port }) => port).sort((one, other) => one - other);

export class HeardList<Item extends { port: number }> extends Heard<readonly Item[]> {
  hasPorts(...ports: number[]) {
    return this.becomes(ports, portsOf);
  }

  /** Whether each list since the first that held `port` holds it too. */
  neverLost(port: number): boolean {
    const holds = this.all.map((list) => portsOf(list).includes(port));
    return holds.includes(true) && !holds.includes(false, holds.indexOf(true));
  }
}

export function providersIn(registry: Registry, name: string, group?: string, version?: string) {
  const heard = new HeardList<ServiceUrl>();
  const unwatch = registry.subscribe(queryOf(name, group, version), heard.listener);
  return Object.assign(heard, { unwatch });
}

export function instancesIn(registry: Registry, application: string) {
  const heard = new HeardList<ServiceInstance>();
  return Object.assign(heard, { unwatch: registry.instances!.watch(application, heard.listener) });
}

export function mappingIn(registry: Registry, name: string) {
  const heard = new Heard<readonly string[]>();
  registry.instances!.watchMapping(name, (names) => heard.listener([...names].sort()));
  return heard;
}

/** The sockets, watchers and timers that keep this process alive. */
async function handles() {
  await new Promise(setImmediate);
  const kinds = process.getActiveResourcesInfo();
  return [/TCPSocket|TLS/, /UDP/, /FSEvent|StatWatcher/, /Timeout/].map(
    (kind) => kinds.filter((one) => kind.test(one)).length,
  );
}

/** What every back end must do. Start its server in a `beforeAll` of the calling file. */
export function describeRegistry(title: string, harness: RegistryHarness): void {
  describe(`${title} as a registry`, () => {
    const test = (what: string, body: () => Promise<void>) =>
      it(what, body, harness.timeout ?? 2 * PATIENCE_MS);
    const opened: Registry[] = [];
    let logger: ReturnType<typeof recordingLogger>;
    let name: string;
    let application: string;

    async function open(log: DubboLogger = logger) {
      const registry = await harness.open(log, name);
      opened.push(registry);
      return registry;
    }
    const pair = async () => [await open(), await open()];
    const lister = async (): Promise<Lister> => harness.platform ?? open();

    beforeEach(() => {
      logger = recordingLogger();
      name = unique('com.example.Service');
      application = unique('shop-');
    });
    afterEach(() => Promise.all(opened.splice(0).map((registry) => registry.close())));

    test('tells of an empty list, of each join and leave, and of the last leave', async () => {
      const [provider, consumer] = [await lister(), await open()];
      const heard = providersIn(consumer, name);
      await heard.hasPorts();
      await provider.register(providerOf(name, 1));
      await heard.hasPorts(1);
      await provider.register(providerOf(name, 2));
      await heard.hasPorts(1, 2);
      await provider.unregister(providerOf(name, 1));
      await heard.hasPorts(2);
      await provider.unregister(providerOf(name, 2));
      await heard.hasPorts();
      expect([consumer.fault, logger.warnings]).toEqual([undefined, []]);
    });

    test('keeps the object of a provider that has not changed', async () => {
      const [provider, consumer] = [await lister(), await open()];
      const heard = providersIn(consumer, name);
      await provider.register(providerOf(name, 1));
      await heard.hasPorts(1);
      const [first] = heard.last;
      await provider.register(providerOf(name, 2));
      await heard.hasPorts(1, 2);
      expect(heard.last.find(({ port }) => port === 1)).toBe(first);
    });

    test('ends one watch and leaves another of the same interface', async () => {
      const [provider, consumer] = [await lister(), await open()];
      const [ended, kept] = [providersIn(consumer, name), providersIn(consumer, name)];
      await ended.hasPorts();
      ended.unwatch();
      await provider.register(providerOf(name, 1));
      await kept.hasPorts(1);
      expect(ended.all).toEqual([[]]);
      kept.unwatch();
      await providersIn(consumer, name).hasPorts(1);
    });

    test('leaves no handle when closed, and refuses further writes', async () => {
      const before = await handles();
      const registry = await open();
      const heard = providersIn(registry, name);
      await (harness.platform ?? registry).register(providerOf(name, 1));
      await heard.hasPorts(1);
      await registry.close();
      await (await open()).close();
      await until(async () => (await handles()).every((count, kind) => count <= before[kind]));
      expect((await rejection(registry.register(providerOf(name, 2)))).message).toMatch(/closed/i);
    });

    if (harness.platform) {
      test('takes a registration, and lists only what the platform does', async () => {
        const registry = await open();
        const heard = providersIn(registry, name);
        await registry.register(providerOf(name, 1));
        await harness.platform!.register(providerOf(`${name}2`, 2));
        await harness.platform!.register(providerOf(name, 3));
        await registry.unregister(providerOf(name, 3));
        await heard.hasPorts(3);
        expect(new Set(heard.all.flatMap(portsOf))).toEqual(new Set([3]));
      });
    } else {
      test('gives a later subscriber every part of a URL', async () => {
        const [provider, consumer] = await pair();
        const nested = `${name}$Inner`;
        const params = { methods: 'a,b', note: '订单 a+b=c/d?e%41*~', 'a.timeout': '5' };
        const url = {
          ...providerOf(nested, 20880, params),
          protocol: 'tri',
          path: `api/${nested}`,
        };
        await provider.register(url);
        const heard = providersIn(consumer, nested);
        await heard.hasPorts(20880);
        const { params: received, ...parts } = heard.last[0];
        expect(url).toMatchObject(parts);
        expect(Object.fromEntries(received)).toMatchObject(Object.fromEntries(url.params));
      });

      test('lists neither consumers nor other interfaces', async () => {
        const [provider, consumer] = await pair();
        const heard = providersIn(consumer, name);
        const asking = providerOf(name, 0, { side: 'consumer', category: 'consumers' });
        await provider.register({ ...asking, protocol: 'consumer' });
        await provider.register(providerOf(`${name}2`, 2));
        await provider.register(providerOf(name, 1));
        await heard.hasPorts(1);
        expect(new Set(heard.all.flatMap(portsOf))).toEqual(new Set([1]));
      });

      test('finds groups and versions, by name, list and wildcard', async () => {
        const [provider, consumer] = await pair();
        await provider.register(providerOf(name, 1));
        await provider.register(providerOf(name, 2, { group: 'a', version: '1.0' }));
        await provider.register(providerOf(name, 3, { group: 'b', version: '1.0' }));
        await provider.register(providerOf(name, 4, { group: 'a', version: '2.0' }));
        const finds = (ports: number[], group?: string, version?: string) =>
          providersIn(consumer, name, group, version).becomes(
            expect.arrayContaining(ports),
            portsOf,
          );
        await finds([1]);
        await finds([2], 'a', '1.0');
        await finds([2, 3], 'a,b', '1.0');
        await finds([2, 4], 'a', '*');
        await finds([1, 2, 3, 4], '*', '*');
      });

      test('swaps a provider for another in one step, and removes several in one', async () => {
        const [provider, consumer] = await pair();
        const heard = providersIn(consumer, name);
        const [one, two, three] = [1, 2, 3].map((port) => providerOf(name, port));
        await provider.register(one);
        await heard.hasPorts(1);
        await Promise.all([provider.register(two), provider.unregister(one)]);
        await heard.hasPorts(2);
        await provider.register(three);
        await heard.hasPorts(2, 3);
        await Promise.all([provider.unregister(two), provider.unregister(three)]);
        await heard.hasPorts();
      });

      test('takes a repeated registration once, and the last of several changes', async () => {
        const [provider, consumer] = await pair();
        const [one, two, three] = [1, 2, 3].map((port) => providerOf(name, port));
        await Promise.all([
          provider.register(one),
          provider.register(one),
          provider.register(two),
          provider.unregister(two),
          provider.unregister(three),
          provider.register(three),
        ]);
        await providersIn(consumer, name).hasPorts(1, 3);
      });
    }

    if (harness.interfaces) {
      test('lists the interfaces', async () => {
        const [provider, consumer] = await pair();
        await provider.register(providerOf(`${name}$Inner`, 1));
        await until(async () => (await consumer.interfaces!()).includes(`${name}$Inner`));
        expect(await consumer.interfaces!()).not.toContain(name);
      });
    }

    if (harness.plantMalformed) {
      test('skips a malformed entry, with one warning', async () => {
        const provider = await open(recordingLogger());
        await provider.register(providerOf(name, 1));
        const heard = providersIn(await open(), name);
        await heard.hasPorts(1);
        await harness.plantMalformed!(name);
        await until(() => logger.warnings.length > 0, PATIENCE_MS);
        await provider.register(providerOf(name, 2));
        await heard.hasPorts(1, 2);
        expect(logger.warnings).toEqual([expect.stringContaining('Skipped')]);
      });
    }

    if (harness.outage) {
      const { outage } = harness;
      const during = async (registries: Registry[], body: () => unknown) => {
        try {
          await outage.begin();
          await until(() => registries.every(({ fault }) => fault !== undefined), PATIENCE_MS);
          await body();
        } finally {
          await outage.end();
        }
      };

      test('keeps the list through an outage, and catches up with what was asked in it', async () => {
        const log = recordingLogger();
        const [provider, consumer] = [await lister(), await open(log)];
        const heard = providersIn(consumer, name);
        await provider.register(providerOf(name, 1));
        await provider.register(providerOf(name, 2));
        await heard.hasPorts(1, 2);
        let writes!: Promise<unknown>;
        let late!: HeardList<ServiceUrl>;
        await during([...opened], async () => {
          writes = Promise.all([
            provider.unregister(providerOf(name, 2)),
            provider.register(providerOf(name, 3)),
          ]);
          late = providersIn(await open(), name);
          await until(() => opened.at(-1)!.fault !== undefined, PATIENCE_MS);
          expect([portsOf(heard.last), late.all]).toEqual([[1, 2], []]);
          expect(log.warnings).toHaveLength(1);
        });
        await writes;
        await heard.hasPorts(1, 3);
        await late.hasPorts(1, 3);
        expect(heard.neverLost(1)).toBe(true);
        await until(() => consumer.fault === undefined);
        await provider.unregister(providerOf(name, 1));
        await provider.unregister(providerOf(name, 3));
        await heard.hasPorts();
      });

      if (!harness.platform) {
        test('rejects reads in an outage, and pending writes when closed in one', async () => {
          const registry = await open();
          await registry.register(providerOf(name, 1));
          await during([registry], async () => {
            const { config, instances } = registry;
            if (config) await rejection(config.get('key', 'dubbo'));
            if (instances) await rejection(instances.readMetadata({ application, revision: 'r1' }));
            const pending = rejection(registry.register(providerOf(name, 2)));
            await registry.close();
            expect((await pending).message).toMatch(/closed/i);
          });
        });
      }
    }

    if (harness.wipe) {
      test('loses nobody when the server forgets all, and still notices a leave', async () => {
        const [provider, consumer] = await pair();
        const entry = { application, revision: 'r1' };
        const heard = providersIn(consumer, name);
        await provider.register(providerOf(name, 1));
        await heard.hasPorts(1);
        const instances = harness.instances ? instancesIn(consumer, application) : undefined;
        const mapping = instances && mappingIn(consumer, name);
        if (instances) {
          await provider.instances!.addMapping(name, application);
          await provider.instances!.publishMetadata(entry, '{}');
          await provider.instances!.register(instanceOf(application, 1));
          await instances.hasPorts(1);
          await mapping!.becomes([application]);
          mapping!.all.length = 0;
        }
        await harness.wipe!();
        const witness = await open();
        await providersIn(witness, name).hasPorts(1);
        await provider.register(providerOf(name, 2));
        await heard.hasPorts(1, 2);
        expect(heard.neverLost(1)).toBe(true);
        if (instances) {
          await instancesIn(witness, application).hasPorts(1);
          await mappingIn(witness, name).becomes([application]);
          await until(async () => (await witness.instances!.readMetadata(entry)) === '{}');
          expect(instances.neverLost(1)).toBe(true);
          expect(mapping!.all).not.toContainEqual([]);
        }
        await provider.unregister(providerOf(name, 1));
        await provider.unregister(providerOf(name, 2));
        await heard.hasPorts();
      });
    }

    if (harness.instances) {
      test('follows instances as they join, change with no gap, and leave', async () => {
        const [provider, consumer] = await pair();
        const heard = instancesIn(consumer, application);
        await heard.hasPorts();
        await provider.instances!.register(instanceOf(application, 1));
        await heard.becomes([instanceOf(application, 1)]);
        const [first] = heard.last;
        await provider.instances!.register(instanceOf(application, 2));
        await heard.hasPorts(1, 2);
        const changed = instanceOf(application, 2, 'r2');
        await provider.instances!.register(changed);
        await heard.becomes(changed, (list) => list.find(({ port }) => port === 2));
        expect(heard.last.find(({ port }) => port === 1)).toBe(first);
        expect([portsOf(heard.last), heard.neverLost(2)]).toEqual([[1, 2], true]);
        await provider.instances!.unregister(changed);
        await heard.hasPorts(1);
        await provider.instances!.unregister(instanceOf(application, 1));
        await heard.hasPorts();
      });

      test('maps every application when they race, each once', async () => {
        const heard = mappingIn(await open(), name);
        await heard.becomes([]);
        const names = ['a', 'ab', 'b', 'c', 'd', 'e'];
        const writers = await Promise.all(names.map(() => open()));
        await Promise.all(writers.map((one, i) => one.instances!.addMapping(name, names[i])));
        await writers[1].instances!.addMapping(name, 'a');
        await heard.becomes(names);
        await mappingIn(await open(), name).becomes(names);
      });

      test('stores metadata by revision and by service', async () => {
        const [{ instances: writer }, { instances: reader }] = await pair();
        const entries = [
          { application, revision: 'r1' },
          { application, revision: 'r2' },
          { application, service: queryOf(name) },
          { application, service: queryOf(name, 'g', '1.0') },
        ];
        expect(await reader!.readMetadata(entries[0])).toBeUndefined();
        await Promise.all(entries.map((entry, i) => writer!.publishMetadata(entry, `["订${i}"]`)));
        for (const [i, entry] of entries.entries()) {
          await until(async () => (await reader!.readMetadata(entry)) === `["订${i}"]`);
        }
        await writer!.publishMetadata(entries[2], '{}');
        await until(async () => (await reader!.readMetadata(entries[2])) === '{}');
      });
    }

    if (harness.setConfig) {
      test('reads and watches a config entry as it comes, changes, goes and returns', async () => {
        const config = (await open()).config!;
        const key = `${name}:1.0:.condition-router`;
        const heard = new Heard<string | undefined>();
        config.watch(key, 'dubbo', heard.listener);
        await heard.becomes(undefined);
        for (const content of ['force: true\n', '# 规则', undefined, 'again']) {
          await harness.setConfig!(key, 'dubbo', content);
          await heard.becomes(content);
          await until(async () => (await config.get(key, 'dubbo')) === content);
        }
        expect(await config.get(key, 'other')).toBeUndefined();
      });
    }
  });
}
