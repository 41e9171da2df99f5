import { NACOS_VERSIONS } from '../servers/nacos.js';
import { START_TIMEOUT } from '../servers/server-process.js';
import { sharedNacos, type SharedNacos } from '../servers/shared-nacos.js';
import { describeNacosBehaviour } from './nacos-suite.js';

describe.each(NACOS_VERSIONS)('Nacos %s', (version) => {
  let nacos: SharedNacos;
  beforeAll(async () => void (nacos = await sharedNacos({ version })), START_TIMEOUT);
  describeNacosBehaviour(() => nacos);
});
