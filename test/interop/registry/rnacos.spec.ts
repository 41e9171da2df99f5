import { mappingIn, providerOf, providersIn, unique } from '../../support/registry-behaviour.js';
import { NACOS_USER } from '../servers/nacos.js';
import { BUILD_TIMEOUT, RnacosServer } from '../servers/rnacos/server.js';
import {
  clientsAndProxies,
  describeNacosBehaviour,
  describeNacosServer,
  describeRefusedLogins,
  TRANSPORTS,
} from './nacos-suite.js';

describe('r-nacos', () => {
  let server: RnacosServer;
  beforeAll(async () => void (server = await RnacosServer.start()), BUILD_TIMEOUT);
  afterAll(() => server?.stop());
  describeNacosBehaviour(() => server);
  describeNacosServer(() => server);
});

describe('r-nacos with a login', () => {
  const { client } = clientsAndProxies();
  let server: RnacosServer;
  beforeAll(async () => void (server = await RnacosServer.start({ auth: true })), BUILD_TIMEOUT);
  afterAll(() => server?.stop());

  it.each(TRANSPORTS)('registers, maps and watches over %s', async (transport) => {
    const name = unique('com.acme.S');
    const registry = client(server.address, { transport, ...NACOS_USER });
    const [seen, mapping] = [providersIn(registry, name), mappingIn(registry, name)];
    await Promise.all([seen.hasPorts(), mapping.becomes([])]);
    await registry.register(providerOf(name, 1));
    await registry.instances.addMapping(name, 'shop');
    await Promise.all([seen.hasPorts(1), mapping.becomes(['shop'])]);
    expect(registry.logger.warnings).toEqual([]);
  });

  describeRefusedLogins(() => server);
});
