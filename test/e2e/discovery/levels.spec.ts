import { DubboInterface, echo, java } from 'nestjs-dubbo/runtime';
import { rejection, until } from '../../support/wait.js';
import { answersOf, Greeter, on, portsOf, remoteOf, useCluster } from './cluster.js';

const { registry, create, provide, consume } = useCluster();

const Other = DubboInterface('com.acme.Other', { who: { params: [], returns: java.string } });
const only = (registerMode: 'interface' | 'instance', name = 'greeters') => ({
  application: { name, registerMode },
});
const instance = () => [...registry().instances.values()][0];
const revision = () => instance().metadata['dubbo.metadata.revision'];

describe.each(['dubbo', 'tri'])('over %s', (protocol) => {
  it.each([
    ['interface', 'local', 'APPLICATION_FIRST'],
    ['instance', 'local', 'APPLICATION_FIRST'],
    ['instance', 'remote', 'APPLICATION_FIRST'],
    ['all', 'local', 'FORCE_INTERFACE'],
    ['all', 'local', 'FORCE_APPLICATION'],
  ] as const)(
    'finds mode %s with %s metadata by %s',
    async (registerMode, metadataType, migrationStep) => {
      const id = { group: 'blue', version: '1.0.0' };
      const provider = await provide(
        'a',
        { ...id, weight: 7 },
        { application: { name: 'greeters', registerMode, metadataType }, protocols: on(protocol) },
      );
      const { greeter, runtime } = await consume({ ...id, migrationStep });

      expect(await greeter.who()).toBe('a');
      const [{ url, registry: source }] = remoteOf(greeter).providers;
      expect(Object.fromEntries(url.params)).toMatchObject({
        ...id,
        application: 'greeters',
        weight: '7',
        timestamp: expect.stringMatching(/^\d{13}$/),
      });
      expect(source?.label).toBe('memory://main');
      expect(registry().urls()).toHaveLength(registerMode === 'instance' ? 0 : 1);
      expect(registry().instances.size).toBe(registerMode === 'interface' ? 0 : 1);

      await runtime.stop();
      await provider.stop();
      expect([registry().entries.size, registry().instances.size]).toEqual([0, 0]);
      expect([registry().openClients, registry().watches]).toEqual([0, 0]);
      expect([...runtime.logger.warnings, ...provider.logger.warnings]).toEqual([]);
      expect([...runtime.logger.errors, ...provider.logger.errors]).toEqual([]);
    },
  );

  it('serves the first MetadataService, and nothing else of it', async () => {
    const provider = await provide('a', {}, { protocols: on(protocol) });
    const Metadata = DubboInterface('org.apache.dubbo.metadata.MetadataService', {
      getMetadataInfo: { params: [java.string], returns: java.object },
      serviceName: { params: [], returns: java.string },
    });
    const url = `${protocol}://127.0.0.1:${provider.port}`;
    const consumer = create();
    const metadata = consumer.refer(Metadata, { url, group: 'greeters', version: '1.0.0' });

    expect(await metadata.getMetadataInfo(revision())).toMatchObject({
      app: 'greeters',
      revision: revision(),
    });
    expect(await metadata.getMetadataInfo('unknown')).toBeNull();
    expect((await rejection(metadata.serviceName())).code).toBe('NOT_FOUND');
    expect((await rejection(echo(metadata, 1))).code).toBe('NOT_FOUND');
    const missing = await rejection(consumer.refer(Other, { url }).who());
    expect(missing.message).toMatch(/exported: com\.acme\.Greeter\b(?!,)/);
    expect([...registry().entries, ...registry().mappings.keys()].join()).not.toMatch(/Metadata/);
  });
});

it('describes an instance as Java does', async () => {
  const { addresses } = await provide('a', {}, { protocols: on('tri', 'dubbo') });
  const [tri, dubbo] = addresses.map(({ port }) => port);
  const { metadata, ...address } = instance();

  expect(address).toEqual({ application: 'greeters', host: '127.0.0.1', port: dubbo });
  expect(metadata).toMatchObject({ 'dubbo.metadata.storage-type': 'local', 'meta-v': '1.0.0' });
  expect(JSON.parse(metadata['dubbo.endpoints'])).toEqual([
    { port: tri, protocol: 'tri' },
    { port: dubbo, protocol: 'dubbo' },
  ]);
  expect(JSON.parse(metadata['dubbo.metadata-service.url-params'])).toMatchObject({
    protocol: 'dubbo',
    port: String(dubbo),
    version: '1.0.0',
  });
  expect(registry().mappings).toEqual(new Map([['com.acme.Greeter', ['greeters']]]));
});

it('asks MetadataServiceV2 where it is offered', async () => {
  const provider = await provide('a', {}, { ...only('instance'), protocols: on('tri') });
  const { internal } = provider.core.providers.services as any;
  expect(internal.delete('greeters/org.apache.dubbo.metadata.MetadataService:1.0.0')).toBe(true);

  expect(await (await consume()).greeter.who()).toBe('a');
});

it('falls back to the first MetadataService', async () => {
  const provider = await provide('a', {}, { ...only('instance'), protocols: on('tri') });
  const { internal } = provider.core.providers.services as any;
  expect(internal.delete('greeters/org.apache.dubbo.metadata.MetadataServiceV2:2.0.0')).toBe(true);

  expect(await (await consume()).greeter.who()).toBe('a');
});

it('gives two ports of one protocol an instance each', async () => {
  const { addresses } = await provide(
    'a',
    {},
    { ...only('instance'), protocols: on('dubbo', 'dubbo') },
  );
  const { greeter } = await consume();

  expect(portsOf(greeter)).toEqual(addresses.map(({ port }) => port).sort());
});

it('publishes remote metadata before the instance', async () => {
  await provide('a', {}, { application: { name: 'greeters', metadataType: 'remote' } });
  const { journal, metadata } = registry();

  expect(journal.filter((step) => /metadata|instance/.test(step))).toEqual([
    '+metadata',
    '+instance',
  ]);
  expect(JSON.parse(metadata.get(`greeters ${revision()}`)!)).toMatchObject({
    app: 'greeters',
    revision: revision(),
    services: { 'com.acme.Greeter:dubbo': { name: 'com.acme.Greeter', path: 'com.acme.Greeter' } },
  });
});

it('uses one level and never both, and turns to the other when it empties', async () => {
  await provide('old', {}, only('interface'));
  const { greeter } = await consume();
  expect(await answersOf(greeter)).toEqual(['old']);

  const modern = await provide('new');
  await until(() => portsOf(greeter).join() === String(modern.port));
  expect(await answersOf(greeter)).toEqual(['new']);

  await modern.stop();
  expect(await answersOf(greeter)).toEqual(['old']);
});

it('turns to the interface level while every instance is down', async () => {
  await provide('old', {}, only('interface'));
  const modern = await provide('new', {}, only('instance'));
  const { greeter } = await consume();
  expect(await answersOf(greeter)).toEqual(['new']);

  registry().down('partitioned');
  await modern.stop();
  expect(await answersOf(greeter)).toEqual(['old']);
});

it('follows the mapping to more applications, unless providedBy names them', async () => {
  await provide('a', {}, only('instance', 'first'));
  const mapped = await consume();
  const named = await consume({ providedBy: 'first' });
  await provide('b', {}, only('instance', 'second'));

  await until(() => portsOf(mapped.greeter).length === 2);
  expect(await answersOf(mapped.greeter)).toEqual(['a', 'b']);
  expect(await answersOf(named.greeter)).toEqual(['a']);
});

it('keeps to the applications that it knows while a mapping has too many', async () => {
  await provide('a', {}, only('instance', 'first'));
  const { runtime, greeter } = await consume();
  const { watches } = registry();
  const map = (names: string[]) =>
    registry().change(() => registry().mappings.set('com.acme.Greeter', names));
  const names = Array.from({ length: 10_001 }, (_, index) => `app${index}`);
  map(names);
  map([...names, 'one-more']);
  expect(registry().watches).toBe(watches);
  expect(await answersOf(greeter)).toEqual(['a']);
  const reason = 'mapping of com.acme.Greeter has over 10000 applications';
  expect(runtime.logger.warnings).toEqual([expect.stringContaining(reason)]);
  expect((await rejection(consume())).message).toContain(reason);
  expect(await answersOf((await consume({ providedBy: 'first' })).greeter)).toEqual(['a']);

  map(['first']);
  await provide('b', {}, only('instance', 'second'));
  await until(() => portsOf(greeter).length === 2);
});

it('makes a new revision for each export and unexport, with no gap for other services', async () => {
  const provider = await provide('a', {}, only('instance'));
  const { greeter, runtime } = await consume();
  const other = runtime.refer(Other);
  const first = revision();
  const sizes = new Set<number>();
  remoteOf(greeter).onChange = () => sizes.add(portsOf(greeter).length);

  const exported = await provider.export(Other, { who: () => 'other' });
  expect(revision()).not.toBe(first);
  expect(await other.who()).toBe('other');

  await exported.unexport();
  expect(revision()).toBe(first);
  await until(() => portsOf(other).length === 0);
  expect(await greeter.who()).toBe('a');
  expect([...sizes]).toEqual([1]);

  await provider.exported.unexport();
  expect(registry().instances.size).toBe(0);
});

it('reads a revision once for all its instances and references', async () => {
  await provide('a', {}, { application: { name: 'greeters', metadataType: 'remote' } });
  const twin = { ...instance(), port: 1 };
  registry().change(() => registry().instances.set('twin', twin));
  const runtime = create();
  runtime.refer(Greeter);
  runtime.refer(Greeter, { timeout: 9000 });
  await runtime.start();

  expect(registry().journal.filter((step) => step === '?metadata')).toHaveLength(1);
});

it('ignores an instance without a revision, and names metadata that cannot be read', async () => {
  const at = (port: number, metadata = {}) => ({
    application: 'app',
    host: '127.0.0.1',
    port,
    metadata,
  });
  registry().instances.set('plain', at(1));
  registry().instances.set('empty', at(2, { 'dubbo.metadata.revision': '0' }));
  registry().instances.set(
    'lost',
    at(3, { 'dubbo.metadata.revision': 'r1', 'dubbo.metadata.storage-type': 'remote' }),
  );

  const { message } = await rejection(consume({ providedBy: ['app'] }));
  expect(message).toContain(
    'the metadata of "app" at 127.0.0.1:3 (revision "r1") cannot be read: that revision is unknown there',
  );
  expect(registry().journal.filter((step) => step === '?metadata')).toHaveLength(3);
});

it('keeps to the interface level in a registry that has no other', async () => {
  const registries = [{ address: 'old://legacy' }];
  await provide('a', {}, { registries });
  expect(await (await consume({}, { registries })).greeter.who()).toBe('a');

  await expect(provide('b', {}, { registries, ...only('instance') })).rejects.toThrow(
    'registerMode is instance, but old://legacy has no application-level discovery',
  );
  await expect(consume({ migrationStep: 'FORCE_APPLICATION' }, { registries })).rejects.toThrow(
    'the registry old://legacy has no application-level discovery',
  );
});

it('writes and reads no mapping without useAsMetadataCenter', async () => {
  const registries = [{ address: 'memory://main', useAsMetadataCenter: false }];
  await provide('a', {}, { registries, ...only('instance') });

  expect(registry().mappings.size).toBe(0);
  expect(await (await consume({ providedBy: 'greeters' }, { registries })).greeter.who()).toBe('a');
});
