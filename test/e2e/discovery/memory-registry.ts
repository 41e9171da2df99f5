import { addressOf, type ServiceUrl } from '../../../lib/core/service-url.js';
import type {
  MetadataEntry,
  Registry,
  RegistrySettings,
  ServiceInstance,
} from '../../../lib/registry/registry.js';
import {
  categoryOf,
  EntryCache,
  formatUrl,
  interfaceOf,
  parseUrl,
} from '../../../lib/registry/url-text.js';

/** A registry server in memory, which a test can read, change and take down. */
export class MemoryRegistry {
  readonly entries = new Set<string>();
  readonly instances = new Map<string, ServiceInstance>();
  readonly mappings = new Map<string, string[]>();
  readonly metadata = new Map<string, string>();
  readonly config = new Map<string, string>();
  /** Every write and every read of metadata, in order. */
  readonly journal: string[] = [];
  /** Those of each client that has connected. */
  readonly settings: RegistrySettings[] = [];
  openClients = 0;
  fault: string | undefined;
  /** Fails every write with this. */
  refusal: Error | undefined;
  /** Fails the registration of the URLs that it picks. */
  refuses = (_: ServiceUrl) => false;
  private silent = false;
  private readonly watchers = new Set<() => void>();

  constructor(private readonly isDubbo3 = true) {}

  get watches() {
    return this.watchers.size;
  }

  urls(category = 'providers'): ServiceUrl[] {
    return [...this.entries].map(parseUrl).filter((url) => categoryOf(url) === category);
  }

  /** Changes the state, and tells those who watch it. */
  change(edit: () => unknown) {
    edit();
    if (!this.silent) for (const watcher of [...this.watchers]) watcher();
  }

  /** Without a `fault`, clients only find that nothing answers. */
  down(fault?: string) {
    this.silent = true;
    this.fault = fault;
  }

  up() {
    this.fault = undefined;
    this.change(() => (this.silent = false));
  }

  readonly connect = (settings: RegistrySettings): Registry => {
    const pending = new Set<() => void>();
    const fault = () => this.fault;
    this.settings.push(settings);
    this.openClients++;
    const watch = <T>(read: () => T, listener: (state: T) => void) => {
      let last: unknown = watch;
      const look = () => {
        if (this.silent || !this.watchers.has(look)) return;
        const state = read();
        if (JSON.stringify([state]) === last) return;
        last = JSON.stringify([state]);
        listener(state);
      };
      this.watchers.add(look);
      setImmediate(look);
      return () => void this.watchers.delete(look);
    };
    const write = (what: string, edit: () => unknown) =>
      new Promise<void>((resolve, reject) => {
        const end = (error?: Error) => {
          stop();
          pending.delete(abandon);
          if (error) return reject(error);
          this.journal.push(what);
          this.change(edit);
          resolve();
        };
        const abandon = () => end(new Error('closed'));
        const stop = watch(
          () => true,
          () => end(this.refusal),
        );
        pending.add(abandon);
      });
    const keyOf = (instance: ServiceInstance) => `${instance.application} ${addressOf(instance)}`;
    const entryOf = (entry: MetadataEntry) =>
      'revision' in entry ? Object.values(entry).join(' ') : JSON.stringify(entry);
    const registry: Registry = {
      get fault() {
        return fault();
      },
      register: (url) =>
        this.refuses(url)
          ? Promise.reject(new Error('it is too long'))
          : write(`+${categoryOf(url)}`, () => this.entries.add(formatUrl(url))),
      unregister: (url) => write(`-${categoryOf(url)}`, () => this.entries.delete(formatUrl(url))),
      // Like Nacos, it keeps versions apart.
      subscribe: ({ name, version }, listener) => {
        const cache = new EntryCache(settings);
        const isAsked = (url: ServiceUrl) =>
          categoryOf(url) === 'providers' &&
          interfaceOf(url) === name &&
          (/[*,]/.test(version ?? '') || url.params.get('version') === version);
        return watch(
          () => [...this.entries].filter((text) => isAsked(parseUrl(text))),
          (texts) => listener(cache.update(texts)),
        );
      },
      close: async () => {
        this.openClients--;
        for (const abandon of pending) abandon();
      },
    };
    if (!this.isDubbo3) return registry;
    return Object.assign(registry, {
      config: {
        get: async (key, group) => this.config.get(`${group}/${key}`),
        watch: (key, group, listener) => watch(() => this.config.get(`${group}/${key}`), listener),
      },
      instances: {
        register: (one) => write('+instance', () => this.instances.set(keyOf(one), one)),
        unregister: (one) => write('-instance', () => this.instances.delete(keyOf(one))),
        watch: (name, listener) =>
          watch(
            () => [...this.instances.values()].filter(({ application }) => application === name),
            listener,
          ),
        addMapping: (name, application) =>
          write('+mapping', () =>
            this.mappings.set(name, [
              ...new Set([...(this.mappings.get(name) ?? []), application]),
            ]),
          ),
        watchMapping: (name, listener) => watch(() => this.mappings.get(name) ?? [], listener),
        publishMetadata: (entry, json) =>
          write('revision' in entry ? '+metadata' : '+definition', () =>
            this.metadata.set(entryOf(entry), json),
          ),
        readMetadata: async (entry) => {
          this.journal.push('?metadata');
          return this.metadata.get(entryOf(entry));
        },
      },
    } satisfies Partial<Registry>);
  };
}
