import { Login } from '../login.js';
import { pause } from '../pause.js';
import {
  BAD_REQUEST,
  configText,
  hasCode,
  hostsOf,
  isObject,
  NacosError,
  pageOf,
  serviceText,
  type ConfigKey,
  type ConfigListener,
  type Ending,
  type Instance,
  type Json,
  type ServiceName,
  type ServicePage,
  type Session,
} from '../session.js';
import type { NacosSettings, Server } from '../settings.js';
import { WebClient } from '../web-client.js';
import { Connection } from './connection.js';
import { InstanceWriter } from './instance-writer.js';
import type { Message } from './payload.js';

const CONFIG_NOT_FOUND = 300;
const RECHECK_MS = 180_000;

interface Subscription {
  readonly listener: (hosts: readonly unknown[]) => void;
  pushed: boolean;
}

/** Nacos 2 and later. */
export class GrpcSession implements Session {
  readonly transport = 'gRPC';
  private end!: (ending: Ending) => void;
  readonly ended = new Promise<Ending>((resolve) => (this.end = resolve));
  private readonly web: WebClient;
  private readonly login: Login;
  private readonly closing = new AbortController();
  /** A connection holds one instance of a name, so a server without batches needs several. */
  private readonly connections: Connection[] = [];
  private readonly opening: Promise<void>[] = [];
  private readonly writer = new InstanceWriter(async (index, service, type, body) =>
    (await this.connection(index)).request(type, { ...this.naming(service), ...body }),
  );
  private readonly subscriptions = new Map<string, Subscription>();
  private readonly listeners = new Map<string, ConfigListener>();

  constructor(
    readonly server: Server,
    private readonly settings: NacosSettings,
  ) {
    this.web = new WebClient(server, settings);
    this.login = new Login(this.web, settings.credentials);
  }

  /** Whether the port is Nacos's, even if `open` failed. */
  get answered(): boolean {
    return this.connections.some(({ answered }) => answered);
  }

  async open(): Promise<void> {
    await this.connection(0);
    void this.recheckConfigs();
  }

  setInstances(
    service: ServiceName,
    instances: readonly Instance[],
    before: readonly Instance[],
  ): Promise<void> {
    return this.writer.set(service, instances, before);
  }

  async subscribe(service: ServiceName, listener: Subscription['listener']): Promise<void> {
    const subscription = { listener, pushed: false };
    this.subscriptions.set(serviceText(service), subscription);
    const { serviceInfo } = await this.setSubscribed(service, true);
    // A push that overtook the answer is newer than it.
    if (!subscription.pushed) listener(hostsOf(serviceInfo));
  }

  async unsubscribe(service: ServiceName): Promise<void> {
    if (this.subscriptions.delete(serviceText(service))) await this.setSubscribed(service, false);
  }

  async listServices(group: string, pageNo: number, pageSize: number): Promise<ServicePage> {
    const body = { ...this.naming({ group, name: '' }), pageNo, pageSize };
    const { count, serviceNames } = await this.request('ServiceListRequest', body);
    return pageOf(count, serviceNames);
  }

  async readConfig(key: ConfigKey): Promise<string | undefined> {
    try {
      const { content } = await this.request('ConfigQueryRequest', { ...key });
      return typeof content === 'string' ? content : undefined;
    } catch (error) {
      if (hasCode(error, CONFIG_NOT_FOUND)) return undefined;
      // Here the code also says that the entry is being written.
      throw hasCode(error, BAD_REQUEST) ? new NacosError(error.code, error.message, false) : error;
    }
  }

  async publishConfig(key: ConfigKey, content: string, casMd5?: string): Promise<void> {
    await this.request('ConfigPublishRequest', { ...key, content, casMd5 });
  }

  async listen(key: ConfigKey, md5: string, onChange: () => void): Promise<void> {
    const listener = { key, md5, onChange };
    this.listeners.set(configText(key), listener);
    if ((await this.setListening([listener], true)).length > 0) onChange();
  }

  async unlisten(key: ConfigKey): Promise<void> {
    if (this.listeners.delete(configText(key))) await this.setListening([{ key, md5: '' }], false);
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.web.close();
    await Promise.all(this.connections.map((connection) => connection.close()));
  }

  private async connection(index: number): Promise<Connection> {
    const { server, settings, login, end } = this;
    this.closing.signal.throwIfAborted();
    const connection = (this.connections[index] ??= new Connection({
      server,
      settings,
      login,
      onEnd: end,
      onPush: (message): void => this.onPush(message),
    }));
    await (this.opening[index] ??= connection.open(this.closing.signal).catch((error: unknown) => {
      end({ reason: (error as Error).message });
      throw error;
    }));
    return connection;
  }

  private onPush({ type, body }: Message): void {
    const { serviceInfo } = body;
    if (type === 'NotifySubscriberRequest' && isObject(serviceInfo)) {
      const service = { group: String(serviceInfo.groupName), name: String(serviceInfo.name) };
      const subscription = this.subscriptions.get(serviceText(service));
      if (!subscription) return;
      subscription.pushed = true;
      subscription.listener(hostsOf(serviceInfo));
    } else if (type === 'ConfigChangeNotifyRequest') {
      this.onConfigChange(body);
    }
  }

  /** Versions spell the default tenant differently, so it is not compared. */
  private onConfigChange({ dataId, group }: Json): void {
    for (const listener of this.listeners.values()) {
      if (listener.key.dataId === dataId && listener.key.group === group) listener.onChange();
    }
  }

  /** A server may drop a notice, so all entries are compared now and then, as Java's client does. */
  private async recheckConfigs(): Promise<void> {
    while (await pause(RECHECK_MS, this.closing.signal)) {
      if (this.listeners.size === 0) continue;
      // A lost connection ends the session by itself, and a refusal waits for the next round.
      const changed = await this.setListening([...this.listeners.values()], true).catch(() => []);
      for (const entry of changed) this.onConfigChange(entry);
    }
  }

  private setSubscribed(service: ServiceName, subscribe: boolean): Promise<Json> {
    const body = { ...this.naming(service), subscribe, clusters: '' };
    return this.request('SubscribeServiceRequest', body);
  }

  /** Gives the entries that the server holds with another `md5`. */
  private async setListening(
    entries: readonly Pick<ConfigListener, 'key' | 'md5'>[],
    listen: boolean,
  ): Promise<Json[]> {
    const body = { listen, configListenContexts: entries.map(({ key, md5 }) => ({ ...key, md5 })) };
    const { changedConfigs } = await this.request('ConfigBatchListenRequest', body);
    return Array.isArray(changedConfigs) ? changedConfigs.filter(isObject) : [];
  }

  private request(type: string, body: Json): Promise<Json> {
    return this.connections[0].request(type, body);
  }

  private naming({ group, name }: ServiceName): Json {
    return { namespace: this.settings.namespace || 'public', groupName: group, serviceName: name };
  }
}
