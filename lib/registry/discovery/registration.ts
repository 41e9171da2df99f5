import { configError } from '../../core/errors.js';
import { addressOf, type ServiceUrl } from '../../core/service-url.js';
import type { InstanceRegistry, Registry, ServiceInstance } from '../registry.js';
import { formatUrl } from '../url-text.js';
import { storesRemotely } from './instances.js';
import { Ledger } from './ledger.js';
import { serviceOf } from './matching.js';
import { metadataJson, type MetadataInfo } from './metadata-info.js';
import type { RegistryClient } from './registry-client.js';

export interface Announcement {
  readonly instance: ServiceInstance;
  readonly info: MetadataInfo;
}

/** Keeps what one registry holds of this application in step with what it should hold. */
export class Registration {
  private readonly urls = new Ledger<ServiceUrl>();
  /** For each place, the form of its URL that the registry took last. */
  private accepted = new Map<string, ServiceUrl>();
  /** By address. */
  private readonly instances = new Ledger<Announcement>(
    (one, other) => one.info.revision === other.info.revision,
  );
  private readonly mappings = new Map<string, Promise<void>>();

  constructor(private readonly client: RegistryClient) {}

  /**
   * Takes all that should be there, at both levels. Resolves when the registry has it, which in
   * an outage may be much later; a further update need not wait for that.
   */
  async update(urls: readonly ServiceUrl[], announcements: readonly Announcement[]): Promise<void> {
    const registry = await this.client.open();
    const { instances } = registry;
    const { label, policy } = this.client;
    if (policy.registerMode === 'instance' && !instances && urls.length > 0) {
      throw configError(
        `registerMode is instance, but ${label} has no application-level discovery`,
      );
    }
    await Promise.all([
      ...(policy.registerMode === 'instance' ? [] : this.updateUrls(registry, urls)),
      ...(instances ? this.updateInstances(instances, announcements) : []),
    ]);
  }

  /** A rule can change a URL into one that the registry refuses. That must not unlist the service. */
  private updateUrls(registry: Registry, urls: readonly ServiceUrl[]): Promise<void>[] {
    const places = new Set(urls.map(placeOf));
    const accepted = new Map([...this.accepted].filter(([place]) => places.has(place)));
    this.accepted = accepted;
    const writes = this.writeUrls(registry, urls);
    void Promise.allSettled(writes).then((results) => {
      const isRefused = results.some(({ status }) => status === 'rejected');
      if (!isRefused || this.accepted !== accepted) return;
      void Promise.allSettled(this.writeUrls(registry, [...accepted.values()]));
    });
    return writes;
  }

  private writeUrls(registry: Registry, urls: readonly ServiceUrl[]): Promise<void>[] {
    return this.urls.update(new Map(urls.map((url) => [formatUrl(url), url])), {
      put: async (url, isLatest) => {
        await this.client.counted('registerService', registry.register(url), serviceOf(url).key);
        if (isLatest()) this.accepted.set(placeOf(url), url);
      },
      remove: async (url) => registry.unregister(url),
    });
  }

  private updateInstances(
    registry: InstanceRegistry,
    announcements: readonly Announcement[],
  ): Promise<void>[] {
    const wanted = new Map(announcements.map((one) => [addressOf(one.instance), one]));
    return [
      ...this.instances.update(wanted, {
        put: (value, isLatest) => announce(this.client, registry, value, isLatest),
        remove: async ({ instance }) => registry.unregister(instance),
      }),
      ...announcements.flatMap(({ info }) => this.map(registry, info)),
    ];
  }

  /** A mapping is never taken back: other instances of the application may need it. */
  private map(registry: InstanceRegistry, { app, services }: MetadataInfo): Promise<void>[] {
    if (!this.client.policy.useAsMetadataCenter) return [];
    return [...services.values()].map(({ name }) => {
      const done =
        this.mappings.get(name) ??
        registry.addMapping(name, app).catch((error: unknown) => {
          this.mappings.delete(name);
          throw error;
        });
      this.mappings.set(name, done);
      return done;
    });
  }
}

/** What the forms of one URL have in common. */
function placeOf(url: ServiceUrl): string {
  return `${url.protocol} ${addressOf(url)} ${serviceOf(url).key}`;
}

/** A revision must be readable before an instance names it. */
async function announce(
  client: RegistryClient,
  registry: InstanceRegistry,
  { instance, info }: Announcement,
  isLatest: () => boolean,
): Promise<void> {
  if (storesRemotely(instance)) {
    const entry = { application: info.app, revision: info.revision };
    await client.counted('pushMetadata', registry.publishMetadata(entry, metadataJson(info)));
    if (!isLatest()) return;
  }
  await client.counted('registerInstance', registry.register(instance));
}
