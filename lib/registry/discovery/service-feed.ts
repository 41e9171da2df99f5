import { configError } from '../../core/errors.js';
import { serviceKey } from '../../core/service-id.js';
import type { ServiceUrl } from '../../core/service-url.js';
import type { InstanceRegistry, Registry, ServiceQuery, Unwatch } from '../registry.js';
import { ApplicationWatch } from './application-watch.js';
import type { CacheFile } from './cache-file.js';
import { storesRemotely } from './instances.js';
import { readMetadata, type MetadataInfo } from './metadata-info.js';
import type { MetadataFetch } from './metadata-store.js';
import type { MigrationStep } from './modes.js';
import type { RegistryClient } from './registry-client.js';

export interface FeedOptions {
  readonly query: ServiceQuery;
  readonly step: MigrationStep;
  readonly providedBy: readonly string[] | undefined;
  /** Asks an instance itself. */
  readonly fetch: MetadataFetch;
}

interface Level {
  readonly kind: 'application' | 'interface';
  /** Names its list in the cache file. */
  readonly key: string;
  urls: readonly ServiceUrl[];
  /** Whether `urls` are the registry's, and not the cache file's or none yet. */
  live: boolean;
  settled: boolean;
}

/** What one registry says of one service, at each level of discovery that is in use. */
export class ServiceFeed {
  /** The application level comes first. */
  readonly levels: Level[] = [];
  private applications: ApplicationWatch | undefined;
  private unsubscribe: Unwatch | undefined;
  private onChange: (() => void) | undefined;
  private usesCache = false;
  private endWait!: () => void;
  private readonly answered = new Promise<void>((resolve) => (this.endWait = resolve));

  private constructor(
    readonly registry: RegistryClient,
    private readonly backEnd: Registry,
    private readonly file: CacheFile | undefined,
    private readonly options: FeedOptions,
  ) {
    if (options.step !== 'FORCE_APPLICATION' || this.instances) return;
    throw configError(
      `${options.query.name} has migrationStep FORCE_APPLICATION, but the registry ` +
        `${registry.label} ` +
        (backEnd.instances
          ? 'is no metadata centre, so it needs providedBy'
          : 'has no application-level discovery'),
    );
  }

  static async open(registry: RegistryClient, options: FeedOptions): Promise<ServiceFeed> {
    return new ServiceFeed(registry, await registry.open(), await registry.cacheFile(), options);
  }

  /** Whether nothing that is worth waiting for is still to come. */
  get settled(): boolean {
    return this.levels.every(({ settled }) => settled);
  }

  /** Whether the registry has said anything at all. */
  get heard(): boolean {
    return this.levels.some(({ live }) => live) || (this.applications?.heard ?? false);
  }

  get failures(): string[] {
    return this.applications?.failures ?? [];
  }

  private get instances(): InstanceRegistry | undefined {
    const { step, providedBy } = this.options;
    const canFind = providedBy !== undefined || this.registry.policy.useAsMetadataCenter;
    return step !== 'FORCE_INTERFACE' && canFind ? this.backEnd.instances : undefined;
  }

  /** Resolves once it has settled, or has turned to the cache file, or has waited long enough. */
  start(onChange: () => void): Promise<void> {
    const { instances, options } = this;
    const application = instances && this.addLevel('application');
    const plain = options.step === 'FORCE_APPLICATION' ? undefined : this.addLevel('interface');
    this.onChange = onChange;
    const { name, group, version } = options.query;
    this.registry.activity?.began(
      'subscribeService',
      this.answered,
      serviceKey(name, group, version),
    );
    if (application) this.registry.activity?.began('subscribeInstances', this.answered);
    if (application) this.watchApplications(instances, application);
    if (plain) {
      this.unsubscribe = this.backEnd.subscribe(options.query, (urls) =>
        this.set(plain, urls, true),
      );
    }
    return this.awaitAnswer();
  }

  private async awaitAnswer(): Promise<void> {
    const cached = await Promise.all(this.levels.map(async ({ key }) => this.file?.read(key)));
    const throughOutage = !cached.some((urls) => urls?.length);
    if (await this.registry.within(this.answered, { throughOutage })) return;
    if (throughOutage || !this.onChange) return;
    for (const [index, level] of this.levels.entries()) {
      if (!level.live) level.urls = cached[index] ?? [];
    }
    this.usesCache = true;
    this.registry.settings.logger.warn(
      `Took the providers of ${this.options.query.name} from the cache file, since ${this.registry.silence}`,
    );
    this.onChange();
  }

  close(): void {
    this.onChange = undefined;
    this.unsubscribe?.();
    this.applications?.close();
    this.endWait();
  }

  private addLevel(kind: Level['kind']): Level {
    const { label, params } = this.registry.settings;
    const { name, group, version } = this.options.query;
    const place = ['namespace', 'group'].flatMap((key) =>
      params.has(key) ? `${key}=${params.get(key)}` : [],
    );
    const from = kind === 'application' ? (this.options.providedBy ?? []) : [];
    const key = [label, ...place, kind, ...from, serviceKey(name, group, version)].join(' ');
    const level = { kind, key, urls: [], live: false, settled: false };
    this.levels.push(level);
    return level;
  }

  private watchApplications(instances: InstanceRegistry, level: Level): void {
    const { query, providedBy, fetch } = this.options;
    const read: MetadataFetch = async (instance, revision, signal) => {
      if (!storesRemotely(instance)) return fetch(instance, revision, signal);
      const { application } = instance;
      const json = await instances.readMetadata({ application, revision });
      return readMetadata(json, application, revision);
    };
    const watch: ApplicationWatch = new ApplicationWatch({
      interfaceName: query.name,
      providedBy,
      instances,
      store: this.registry.metadata,
      fetch: (...args): Promise<MetadataInfo> =>
        this.registry.counted('readMetadata', read(...args)),
      onChange: (): void => this.set(level, watch.urls, watch.settled),
      warn: (message): void => this.registry.settings.logger.warn(message),
    });
    this.applications = watch;
    watch.start();
  }

  private set(level: Level, urls: readonly ServiceUrl[], settled: boolean): void {
    if (!this.onChange) return;
    this.registry.activity?.notified();
    level.settled = settled;
    const keepsOld = level.live ? this.registry.policy.enableEmptyProtection : !settled;
    if (urls.length > 0 || !keepsOld) {
      level.urls = urls;
      level.live = true;
      if (settled) this.file?.write(level.key, urls);
    }
    this.onChange();
    if (!this.settled) return;
    this.endWait();
    if (!this.usesCache) return;
    this.usesCache = false;
    const { settings, label } = this.registry;
    settings.logger.log(`The providers of ${this.options.query.name} come from ${label} again`);
  }
}
