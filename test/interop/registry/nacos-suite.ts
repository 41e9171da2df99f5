import { inspect } from 'node:util';
import { parseRegistryAddress } from '../../../lib/registry/address.js';
import { createNacosRegistry } from '../../../lib/registry/nacos/index.js';
import { nacosClients } from '../../support/nacos.js';
import {
  describeRegistry,
  providerOf,
  providersIn,
  unique,
} from '../../support/registry-behaviour.js';
import { rejection, until } from '../../support/wait.js';
import { listeningOn } from '../servers/listening.js';
import { NACOS_USER } from '../servers/nacos.js';
import { TcpProxy } from '../servers/tcp-proxy.js';
import { setNacosConfig } from './nacos-operator.js';

interface Server {
  address: string;
  port: number;
  url: string;
  pid: number | undefined;
}

export const TRANSPORTS = ['grpc', 'http'];

/** Both are closed after each test. Call it where hooks may be declared. */
export function clientsAndProxies() {
  const open = nacosClients();
  const proxies: TcpProxy[] = [];
  afterEach(() => Promise.all(proxies.splice(0).map((proxy) => proxy.close())));

  async function proxyOf(server: { address: string; port: number }, grpc = true) {
    proxies.push(await TcpProxy.before(server, { grpc }));
    return proxies.at(-1);
  }

  const client = (address: string, parameters = {}) =>
    open(address, { 'poll-interval': 100, 'lookup-interval': 100, ...parameters });

  return { client, proxyOf };
}

/** The behaviour suite over both transports, against a server that an earlier hook starts. */
export function describeNacosBehaviour(server: () => Server): void {
  let proxy: TcpProxy;
  beforeAll(async () => void (proxy = await TcpProxy.before(server(), { grpc: true })));
  afterAll(() => proxy?.close());

  async function plantMalformed(name: string) {
    const query = new URLSearchParams({
      serviceName: `providers:${name}::`,
      ip: '127.0.0.1',
      port: '9',
    });
    const reply = await fetch(`${server().url}/v1/ns/instance?${query}`, { method: 'POST' });
    expect(await reply.text()).toBe('ok');
  }

  for (const transport of TRANSPORTS) {
    const parameters = {
      transport,
      'removal-grace': 3000,
      'poll-interval': 50,
      'lookup-interval': 100,
    };
    describeRegistry(transport, {
      open: (logger) =>
        createNacosRegistry(parseRegistryAddress(proxy.address, { parameters }, logger)),
      instances: true,
      interfaces: true,
      plantMalformed,
      setConfig: (key, group, content) => setNacosConfig(server().url, key, group, content),
      outage: { begin: () => proxy.refuse(), end: () => proxy.heal() },
    });
  }
}

/** What every server of Nacos's protocols must hold and serve. */
export function describeNacosServer(server: () => Server): void {
  const { client, proxyOf } = clientsAndProxies();
  let nacos: Server;
  beforeAll(() => void (nacos = server()));

  async function stored(path: string, query: Record<string, string>) {
    return (await fetch(`${nacos.url}/v1/${path}?${new URLSearchParams(query)}`)).text();
  }

  it('is run on loopback alone', async () => {
    const hosts = (await listeningOn(nacos.pid)).map((address) => address.split(':')[0]);
    expect(new Set(hosts)).toEqual(new Set(['127.0.0.1']));
  });

  it("stores what Java does, under Java's names, in its namespace and group", async () => {
    const [name, namespace] = [unique('com.acme.S'), 'blue'];
    const options = { namespace, group: 'g', 'nacos.register-compatible': true };
    const registry = client(nacos.address, options);
    const service = { name: `${name}$In`, version: '1', group: undefined };
    await Promise.all([
      registry.register(providerOf(service.name, 1, { version: '1', weight: '0' })),
      registry.instances.addMapping(service.name, 'shop'),
      registry.instances.publishMetadata({ application: name, revision: 'r1' }, '"é中"'),
      registry.instances.publishMetadata({ application: 'shop', service }, '{}'),
    ]);
    for (const serviceName of [`providers:${name}___In:1:`, `providers:${name}___In:1`]) {
      const query = { serviceName, groupName: 'g', namespaceId: namespace };
      const hosts = async () => JSON.parse(await stored('ns/instance/list', query)).hosts;
      await until(async () => (await hosts()).length);
      const metadata = {
        protocol: 'dubbo',
        path: service.name,
        category: 'providers',
        weight: '0',
      };
      expect(await hosts()).toMatchObject([{ ip: '127.0.0.1', port: 1, weight: 1, metadata }]);
    }
    const config = (dataId: string, group: string) =>
      stored('cs/configs', { dataId, group, tenant: namespace });
    expect(await config(`${name}___In`, 'mapping')).toBe('shop');
    expect(await config(name, 'r1')).toBe('"é中"');
    expect(await config(`${name}___In:1::provider:shop`, 'g')).toBe('{}');

    for (const transport of TRANSPORTS) {
      const [same, other] = [{ namespace }, {}].map((where) =>
        client(nacos.address, { ...where, transport, group: 'g' }),
      );
      await providersIn(same, service.name, undefined, '*').hasPorts(1);
      await providersIn(other, service.name, undefined, '1').hasPorts();
      expect(await same.config.get(name, 'r1')).toBe('"é中"');
      expect(await other.config.get(name, 'r1')).toBeUndefined();
    }
  });

  it('keeps several instances under one name, and removes them one by one', async () => {
    const name = unique('com.acme.S');
    const [registry, seen] = [client(nacos.address), providersIn(client(nacos.address), name)];
    await Promise.all([1, 2, 3].map((port) => registry.register(providerOf(name, port))));
    await seen.hasPorts(1, 2, 3);
    await registry.unregister(providerOf(name, 1));
    await seen.hasPorts(2, 3);
    await registry.unregister(providerOf(name, 3));
    await seen.hasPorts(2);
    await registry.unregister(providerOf(name, 2));
    await seen.hasPorts();
  });

  it('finds a provider that has only a legacy name', async () => {
    const name = unique('com.acme.S');
    const metadata = JSON.stringify({ protocol: 'dubbo', path: name });
    const form = { serviceName: `providers:${name}`, ip: '127.0.0.1', port: '7', metadata };
    await fetch(`${nacos.url}/v1/ns/instance`, { method: 'POST', body: new URLSearchParams(form) });
    const registry = client(nacos.address);
    await providersIn(registry, name).hasPorts(7);
    await providersIn(registry, name, '*').hasPorts(7);
    expect(await registry.interfaces()).toContain(name);
  });

  it('prefers gRPC, and uses HTTP when that port is closed', async () => {
    const name = unique('com.acme.S');
    const proxy = await proxyOf(nacos, false);
    const [direct, fenced] = [client(nacos.address), client(proxy.address)];
    const forced = client(proxy.address, { transport: 'grpc' });
    await Promise.all([direct.register(providerOf(name, 1)), fenced.register(providerOf(name, 2))]);
    await Promise.all(
      [direct, fenced].map((registry) => providersIn(registry, name).hasPorts(1, 2)),
    );
    expect(direct.logger.logs).toEqual([expect.stringContaining('is used over gRPC at')]);
    expect(fenced.logger.logs).toEqual([expect.stringMatching(/over HTTP at .*ECONNREFUSED/)]);
    expect(forced.fault).toContain('ECONNREFUSED');
  });
}

/** For a server that requires a login. `over` gives the parameters that choose a transport. */
export function describeRefusedLogins(
  server: () => Server,
  over = (transport: string): object => ({ transport }),
): void {
  const { client } = clientsAndProxies();

  it.each(TRANSPORTS)('names a wrong or missing login over %s', async (transport) => {
    const url = providerOf(unique('com.acme.S'), 1);
    const wrong = client(server().address, { ...over(transport), ...NACOS_USER, password: 'hush' });
    const seen = providersIn(wrong, url.path);
    const error = await rejection(wrong.register(url));
    expect(error.message).toContain('the login of "nacos" failed');
    await until(() => wrong.fault);
    expect(seen.all).toEqual([]);
    expect(inspect([error, wrong.logger, wrong.fault])).not.toContain('hush');
    const nobody = client(server().address, over(transport));
    await expect(nobody.register(url)).rejects.toThrow('set username and password');
  });
}
