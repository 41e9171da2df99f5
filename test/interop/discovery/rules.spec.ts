import { loadDubboConfig, withOptions } from 'nestjs-dubbo';
import { conditionRule, overrideRule, tagRule } from '../../support/rules.js';
import { ProbeService } from '../contracts/services.js';
import { eventually } from '../harness/eventually.js';
import { nestProbe } from '../providers/nest-probe.js';
import { setNacosConfig } from '../registry/nacos-operator.js';
import { Operator } from '../registry/zookeeper-operator.js';
import { START_TIMEOUT } from '../servers/server-process.js';
import { sharedNacos } from '../servers/shared-nacos.js';
import { ZooKeeperServer } from '../servers/zookeeper.js';
import { answerOf, Cluster, expectAnswers, tallyOf, unique } from './cluster.js';
import { expectLoopbackOnly } from './sockets.js';

interface Center {
  address: string;
  /** Undefined deletes the rule. */
  publish(key: string, content: string | undefined): Promise<unknown>;
  close?(): Promise<unknown>;
}

const CENTERS: Record<string, () => Promise<Center>> = {
  async ZooKeeper() {
    const server = await ZooKeeperServer.start();
    const admin = await Operator.connect(server.port);
    return {
      address: server.address,
      publish(key, content) {
        const path = `/dubbo/config/dubbo/${key}`;
        return content === undefined ? admin.remove(path) : admin.put(path, content);
      },
      close: () => admin.close().then(() => server.stop()),
    };
  },
  async Nacos() {
    const { address, url } = await sharedNacos();
    return {
      address,
      publish: (key, content) => setNacosConfig(url, key, 'dubbo', content),
    };
  },
};

let center: Center;
const opened: Center[] = [];
const cluster = new Cluster(() => center.address);
afterEach(() => cluster.clear());
afterAll(async () => {
  await cluster.close();
  for (const one of opened) await one.close?.();
});

describe.each(Object.keys(CENTERS))('Rules in %s', (kind) => {
  beforeAll(async () => void opened.push((center = await CENTERS[kind]())), START_TIMEOUT);

  it('lie beside the settings that loadDubboConfig reads', async () => {
    const key = `${unique('settings')}.properties`;
    await center.publish(key, 'dubbo.provider.group=华北');
    const env = {
      DUBBO_APPLICATION_NAME: unique('nest'),
      DUBBO_REGISTRY_ADDRESS: center.address,
      DUBBO_CONFIG_CENTER_CONFIG_FILE: key,
    };
    await eventually(async () => {
      const { defaults } = await loadDubboConfig([], { env });
      expect(defaults).toEqual({ provider: { group: '华北' } });
    });
  });

  it('move a Java 3.3 and a Nest consumer to the same providers', async () => {
    const key = { group: unique('group'), version: '1.0.0' };
    const application = unique('nest');
    const name = ProbeService.interfaceName;
    const [entry, service] = [`${name}:1.0.0:${key.group}`, `${key.group}/${name}:1.0.0`];
    const provide = async (env: string) => {
      const probe = nestProbe(answerOf({ name: env }, key), { ...key, parameters: { env } });
      const { close } = await cluster.serve({ name: application }, [probe], [{ name: 'dubbo' }]);
      return { name: env, leave: close };
    };
    const [blue, green] = [await provide('blue'), await provide('green')];
    const options = { ...key, loadbalance: 'roundrobin' };
    const java = await cluster.java('3.3').consume(options);
    const probe = await cluster.refer(ProbeService, options);
    const older = await cluster.refer(ProbeService, {
      ...options,
      migrationStep: 'FORCE_INTERFACE',
    });
    const expectBoth = async (tag: string | undefined, ...providers: (typeof blue)[]) => {
      const attachments = tag ? { 'dubbo.tag': tag } : {};
      await expectAnswers({ tally: (n) => java.tally(n, { attachments }) }, key, ...providers);
      for (const nest of [probe, older].map((one) => withOptions(one, { attachments }))) {
        await expectAnswers({ tally: (n) => tallyOf(() => nest.whoami(), n) }, key, ...providers);
      }
    };
    const whilePublished = async (id: string, rule: string, check: () => Promise<void>) => {
      await center.publish(id, rule);
      await check();
      await center.publish(id, undefined);
      await expectBoth(undefined, blue, green);
    };
    await expectBoth(undefined, blue, green);

    await whilePublished(
      `${entry}.condition-router`,
      conditionRule('method = whoami => env = green'),
      () => expectBoth(undefined, green),
    );

    // Java finds a loopback provider only by a subnet, which holds both of these.
    await whilePublished(
      `${application}.tag-router`,
      tagRule('gray', { addresses: ['127.0.0.0/8'] }),
      async () => {
        await eventually(async () => expect((await java.tally(5)).failed).toBe(5));
        await eventually(() => expect(probe.whoami()).rejects.toThrow(/tag-router/));
        await expectBoth('gray', blue, green);
      },
    );

    const match = { param: [{ key: 'env', value: { exact: 'green' } }] };
    const override = (side: string, parameters: object) =>
      overrideRule('service', service, { side, match, parameters });
    await whilePublished(`${entry}.configurators`, override('consumer', { weight: 0 }), () =>
      expectBoth(undefined, blue),
    );

    // Only the provider reads this one: consumers learn of it through the registry.
    await whilePublished(`${entry}.configurators`, override('provider', { weight: 0 }), () =>
      expectBoth(undefined, blue),
    );

    // Last, since Java keeps the invoker that it destroyed, even after the rule is deleted.
    await center.publish(`${entry}.configurators`, override('consumer', { disabled: true }));
    await expectBoth(undefined, blue);
    await expectLoopbackOnly(await cluster.pids());
  }, 240_000);

  // The tag travels with the call, so one registry is enough.
  if (kind !== 'ZooKeeper') return;

  it.each(['dubbo', 'tri'])(
    'keep a tag from Nest through Nest to Java over %s',
    async (name) => {
      const [back, front] = [{ group: unique('back') }, { group: unique('front') }];
      const java = cluster.java('3.3');
      const [plain, gray] = await Promise.all(
        [back, { ...back, tag: 'gray' }].map((key) => java.provide([key], [name])),
      );
      const next = await cluster.refer(ProbeService, back);
      const Relay = nestProbe('relay', front);
      Relay.prototype.whoami = () => next.whoami();
      await cluster.serve({ name: unique('nest') }, [Relay], [{ name }]);
      await expectAnswers(await cluster.nest().consume({ ...front, tag: 'gray' }), back, gray);
      await expectAnswers(await cluster.nest().consume(front), back, plain);
      await expectLoopbackOnly(await cluster.pids());
    },
    120_000,
  );
});
