import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Http2Session, type ServerHttp2Stream } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { jest } from '@jest/globals';
import { nacosClients } from '../../../../test/support/nacos.js';
import {
  Heard,
  mappingIn,
  portsOf,
  providerOf,
  providersIn,
} from '../../../../test/support/registry-behaviour.js';
import { until } from '../../../../test/support/wait.js';
import { frameMessage } from '../../../protocol/triple/message.js';
import { fromPayload, nacosMethods, toPayload, type Message } from './payload.js';

const LIMITS = { payload: 1 << 20, maxDepth: 8 };
const codec = nacosMethods().unary.messages.request;
const frame = (message: Message) =>
  frameMessage(codec.encode(toPayload(message, ''), LIMITS), LIMITS.payload, false);
const host = (port: unknown, metadata: object = { protocol: 'tri' }) => ({
  ip: '127.0.0.1',
  port,
  metadata,
});

/** Does what a real server cannot be made to do on demand. */
async function scriptedNacos() {
  const received: (Message & { connection: number })[] = [];
  const sessions: Http2Session[] = [];
  const streams: ServerHttp2Stream[] = [];
  const nacos = {
    address: '',
    sessions,
    answer: (_: Message): object => ({}),
    got: (type: string) => received.filter((message) => message.type === type),
    push: (type: string, body = {}) => streams.at(-1).write(frame({ type, body })),
    list: (...hosts: unknown[]) =>
      nacos.push('NotifySubscriberRequest', {
        requestId: 'list',
        serviceInfo: { groupName: 'DEFAULT_GROUP', name: 'providers:S::', hosts },
      }),
  };
  const server = createServer().on('session', (session) => sessions.push(session));
  server.on('stream', (stream, headers) => {
    const connection = sessions.indexOf(stream.session);
    const isUnary = headers[':path'] === '/Request/request';
    stream.respond({ 'content-type': 'application/grpc' }, { waitForTrailers: true });
    stream.on('error', () => {});
    stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': 0 }));
    if (!isUnary) streams.push(stream);
    let rest = Buffer.alloc(0);
    stream.on('data', (chunk: Buffer) => {
      rest = Buffer.concat([rest, chunk]);
      while (rest.length >= 5 && rest.length >= 5 + rest.readUInt32BE(1)) {
        const end = 5 + rest.readUInt32BE(1);
        const message = fromPayload(codec.decode(rest.subarray(5, end), LIMITS));
        rest = rest.subarray(end);
        received.push({ ...message, connection });
        if (message.type === 'ConnectionSetupRequest') nacos.push('SetupAckRequest');
        if (!isUnary) continue;
        const usual = { resultCode: 200, supportAbilityNegotiation: true };
        const body = { ...usual, serviceInfo: { hosts: [] }, ...nacos.answer(message) };
        stream.end(frame({ type: 'Response', body }));
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  nacos.address = `nacos://127.0.0.1:${port}?grpc-port-offset=0&transport=grpc&nacos.subscribe.legacy-name=false`;
  return Object.assign(nacos, { close: () => new Promise((done) => server.close(done)) });
}

describe("Nacos's gRPC API", () => {
  let nacos: Awaited<ReturnType<typeof scriptedNacos>>;
  const open = nacosClients();
  beforeEach(async () => void (nacos = await scriptedNacos()));
  afterEach(() => nacos.close());

  it('answers detection and pushes, and says what it cannot handle', async () => {
    await providersIn(open(nacos.address), 'S').hasPorts();
    nacos.push('ClientDetectionRequest', { requestId: '1' });
    nacos.list(host(1));
    nacos.push('NewerRequest', { requestId: '2' });
    await until(() => nacos.got('ErrorResponse').length);
    expect(nacos.got('ClientDetectionResponse')[0].body).toEqual({
      requestId: '1',
      resultCode: 200,
    });
    expect(nacos.got('NotifySubscriberResponse')[0].body.requestId).toBe('list');
    expect(nacos.got('ErrorResponse')[0].body).toMatchObject({ requestId: '2', errorCode: 302 });
  });

  it('registers again after a GOAWAY, and never calls on a connection that is not set up', async () => {
    await open(nacos.address).register(providerOf('S', 1));
    nacos.sessions[0].goaway();
    await until(() => nacos.got('InstanceRequest').length === 2);
    const used = (type: string) => nacos.got(type).map(({ connection }) => connection);
    expect(used('InstanceRequest')).toEqual([0, 1]);
    expect(used('ConnectionSetupRequest')).toEqual([0, 1]);
  });

  it('connects again when the server has forgotten the connection', async () => {
    nacos.answer = ({ type }) =>
      type === 'InstanceRequest' && nacos.sessions.length === 1
        ? { resultCode: 500, errorCode: 301 }
        : {};
    await open(nacos.address).register(providerOf('S', 1));
    expect(nacos.got('InstanceRequest').at(-1).connection).toBe(1);
  });

  it('removes each instance of a batch that failed, since the server may have taken it', async () => {
    nacos.answer = ({ type }) => (type === 'BatchInstanceRequest' ? { resultCode: 500 } : {});
    const registry = open(nacos.address);
    const urls = [providerOf('S', 1), providerOf('S', 2)];
    const registered = urls.map((url) => registry.register(url));
    await until(() => nacos.got('BatchInstanceRequest').length);
    await Promise.all([...registered, ...urls.map((url) => registry.unregister(url))]);
    expect(nacos.got('InstanceRequest').map(({ body }) => body)).toMatchObject([
      { type: 'deregisterInstance', instance: { port: 1 } },
      { type: 'deregisterInstance', instance: { port: 2 } },
    ]);
  });

  it('finds a change of configuration that was never announced, after three minutes', async () => {
    const timers = jest.spyOn(globalThis, 'setTimeout');
    try {
      const contents = { changed: 'old', same: 'old' };
      nacos.answer = ({ body: { dataId, configListenContexts = [] } }: any) => ({
        content: contents[dataId],
        changedConfigs: configListenContexts.filter(
          (one) => one.md5 !== createHash('md5').update(contents[one.dataId]).digest('hex'),
        ),
      });
      const { config } = open(nacos.address);
      const heard = new Heard();
      config.watch('same', 'dubbo', () => {});
      config.watch('changed', 'dubbo', heard.listener);
      await until(() => nacos.got('ConfigBatchListenRequest').length === 2);
      contents.changed = 'new';
      const [endPause] = timers.mock.calls.find(([, delay]) => delay === 180_000);
      endPause();
      await heard.becomes('new');
      const read = nacos.got('ConfigQueryRequest').map(({ body }) => body.dataId);
      expect(read.sort()).toEqual(['changed', 'changed', 'same']);
    } finally {
      timers.mockRestore();
    }
  });

  it('does not follow a reset to a server that it was not given', async () => {
    const other = await scriptedNacos();
    await open(nacos.address).register(providerOf('S', 1));
    const serverPort = new URL(other.address).port;
    nacos.push('ConnectResetRequest', { serverIp: '127.0.0.1', serverPort });
    await until(() => nacos.got('InstanceRequest').length === 2);
    await other.close();
    expect(other.sessions).toEqual([]);
  });

  it('prefers a push to the answer that it overtook', async () => {
    nacos.answer = ({ type }) => {
      if (type === 'SubscribeServiceRequest') nacos.list(host(1));
      return {};
    };
    const registry = open(nacos.address);
    const seen = providersIn(registry, 'S');
    await until(() => nacos.got('NotifySubscriberResponse').length);
    await registry.config.get('key', 'group');
    expect(portsOf(seen.last)).toEqual([1]);
  });

  it('skips malformed and disabled instances, and warns once of each malformed one', async () => {
    const registry = open(nacos.address);
    const seen = providersIn(registry, 'S');
    await seen.hasPorts();
    const bad = [null, host('x'), host(2, {}), { ...host(3), enabled: false }];
    nacos.list(host(1), ...bad);
    nacos.list(host(1), ...bad, host(4));
    await seen.hasPorts(1, 4);
    expect(registry.logger.warnings).toEqual(Array(3).fill(expect.stringContaining('Skipped')));
  });

  it('does not take an answer without a list for an empty list', async () => {
    nacos.answer = () => ({ serviceInfo: null });
    const seen = providersIn(open(nacos.address), 'S');
    await until(() => nacos.got('SubscribeServiceRequest').length > 1);
    expect(seen.all).toEqual([]);
  });

  it('drops at once what the server has shown since an outage, and holds the rest', async () => {
    const seen = providersIn(open(nacos.address, { 'removal-grace': 600_000 }), 'S');
    await seen.hasPorts();
    nacos.list(host(1), host(2));
    await seen.hasPorts(1, 2);
    nacos.sessions[0].destroy();
    await until(() => nacos.got('SubscribeServiceRequest').length === 2);
    nacos.list(host(1));
    nacos.list();
    await seen.hasPorts(2);
    expect(seen.all.map(portsOf)).toEqual([[], [1, 2], [2]]);
  });

  it('gives no empty list to a watch that began in an outage, until the grace is over', async () => {
    nacos.answer = () => (nacos.sessions.length === 1 ? { resultCode: 500 } : {});
    const seen = providersIn(open(nacos.address, { 'removal-grace': 600_000 }), 'S');
    await until(() => nacos.got('SubscribeServiceRequest').length);
    nacos.list();
    nacos.list(host(1));
    await seen.hasPorts(1);
    expect(seen.all.map(portsOf)).toEqual([[1]]);
  });

  it('treats a wildcard that matches no name after an outage likewise', async () => {
    const listing = { count: 0, serviceNames: [] };
    const serviceInfo = { hosts: [host(1)] };
    nacos.answer = () =>
      nacos.sessions.length === 1 ? { resultCode: 500 } : { ...listing, serviceInfo };
    const registry = open(nacos.address, { 'removal-grace': 600_000, 'lookup-interval': 10 });
    const seen = providersIn(registry, 'S', '*');
    await until(() => nacos.got('ServiceListRequest').length > 1);
    listing.serviceNames.push('providers:S::g');
    await seen.hasPorts(1);
    expect(seen.all).toHaveLength(1);
  });

  it('keeps a name that a new session lacks in its mapping, whatever the grace', async () => {
    const contents = ['a,b', 'b,c'];
    nacos.answer = () => ({ content: contents[Math.min(nacos.sessions.length, 2) - 1] });
    const mapping = mappingIn(open(nacos.address, { 'removal-grace': 0 }), 'S');
    await mapping.becomes(['a', 'b']);
    nacos.sessions[0].destroy();
    await mapping.becomes(['a', 'b', 'c']);
  });
});
