import { DubboInterface, java } from 'nestjs-dubbo/runtime';
import { mappingIn, providerOf, providersIn, unique } from '../../support/registry-behaviour.js';
import { overrideRule } from '../../support/rules.js';
import { useRuntimes } from '../../support/runtimes.js';
import { until } from '../../support/wait.js';
import { NACOS_USER, NACOS_VERSIONS, NacosServer } from '../servers/nacos.js';
import { START_TIMEOUT } from '../servers/server-process.js';
import { sharedNacos, type SharedNacos } from '../servers/shared-nacos.js';
import { setNacosConfig } from './nacos-operator.js';
import {
  clientsAndProxies,
  describeNacosServer,
  describeRefusedLogins,
  TRANSPORTS,
} from './nacos-suite.js';

const { client, proxyOf } = clientsAndProxies();
const runtimes = useRuntimes();

describe.each(NACOS_VERSIONS)('Nacos %s', (version) => {
  let nacos: SharedNacos;
  beforeAll(async () => void (nacos = await sharedNacos({ version })), START_TIMEOUT);

  describeNacosServer(() => nacos);

  it('moves to a new connection when asked to, and stays listed', async () => {
    const name = unique('com.acme.S');
    const proxy = await proxyOf(nacos);
    const registry = client(proxy.address);
    const seen = providersIn(client(proxy.address), name);
    await registry.register(providerOf(name, 1));
    await seen.hasPorts(1);
    const loader = `${nacos.url}/${version === '2.0' ? 'v2' : 'v3/admin'}/core/loader`;
    const connections = async () => {
      const answer = await (await fetch(`${loader}/current`)).json();
      return Object.keys(answer.data ?? answer);
    };
    // Other specs use the server too. An id ends with its client's port.
    const isOurs = (id: string) => proxy.sourcePorts.some((port) => id.endsWith(`_${port}`));
    const before = (await connections()).filter(isOurs);
    expect(before).toHaveLength(2);
    const method = version === '2.0' ? 'GET' : 'POST';
    for (const id of before) await fetch(`${loader}/reloadClient?connectionId=${id}`, { method });
    await until(async () => !(await connections()).some((id) => before.includes(id)));
    await registry.register(providerOf(name, 2));
    await seen.hasPorts(1, 2);
    expect(seen.neverLost(1)).toBe(true);
    expect(registry.logger.warnings).toEqual([]);
  });
});

describe.each(TRANSPORTS)('Nacos over %s', (transport) => {
  let nacos: SharedNacos;
  beforeAll(async () => void (nacos = await sharedNacos()), START_TIMEOUT);

  it.each(['refuse', 'partition'] as const)('fails over from an address on %s', async (fault) => {
    const name = unique('com.acme.S');
    const both = [await proxyOf(nacos), await proxyOf(nacos)];
    const address = `${both[0].address}?backup=127.0.0.1:${both[1].port}`;
    const registry = client(address, { transport, timeout: 2000 });
    const seen = providersIn(registry, name);
    await registry.register(providerOf(name, 1));
    await seen.hasPorts(1);
    both.find(({ connections }) => connections > 0)[fault]();
    await client(nacos.address).register(providerOf(name, 2));
    await registry.register(providerOf(name, 3));
    await seen.hasPorts(1, 2, 3);
    expect(seen.neverLost(1)).toBe(true);
    expect(registry.logger.warnings[0]).toContain('Cannot use');
    expect(registry.fault).toBeUndefined();
  });

  it('refuses metadata that the server finds too long, and keeps the rest', async () => {
    const name = unique('com.acme.S');
    const registry = client(nacos.address, { transport });
    await registry.register(providerOf(name, 1));
    const long = providerOf(name, 2, { methods: 'x'.repeat(2000) });
    await expect(registry.register(long)).rejects.toThrow(
      /should not exceed 1024.* has 2\d{3} characters, and its longest part is "methods".*registerMode/,
    );
    await registry.register(providerOf(name, 3));
    await providersIn(registry, name).hasPorts(1, 3);
  });

  it('still lists a provider whose URL an override rule has made too long', async () => {
    const name = unique('com.acme.S');
    const contract = DubboInterface(name, { count: { params: [], returns: java.int } });
    const { runtime } = await runtimes.serve(
      contract,
      { count: () => 1 },
      {},
      {
        application: { name: unique('shop'), registerMode: 'interface' },
        registries: [{ address: nacos.address, parameters: { transport }, timeout: 30_000 }],
      },
    );
    const item = { side: 'provider', parameters: { note: 'x'.repeat(2000) } };
    const content = overrideRule('service', name, item);
    await setNacosConfig(nacos.url, `${name}::.configurators`, 'dubbo', content);
    await until(() => runtime.logger.errors.length, 60_000);
    expect(runtime.logger.errors[0]).toContain('its longest part is "note"');
    // A list that shows this later entry cannot be one that Nacos had cached.
    const witness = client(nacos.address);
    await witness.register(providerOf(name, 1));
    await providersIn(witness, name).hasPorts(1, runtime.addresses[0].port);
  });
});

describe('Nacos with a login, and TLS on its gRPC port', () => {
  const tokenSeconds = 3;
  let nacos: NacosServer;
  beforeAll(async () => {
    nacos = await NacosServer.start({ auth: true, tls: true, tokenSeconds });
  }, START_TIMEOUT);
  afterAll(() => nacos?.stop());
  const over = (transport: string) =>
    transport === 'grpc' ? { ssl: 'grpc', 'ssl.ca': nacos.caFile } : { transport };

  it('goes on working after its first token has expired', async () => {
    const name = unique('com.acme.S');
    const both = TRANSPORTS.map((one) => client(nacos.address, { ...over(one), ...NACOS_USER }));
    const seen = both.map((registry) => providersIn(registry, name));
    const mappings = both.map((): (readonly string[])[] => []);
    both.forEach((one, at) => one.instances.watchMapping(name, (all) => mappings[at].push(all)));
    await Promise.all(seen.map((one) => one.hasPorts()));

    const body = new URLSearchParams(NACOS_USER);
    const login = await fetch(`${nacos.url}/v3/auth/user/login`, { method: 'POST', body });
    const headers = { accessToken: (await login.json()).accessToken };
    const list = `${nacos.url}/v1/ns/instance/list?serviceName=s`;
    await until(async () => (await fetch(list, { headers })).status === 403);

    await Promise.all(both.map((one, at) => one.register(providerOf(name, at + 1))));
    await Promise.all(both.map((one, at) => one.instances.addMapping(name, `app${at}`)));
    await Promise.all(seen.map((one) => one.hasPorts(1, 2)));
    await until(() => mappings.every((all) => all.at(-1).length === 2));
    expect(both.flatMap(({ logger }) => logger.warnings)).toEqual([]);
  });

  describeRefusedLogins(() => nacos, over);

  it('does not trust a certificate of an unknown authority', async () => {
    const registry = client(nacos.address, { ssl: 'grpc', ...NACOS_USER });
    await expect(registry.interfaces()).rejects.toThrow(/TLS handshake failed.*certificate/);
  });
});

// To a client, another server at the same address is a restart with loss of data.
it(
  'hides no provider that comes back to an emptied Nacos, and drops one that does not',
  async () => {
    const [full, emptied] = await Promise.all([sharedNacos(), sharedNacos({ version: '2.0' })]);
    const [name, deserted] = [unique('com.acme.S'), unique('com.acme.S')];
    const [ofProviders, ofConsumers] = [await proxyOf(full), await proxyOf(full)];
    const providers = TRANSPORTS.map((transport) => client(ofProviders.address, { transport }));
    const leaver = client(full.address);
    await Promise.all(providers.map((one, at) => one.register(providerOf(name, at + 1))));
    await providers[0].instances.addMapping(name, 'shop');
    await leaver.register(providerOf(deserted, 9));
    // Java registers its instance again, but not its mapping.
    await leaver.instances.addMapping(deserted, 'java');
    const patient = ['auto', 'http'].map((transport) =>
      client(ofConsumers.address, { transport, 'removal-grace': 600_000 }),
    );
    const impatient = client(ofConsumers.address, { 'removal-grace': 500 });
    const seen = patient.map((one) => providersIn(one, name));
    const last = providersIn(impatient, deserted);
    await Promise.all([...seen.map((one) => one.hasPorts(1, 2)), last.hasPorts(9)]);
    const [mapping, lost] = [mappingIn(patient[0], name), mappingIn(impatient, deserted)];
    await Promise.all([mapping.becomes(['shop']), lost.becomes(['java'])]);
    const counts = seen.map(({ all }) => all.length);
    const mappings = mapping.all.length;

    for (const proxy of [ofProviders, ofConsumers]) {
      proxy.refuse();
      proxy.target = emptied.port;
    }
    await until(() => [...patient, ...providers].every(({ fault }) => fault));
    ofConsumers.heal();
    await last.hasPorts();
    await until(() => patient.every(({ fault }) => fault === undefined));
    await providersIn(client(emptied.address), name).hasPorts();
    ofProviders.heal();
    await providersIn(client(emptied.address), name).hasPorts(1, 2);
    await until(async () => (await patient[0].config.get(name, 'mapping')) === 'shop');
    expect(seen.map(({ all }) => all.length)).toEqual(counts);
    expect(mapping.all).toHaveLength(mappings);
    expect(patient[0].logger.logs.join()).not.toContain('over HTTP');
    await client(emptied.address).instances.addMapping(deserted, 'nest');
    await lost.becomes(['java', 'nest']);

    await providers[0].register(providerOf(name, 3));
    await Promise.all(seen.map((one) => one.hasPorts(1, 2, 3)));
    await Promise.all(providers.map((one) => one.close()));
    await Promise.all(seen.map((one) => one.hasPorts()));
  },
  START_TIMEOUT,
);
