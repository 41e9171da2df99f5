import { messageOf } from '../../../core/errors.js';
import { waitAtMost } from '../../../core/wait.js';
import { pause } from '../pause.js';
import {
  addressIn,
  described,
  FORBIDDEN,
  hasCode,
  hostsOf,
  NacosError,
  pageOf,
  parseAnswer,
  serviceText,
  type ConfigKey,
  type Ending,
  type Instance,
  type ServiceName,
  type ServicePage,
  type Session,
} from '../session.js';
import type { NacosSettings, Server } from '../settings.js';
import { ConfigPoll } from './config-poll.js';
import { Fence } from './fence.js';

const BEAT_INTERVAL_MS = 5000;
const LEAVE_MS = 2000;
const NOT_FOUND = 404;
const GATEWAY_FAILURES = [502, 503, 504];

type HostsListener = (hosts: readonly unknown[]) => void;

/** HTTP API v1, which has no push: instances live by beats, and lists are polled. */
export class HttpSession implements Session {
  readonly transport = 'HTTP';
  private end!: (ending: Ending) => void;
  readonly ended = new Promise<Ending>((resolve) => (this.end = resolve));
  private readonly fence: Fence;
  private readonly closing = new AbortController();
  private readonly registered = new Map<string, readonly Instance[]>();
  private beating: Promise<unknown> | undefined;
  private readonly subscriptions = new Map<string, HostsListener>();
  private readonly configPolls = new Map<string, ConfigPoll>();

  constructor(
    readonly server: Server,
    private readonly settings: NacosSettings,
  ) {
    this.fence = new Fence(server, settings);
  }

  async open(): Promise<void> {
    await this.checkHealth();
    const { timeout, pollInterval } = this.settings;
    void this.repeat(Math.min(BEAT_INTERVAL_MS, timeout / 2, pollInterval * 5), () => this.beat());
    void this.repeat(pollInterval, () =>
      Promise.all([...this.subscriptions].map(([name, listener]) => this.query(name, listener))),
    );
  }

  async setInstances(
    service: ServiceName,
    instances: readonly Instance[],
    before: readonly Instance[],
  ): Promise<void> {
    const name = serviceText(service);
    // The server knows an instance by its address alone.
    const wanted = byAddress(instances);
    const kept = (this.registered.get(name) ?? []).filter(
      (one) => wanted.get(addressIn(one)) === one,
    );
    this.registered.set(name, kept);
    // A beat that is under way would bring back what it describes.
    await this.beating;
    for (const instance of [...wanted.values()].filter((one) => !kept.includes(one))) {
      await this.checked(
        this.fence.naming((api) => api.registerService(name, service.group, described(instance))),
      );
      kept.push(instance);
    }
    for (const [address, instance] of byAddress(before)) {
      if (!wanted.has(address)) await this.remove(name, instance);
    }
    if (wanted.size === 0) this.registered.delete(name);
  }

  async subscribe(service: ServiceName, listener: HostsListener): Promise<void> {
    const name = serviceText(service);
    await this.query(name, listener);
    this.subscriptions.set(name, listener);
  }

  unsubscribe(service: ServiceName): Promise<void> {
    this.subscriptions.delete(serviceText(service));
    return Promise.resolve();
  }

  async listServices(group: string, page: number, size: number): Promise<ServicePage> {
    const { count, data } = await this.checked(
      this.fence.naming((api) => api.getServiceList(page, size, group)),
    );
    return pageOf(count, data);
  }

  async readConfig(key: ConfigKey): Promise<string | undefined> {
    try {
      return await this.checked(this.fence.config('GET', '/configs', { ...key }));
    } catch (error) {
      if (hasCode(error, NOT_FOUND)) return undefined;
      throw error;
    }
  }

  async publishConfig(key: ConfigKey, content: string, casMd5?: string): Promise<void> {
    const extras = casMd5 === undefined ? {} : { headers: { casMd5 } };
    await this.checked(this.fence.config('POST', '/configs', { ...key, content }, extras));
  }

  listen(key: ConfigKey, md5: string, onChange: () => void): Promise<void> {
    if (this.closing.signal.aborted) return Promise.reject(new Error('the session is closed'));
    const { tenant } = key;
    const poll = this.configPolls.get(tenant) ?? new ConfigPoll(this.fence, this.settings, tenant);
    this.configPolls.set(tenant, poll);
    poll.add({ key, md5, onChange });
    return Promise.resolve();
  }

  unlisten(key: ConfigKey): Promise<void> {
    this.configPolls.get(key.tenant)?.remove(key);
    return Promise.resolve();
  }

  async close(leaving: boolean): Promise<void> {
    this.closing.abort();
    for (const poll of this.configPolls.values()) poll.close();
    const leave = async (): Promise<void> => {
      await this.beating;
      await Promise.allSettled(this.forAll((name, instance) => this.remove(name, instance)));
    };
    if (leaving) await waitAtMost(leave(), LEAVE_MS);
    this.fence.close();
  }

  private async remove(name: string, instance: Instance): Promise<void> {
    await this.checked(
      this.fence.naming((api) => api.deregisterService(name, described(instance))),
    );
  }

  private async query(name: string, listener: HostsListener): Promise<void> {
    // With UDP port 0 the server pushes nothing.
    const text = await this.checked(this.fence.naming((api) => api.queryList(name, '', 0, false)));
    listener(hostsOf(parseAnswer(text)));
  }

  /** A beat describes its instance in full, so a server that has lost it registers it again. */
  private async beat(): Promise<void> {
    const beats = this.forAll((serviceName, instance) =>
      this.fence.naming((api) =>
        api.sendBeat({ ...instance, serviceName, cluster: 'DEFAULT', weight: 1 }),
      ),
    );
    this.beating = Promise.allSettled(beats);
    await (beats.length > 0 ? Promise.all(beats) : this.checkHealth());
  }

  private async checkHealth(): Promise<void> {
    try {
      await this.listServices(this.settings.group, 1, 1);
    } catch (error) {
      if (!hasCode(error, FORBIDDEN)) throw error;
    }
  }

  private forAll<T>(work: (name: string, instance: Instance) => T): T[] {
    return [...this.registered].flatMap(([name, all]) => all.map((one) => work(name, one)));
  }

  private async repeat(interval: number, work: () => Promise<unknown>): Promise<void> {
    try {
      while (await pause(interval, this.closing.signal)) await work();
    } catch (error) {
      this.end({ reason: messageOf(error) });
    }
  }

  /** Ends the session unless it was Nacos that answered. */
  private async checked<T>(request: Promise<T>): Promise<T> {
    try {
      return await request;
    } catch (error) {
      const isDown = !(error instanceof NacosError) || GATEWAY_FAILURES.includes(error.code);
      if (isDown) this.end({ reason: messageOf(error) });
      throw error;
    }
  }
}

function byAddress(instances: readonly Instance[]): Map<string, Instance> {
  return new Map(instances.map((instance) => [addressIn(instance), instance]));
}
