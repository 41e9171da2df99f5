import { ListCache } from '../../core/list-cache.js';
import { addressOf, type ServiceUrl } from '../../core/service-url.js';
import type { InstanceRegistry, ServiceInstance, Unwatch } from '../registry.js';
import { providerUrls, revisionOf } from './instances.js';
import type { Holder, MetadataFetch, MetadataStore, Revision } from './metadata-store.js';

const MAX_APPLICATIONS = 10_000;

export interface ApplicationWatchOptions {
  readonly interfaceName: string;
  /** Undefined follows the interface's mapping. */
  readonly providedBy: readonly string[] | undefined;
  readonly instances: InstanceRegistry;
  readonly store: MetadataStore;
  readonly fetch: MetadataFetch;
  readonly onChange: () => void;
  readonly warn: (message: string) => void;
}

interface Member {
  readonly holder: Holder;
  readonly revision: Revision;
  /** Until its own metadata has come, those that the instance had before. */
  urls: readonly ServiceUrl[];
  resolved: boolean;
}

interface Application {
  /** Undefined until the registry has answered. */
  members: readonly Member[] | undefined;
  close(): void;
}

/** One interface's providers at application level: mapping, then instances, then metadata. */
export class ApplicationWatch {
  /** Of every group and version. One that has not changed is the same object as before. */
  urls: readonly ServiceUrl[] = [];
  /** Whether nothing that is worth waiting for is still to come. */
  settled = false;
  private applications: readonly Application[] | undefined;
  private readonly byName = new ListCache<string, Application>(
    (name) => this.watchApplication(name),
    (application) => application.close(),
  );
  private unwatchMapping: Unwatch | undefined;
  private isMapping = false;
  /** Why the present mapping is not followed. */
  private mappingFailure: string | undefined;

  constructor(private readonly options: ApplicationWatchOptions) {}

  /** Whether the registry has listed the instances of some application. */
  get heard(): boolean {
    return this.applications?.some(({ members }) => members !== undefined) ?? false;
  }

  /** Why some instances give no providers. */
  get failures(): string[] {
    const members = (this.applications ?? []).flatMap((application) => application.members ?? []);
    const reasons = [this.mappingFailure, ...members.map(({ revision }) => revision.failure)];
    return [...new Set(reasons.filter((reason) => reason !== undefined))];
  }

  start(): void {
    const { instances, interfaceName, providedBy } = this.options;
    if (providedBy) return this.map(providedBy);
    this.unwatchMapping = instances.watchMapping(interfaceName, (names) => this.follow(names));
  }

  close(): void {
    this.unwatchMapping?.();
    this.byName.update([]);
  }

  private follow(names: readonly string[]): void {
    if (names.length <= MAX_APPLICATIONS) {
      this.mappingFailure = undefined;
      return this.map(names);
    }
    if (this.mappingFailure !== undefined) return;
    this.mappingFailure =
      `the mapping of ${this.options.interfaceName} has over ${MAX_APPLICATIONS} applications; ` +
      'remove those that are gone, or set providedBy';
    this.options.warn(`No new application will be found, since ${this.mappingFailure}`);
    if (!this.applications) this.map([]);
  }

  private map(names: readonly string[]): void {
    // A registry may answer a new watch at once, before the others are in place.
    this.isMapping = true;
    this.applications = this.byName.update(names);
    this.isMapping = false;
    this.publish();
  }

  private watchApplication(name: string): Application {
    const { instances, store, fetch } = this.options;
    const byAddress = new Map<string, Member>();
    const members = new ListCache<ServiceInstance, Member>(
      (instance) => {
        const revision = revisionOf(instance);
        if (revision === undefined) return undefined;
        const holder = { instance, fetch, onChange: this.publish };
        const urls = byAddress.get(addressOf(instance))?.urls ?? [];
        const member = { holder, revision: store.hold(revision, holder), urls, resolved: false };
        byAddress.set(addressOf(instance), member);
        return member;
      },
      (member) => {
        const address = addressOf(member.holder.instance);
        if (byAddress.get(address) === member) byAddress.delete(address);
        store.release(member.revision, member.holder);
      },
    );
    const application: Application = {
      members: undefined,
      close(): void {
        unwatch();
        members.update([]);
      },
    };
    const unwatch = instances.watch(name, (list) => {
      application.members = members.update(list);
      this.publish();
    });
    return application;
  }

  private readonly publish = (): void => {
    if (this.isMapping || !this.applications) return;
    const urls: ServiceUrl[] = [];
    let settled = true;
    for (const { members } of this.applications) {
      if (!members) settled = false;
      for (const member of members ?? []) {
        if (!member.resolved && !this.resolve(member)) settled &&= !member.revision.pending;
        for (const url of member.urls) urls.push(url);
      }
    }
    this.urls = urls;
    this.settled = settled;
    this.options.onChange();
  };

  private resolve(member: Member): boolean {
    const { info } = member.revision;
    if (!info) return false;
    member.urls = providerUrls(member.holder.instance, info, this.options.interfaceName);
    return (member.resolved = true);
  }
}
