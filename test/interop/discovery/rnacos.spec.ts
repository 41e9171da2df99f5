import { BUILD_TIMEOUT, RnacosServer } from '../servers/rnacos/server.js';
import { describeMatrix } from './matrix.js';

let server: RnacosServer;
beforeAll(async () => void (server = await RnacosServer.start()), BUILD_TIMEOUT);
afterAll(() => server?.stop());

describe('Through r-nacos', () => {
  describeMatrix(() => server.address);
});
