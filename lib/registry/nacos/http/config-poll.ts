import { pause } from '../pause.js';
import { configText, type ConfigKey, type ConfigListener } from '../session.js';
import type { NacosSettings } from '../settings.js';
import type { Fence } from './fence.js';

const HOLD_MS = 30_000;
const GATHER_MS = 20;
const FIELD_END = '\x02';
const ENTRY_END = '\x01';

/** One long poll for the configuration entries of one tenant. */
export class ConfigPoll {
  private readonly listeners = new Map<string, ConfigListener>();
  private round: AbortController | undefined;

  constructor(
    private readonly fence: Fence,
    private readonly settings: NacosSettings,
    private readonly tenant: string,
  ) {}

  add(listener: ConfigListener): void {
    this.listeners.set(configText(listener.key), listener);
    this.restart();
  }

  remove(key: ConfigKey): void {
    if (this.listeners.delete(configText(key))) this.restart();
  }

  close(): void {
    this.listeners.clear();
    this.restart();
  }

  private restart(): void {
    this.round?.abort();
    if (this.listeners.size > 0) void this.poll((this.round = new AbortController()).signal);
  }

  private async poll(signal: AbortSignal): Promise<void> {
    let wait = GATHER_MS;
    while (this.listeners.size > 0 && (await pause(wait, signal))) {
      const started = performance.now();
      const listeners = [...this.listeners.values()];
      const changed = await this.ask(listeners, signal).catch(async () => {
        // A gateway may not allow long polls. Reading each entry again also shows a real fault.
        await pause(this.settings.pollInterval, signal);
        return listeners;
      });
      if (signal.aborted) return;
      for (const { key } of changed) this.listeners.delete(configText(key));
      for (const listener of changed) listener.onChange();
      wait = Math.max(0, started + this.settings.pollInterval - performance.now());
    }
  }

  private async ask(listeners: ConfigListener[], signal: AbortSignal): Promise<ConfigListener[]> {
    const { tenant } = this;
    const entries = listeners.map(
      ({ key, md5 }) =>
        [key.dataId, key.group, md5, ...(tenant ? [tenant] : [])].join(FIELD_END) + ENTRY_END,
    );
    const answer = await this.fence.config(
      'POST',
      '/configs/listener',
      { 'Listening-Configs': entries.join(''), tenant },
      {
        headers: { 'Long-Pulling-Timeout': String(HOLD_MS) },
        timeout: HOLD_MS + this.settings.timeout,
        signal,
      },
    );
    const changed = new Set(
      decodeURIComponent(answer.trim())
        .split(ENTRY_END)
        .map((entry) => entry.split(FIELD_END, 2).join(FIELD_END)),
    );
    return listeners.filter(({ key }) => changed.has(key.dataId + FIELD_END + key.group));
  }
}
