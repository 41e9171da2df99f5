import type { Server } from './settings.js';

export interface ServiceName {
  readonly group: string;
  readonly name: string;
}

export interface Instance {
  readonly ip: string;
  readonly port: number;
  readonly metadata: Readonly<Record<string, string>>;
}

export interface ConfigKey {
  readonly tenant: string;
  readonly group: string;
  readonly dataId: string;
}

export interface ConfigListener {
  readonly key: ConfigKey;
  readonly md5: string;
  onChange(): void;
}

export interface ServicePage {
  readonly count: number;
  readonly names: readonly string[];
}

/** What one server offers over one transport, until it is lost. It never connects again. */
export interface Session {
  readonly transport: 'gRPC' | 'HTTP';
  readonly server: Server;
  /** Resolves when the session should be replaced. */
  readonly ended: Promise<Ending>;
  /** Makes `instances` all that we have under the name; `before` may be there from earlier. */
  setInstances(
    service: ServiceName,
    instances: readonly Instance[],
    before: readonly Instance[],
  ): Promise<void>;
  /** The listener gets the server's list, unchecked, and replaces an earlier one. */
  subscribe(service: ServiceName, listener: (hosts: readonly unknown[]) => void): Promise<void>;
  unsubscribe(service: ServiceName): Promise<void>;
  /** Pages count from 1. */
  listServices(group: string, page: number, size: number): Promise<ServicePage>;
  readConfig(key: ConfigKey): Promise<string | undefined>;
  /** With `casMd5`, a server that holds other content leaves it as it is. */
  publishConfig(key: ConfigKey, content: string, casMd5?: string): Promise<void>;
  /** Calls back when the content may differ from `md5`; ask again after each call. */
  listen(key: ConfigKey, md5: string, onChange: () => void): Promise<void>;
  unlisten(key: ConfigKey): Promise<void>;
  /** With `leaving`, what was registered goes too. */
  close(leaving: boolean): Promise<void>;
}

export interface Ending {
  readonly reason: string;
  /** The server asked us to move, perhaps to a certain address, and still serves meanwhile. */
  readonly move?: { readonly host: unknown; readonly port: unknown };
}

export const BAD_REQUEST = 400;
export const FORBIDDEN = 403;

/** A server's answer that is not a success. */
export class NacosError extends Error {
  constructor(
    /** HTTP's status, or Nacos's error code, which mostly agrees with it. */
    readonly code: number,
    message: string,
    /** Whether asking again is of no use. */
    readonly isFinal = code === BAD_REQUEST || code === FORBIDDEN,
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: number[]): error is NacosError {
  return error instanceof NacosError && codes.includes(error.code);
}

export function serviceText({ group, name }: ServiceName): string {
  return `${group}@@${name}`;
}

export function addressIn({ ip, port }: Instance): string {
  return `${ip}:${port}`;
}

export function configText({ tenant, group, dataId }: ConfigKey): string {
  return `${tenant}/${group}/${dataId}`;
}

export type Json = Readonly<Partial<Record<string, unknown>>>;

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The parser's own error is not passed on: it quotes the text, which may hold a token. */
export function parseAnswer(text: string): Json {
  try {
    const value: unknown = JSON.parse(text);
    if (isObject(value)) return value;
  } catch {
    // Reported below.
  }
  throw new Error('its answer is not a JSON object');
}

/** An answer without a list must not pass for an empty one. */
export function hostsOf(serviceInfo: unknown): readonly unknown[] {
  if (isObject(serviceInfo) && Array.isArray(serviceInfo.hosts)) return serviceInfo.hosts;
  throw new Error('its answer has no list of instances');
}

export function pageOf(count: unknown, names: unknown): ServicePage {
  if (typeof count !== 'number') throw new Error('its answer has no count of services');
  const listed: unknown[] = Array.isArray(names) ? names : [];
  return { count, names: listed.filter((name) => typeof name === 'string') };
}

export const MAX_ANSWER_BYTES = 64 * 1024 * 1024;

/** Dubbo keeps its own weight in the metadata, and leaves Nacos's alone. */
export function described(instance: Instance): Json {
  const state = { weight: 1, enabled: true, healthy: true, ephemeral: true };
  return { ...instance, ...state, clusterName: 'DEFAULT' };
}
