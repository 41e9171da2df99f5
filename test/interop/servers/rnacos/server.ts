import { randomUUID } from 'node:crypto';
import { NACOS_USER } from '../nacos.js';
import { freePorts, HOST } from '../ports.js';
import { ServerProcess } from '../server-process.js';
import { GRPC_OFFSET } from '../tcp-proxy.js';
import { buildRnacos } from './build.js';

/** Ample for compiling it on a busy machine. Give it to the first hook that needs the server. */
export const BUILD_TIMEOUT = 1_200_000;

/** Now and then a first start uses the store before it is set up, and no write is kept after that. */
const LOST_START_UP_RACE = /panicked at .*raftapply\.rs/;
const MAX_STARTS = 10;

/** r-nacos, a server of Nacos's protocols that shares no code with it: one node, no console. */
export class RnacosServer extends ServerProcess {
  readonly address = `nacos://${HOST}:${this.port}`;
  /** The root of the HTTP API. */
  readonly url = `http://${HOST}:${this.port}/nacos`;

  private constructor(
    port: number,
    private readonly auth: boolean,
  ) {
    super(port);
  }

  /** With `auth`, it requires a login as `NACOS_USER`. */
  static async start({ auth = false } = {}): Promise<RnacosServer> {
    const server = new RnacosServer(await freePorts([0, GRPC_OFFSET]), auth);
    for (let starts = 1; ; starts++) {
      try {
        await server.restart({ wipe: true });
        return server;
      } catch (error) {
        if (starts === MAX_STARTS || !LOST_START_UP_RACE.test(error.message)) throw error;
      }
    }
  }

  protected async prepare(): Promise<string[]> {
    const settings = {
      SDK_HOST: HOST,
      HTTP_PORT: this.port,
      HTTP_CONSOLE_PORT: 0,
      DATA_DIR: this.data,
      ENABLE_METRICS: false,
      // By default an address keeps its first metadata, whatever its client registers later.
      NAMING_INSTANCE_METADATA_PERSISTENCE_ENABLE: false,
      ENABLE_OPEN_API_AUTH: this.auth,
      INIT_ADMIN_USERNAME: NACOS_USER.username,
      INIT_ADMIN_PASSWORD: NACOS_USER.password,
    };
    const variables = Object.entries(settings).map(([name, value]) => `RNACOS_${name}=${value}`);
    return ['env', '-i', 'RUST_LOG=warn', ...variables, await buildRnacos()];
  }

  /** It listens before it has its first user, and answers `true` to a write that it has lost. */
  protected async isReady(): Promise<boolean> {
    if (this.log.includes('panicked')) throw new Error(`${this.address} is broken:\n${this.log}`);
    const post = (url: string, form: Record<string, string>) =>
      fetch(url, { method: 'POST', body: new URLSearchParams(form) });
    try {
      const { accessToken } = await (await post(`${this.url}/v1/auth/login`, NACOS_USER)).json();
      const entry = `${this.url}/v1/cs/configs?dataId=ready&group=interop&accessToken=${accessToken}`;
      const content = randomUUID();
      await (await post(entry, { content })).text();
      return (await (await fetch(entry)).text()) === content;
    } catch {
      return false;
    }
  }
}
