import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { scratchFolder } from '../../support/processes.js';

/** Ample for Nacos on a busy machine. Give it to the hook or test that starts a server. */
export const START_TIMEOUT = 300_000;

/** Becomes the command. If the input closes with no line, Jest has gone: end it and tidy up. */
const GUARD = `home=$1; shift; exec 3<&0
(read -r _ <&3 || { kill -9 $$; sleep 1; rm -rf "$home"; }) &
exec "$@" </dev/null 3<&-`;

export interface RestartOptions {
  /** Comes back with no data. */
  wipe?: boolean;
}

export interface RegistryServer {
  /** As Dubbo takes it, without credentials. */
  readonly address: string;
  readonly port: number;
  /** Ends the server for good and removes its home. */
  stop(): Promise<void>;
  /** Crashes the server and keeps its data, for `restart`. */
  kill(): Promise<void>;
  /** Crashes the server if it runs, and starts it on the same ports. */
  restart(options?: RestartOptions): Promise<void>;
}

/** One server process with a temporary home. It never outlives Jest, nor keeps Jest waiting. */
export abstract class ServerProcess implements RegistryServer {
  abstract readonly address: string;
  readonly home = scratchFolder();
  /** All that the server may write. */
  protected readonly data = join(this.home, 'data');
  private readonly logFile = join(this.home, 'output.log');
  private running?: { child: ChildProcess; ended: Promise<void> };

  constructor(readonly port: number) {}

  get pid(): number | undefined {
    return this.running?.child.pid;
  }

  protected get log(): string {
    return readFileSync(this.logFile, 'utf8');
  }

  /** Writes the server's files and gives its command line. */
  protected abstract prepare(): Promise<string[]>;

  protected abstract isReady(): Promise<boolean>;

  async restart({ wipe }: RestartOptions = {}): Promise<void> {
    await this.kill();
    if (wipe) rmSync(this.data, { recursive: true, force: true });
    mkdirSync(this.data, { recursive: true });
    try {
      this.spawn(await this.prepare());
      await this.untilReady();
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  async kill(): Promise<void> {
    if (!this.running) return;
    const { child, ended } = this.running;
    child.ref();
    await new Promise((resolve) => child.stdin!.write('\n', resolve));
    child.kill('SIGKILL');
    await ended;
  }

  async stop(): Promise<void> {
    await this.kill();
    rmSync(this.home, { recursive: true, force: true });
  }

  private spawn(command: string[]): void {
    const log = openSync(this.logFile, 'w');
    const child = spawn('sh', ['-c', GUARD, 'sh', this.home, ...command], {
      cwd: this.data,
      stdio: ['pipe', log, log],
      detached: true,
    });
    closeSync(log);
    child.unref();
    (child.stdin as Socket).unref().on('error', () => child.stdin!.destroy());
    const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
    this.running = { child, ended: ended.then(() => (this.running = undefined)) };
  }

  private async untilReady(): Promise<void> {
    const deadline = Date.now() + START_TIMEOUT;
    while (!(await this.isReady())) {
      if (!this.running || Date.now() > deadline) {
        const log = this.log.slice(-8000);
        throw new Error(`${this.address} ${this.running ? 'is not ready' : 'ended'}:\n${log}`);
      }
      await pause(100);
    }
  }
}
