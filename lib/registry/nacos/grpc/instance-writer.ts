import {
  addressIn,
  BAD_REQUEST,
  described,
  hasCode,
  NacosError,
  serviceText,
  type Instance,
  type Json,
  type ServiceName,
} from '../session.js';
import { NO_HANDLER } from './connection.js';

const MAX_CONNECTIONS = 64;
const REGISTER = 'registerInstance';
const DEREGISTER = 'deregisterInstance';

/** A request about a service, on the session's connection with that index. */
export type NamingRequest = (
  connection: number,
  service: ServiceName,
  type: string,
  body: Json,
) => Promise<Json>;

/**
 * Nacos holds one instance or one batch of a name for a connection: any write replaces it, and any
 * removal removes it. r-nacos holds each address until that address is removed.
 */
export class InstanceWriter {
  /** For each name, what each connection holds. */
  private readonly held = new Map<string, (Instance | undefined)[]>();
  private takesBatches = true;

  constructor(private readonly request: NamingRequest) {}

  async set(
    service: ServiceName,
    instances: readonly Instance[],
    before: readonly Instance[],
  ): Promise<void> {
    const addresses = new Set(instances.map(addressIn));
    const dropped = before.filter((one) => !addresses.has(addressIn(one)));
    if (this.takesBatches && instances.length === 0) {
      await this.remove(service, dropped);
      this.held.delete(serviceText(service));
      return;
    }
    if (this.takesBatches && instances.length + dropped.length > 1) {
      try {
        await this.batch(service, instances, dropped);
        return;
      } catch (error) {
        if (!hasCode(error, NO_HANDLER)) throw error;
        this.takesBatches = false;
      }
    }
    await this.spread(service, instances);
  }

  private async batch(
    service: ServiceName,
    instances: readonly Instance[],
    dropped: readonly Instance[],
  ): Promise<void> {
    const body = { type: 'batchRegisterInstance', instances: instances.map(described) };
    const { type } = await this.request(0, service, 'BatchInstanceRequest', body);
    this.held.set(serviceText(service), [{ ...instances[0] }]);
    // Nacos repeats the request's type. r-nacos says that it took the instances one by one.
    if (type === REGISTER) await this.remove(service, dropped);
  }

  private async remove(service: ServiceName, instances: readonly Instance[]): Promise<void> {
    for (const instance of instances) await this.write(0, service, DEREGISTER, instance);
  }

  /** One instance for each connection. Those that stay keep theirs, and new ones come before old ones go. */
  private async spread(service: ServiceName, instances: readonly Instance[]): Promise<void> {
    if (instances.length > MAX_CONNECTIONS) {
      const reason = `before 2.1.1, at most ${MAX_CONNECTIONS} instances can share a name`;
      throw new NacosError(BAD_REQUEST, reason);
    }
    const name = serviceText(service);
    const held = this.held.get(name) ?? [];
    this.held.set(name, held);
    const isStale = (one: Instance | undefined): boolean => !one || !instances.includes(one);
    const write = async (index: number, type: string, instance: Instance): Promise<void> => {
      // A copy is stale: until the answer comes, the server may or may not have it.
      held[index] = { ...instance };
      await this.write(index, service, type, instance);
    };
    for (const instance of instances.filter((one) => !held.includes(one))) {
      const index = [...held, undefined].findIndex(isStale);
      await write(index, REGISTER, instance);
      held[index] = instance;
    }
    for (const [index, instance] of held.entries()) {
      if (!instance || !isStale(instance)) continue;
      await write(index, DEREGISTER, instance);
      held[index] = undefined;
    }
    if (instances.length === 0) this.held.delete(name);
  }

  private write(
    connection: number,
    service: ServiceName,
    type: string,
    instance: Instance,
  ): Promise<Json> {
    const body = { type, instance: described(instance) };
    return this.request(connection, service, 'InstanceRequest', body);
  }
}
