import { definitionOf } from '../../../lib/contract/dubbo-interface.js';
import { typedReference } from '../../../lib/runtime/typed-reference.js';
import { overrideRule } from '../../support/rules.js';
import { deferred, rejection, until } from '../../support/wait.js';
import { answersOf, Greeter } from '../discovery/cluster.js';
import { OVERRIDES, SERVICE, untilAnswers, useRules } from './fixture.js';

const { registry, create, provide, provideTwo, consume, publish, apply } = useRules();
const setting = (parameters: object, item = {}) =>
  overrideRule('service', SERVICE, { parameters, ...item });
const green = { match: { param: [{ key: 'env', value: { exact: 'green' } }] } };

describe('on a consumer', () => {
  it.each([{ disabled: true }, { weight: 0 }, { 'who.weight': 0 }])(
    '%j takes a provider out until the rule is deleted',
    async (parameters) => {
      await provideTwo();
      const { runtime, greeter } = await consume();
      await untilAnswers(greeter, 'blue', 'green');
      await apply(runtime, OVERRIDES, setting(parameters, green));
      expect(await answersOf(greeter)).toEqual(['blue']);
      await apply(runtime, OVERRIDES, undefined);
      expect(await answersOf(greeter)).toEqual(['blue', 'green']);
    },
  );

  it('changes timeout and retries', async () => {
    const held = deferred<string>();
    let calls = 0;
    const provider = create();
    await provider.export(Greeter, { who: () => (calls++, held.promise) });
    await provider.start();
    const { runtime, greeter } = await consume();
    await apply(runtime, OVERRIDES, setting({ timeout: 100, retries: 1 }));
    expect((await rejection(greeter.who())).code).toBe('TIMEOUT');
    await until(() => calls === 2);
    held.resolve('late');
  });

  it('changes the balancer, and keeps it when the next one is unknown', async () => {
    await provideTwo();
    const { runtime, greeter } = await consume();
    await untilAnswers(greeter, 'blue', 'green');
    for (const loadbalance of ['consistenthash', 'fastest']) {
      await apply(runtime, OVERRIDES, setting({ loadbalance }));
      expect(await answersOf(greeter)).toHaveLength(1);
    }
    expect(runtime.logger.errors).toEqual([expect.stringMatching(/line 8: .*"fastest"/)]);
  });

  it('decodes a mock, ranks the scopes, and keeps the last that fits', async () => {
    await provide('real');
    const parameters = { mock: 'force:return+%22all%22' };
    publish('shop.configurators', overrideRule('application', 'shop', { parameters }));
    const { runtime, greeter } = await consume({ check: false });
    expect(await greeter.who()).toBe('all');
    for (const mock of ['force:return own', 'force:true', 'force:return 100%']) {
      await apply(runtime, OVERRIDES, setting({ mock }));
      expect(await greeter.who()).toBe('own');
    }
    expect(runtime.logger.errors).toEqual([
      expect.stringMatching(/configs\[0\]\.parameters\.mock .*mock class.*last good value/),
      expect.stringContaining('write % as %25'),
    ]);
    await apply(runtime, OVERRIDES, undefined);
    await apply(runtime, 'shop.configurators', undefined);
    expect(await greeter.who()).toBe('real');
  });

  it('moves the migration switch, from the first call on', async () => {
    await provide('remote');
    publish(OVERRIDES, setting({ mode: 'remote' }));
    const runtime = create({ application: { name: 'shop' } });
    const reference = runtime.core.consumers.add(definitionOf(Greeter), {}, 'own', { local: true });
    const greeter = typedReference(Greeter, reference, { local: { who: () => 'local' } });
    await runtime.start();
    expect(await answersOf(greeter)).toEqual(['remote']);
    await apply(runtime, OVERRIDES, setting({ mode: 'remote', remotePercent: 25 }));
    const answers = await Promise.all(Array.from({ length: 8 }, () => greeter.who()));
    expect(answers.filter((one) => one === 'remote')).toHaveLength(2);
    await apply(runtime, OVERRIDES, undefined);
    expect(await answersOf(greeter)).toEqual(['local']);
  });

  it('refuses a mode that has no local implementation', async () => {
    await provide('remote');
    const { runtime, greeter } = await consume();
    await apply(runtime, OVERRIDES, setting({ mode: 'local' }));
    expect(await greeter.who()).toBe('remote');
    expect(runtime.logger.errors).toEqual([
      expect.stringContaining('needs a local implementation'),
    ]);
  });
});

describe('on a provider', () => {
  const side = 'provider';
  const listed = (key: string) =>
    registry()
      .urls()
      .map(({ params }) => params.get(key));

  it('is in the first registration, and registers again with the same timestamp', async () => {
    publish(OVERRIDES, setting({ weight: 7 }, { side }));
    const provider = await provide('one', { weight: 50 });
    expect(listed('weight')).toEqual(['7']);
    expect(registry().journal).not.toContain('-providers');
    const timestamps = listed('timestamp');
    await apply(provider, OVERRIDES, setting({ weight: 'heavy', warmup: 9 }, { side }));
    await until(() => listed('warmup').join() === '9');
    expect(listed('weight')).toEqual(['7']);
    await apply(provider, OVERRIDES, undefined);
    await until(() => listed('weight').join() === '50');
    expect(listed('timestamp')).toEqual(timestamps);
  });

  it('is listed in its last accepted form when the registry refuses the next', async () => {
    registry().refuses = ({ params }) => params.has('warmup');
    const provider = await provide('one', { weight: 50 });
    await apply(provider, OVERRIDES, setting({ weight: 7 }, { side }));
    await until(() => listed('weight').join() === '7');
    registry().journal.length = 0;
    await apply(provider, OVERRIDES, setting({ weight: 8, warmup: 9 }, { side }));
    await until(() => registry().journal.includes('+providers'));
    expect(listed('weight')).toEqual(['7']);
    expect(provider.logger.errors).toEqual([expect.stringContaining('it is too long')]);
    await apply(provider, OVERRIDES, setting({ weight: 9 }, { side }));
    await until(() => listed('weight').join() === '9');
    await apply(provider, OVERRIDES, setting({ warmup: 9 }, { side }));
    await provider.stop();
    expect(listed('weight')).toEqual([]);
  });

  it.each(['FORCE_INTERFACE', 'FORCE_APPLICATION'] as const)(
    'reaches consumers with %s',
    async (migrationStep) => {
      const [, { port }] = await provideTwo();
      const { greeter } = await consume({ migrationStep });
      const item = { side, addresses: [`127.0.0.1:${port}`], parameters: { disabled: true } };
      publish('greeters.configurators', overrideRule('application', 'greeters', item));
      await untilAnswers(greeter, 'blue');
      publish('greeters.configurators', undefined);
      await untilAnswers(greeter, 'blue', 'green');
    },
  );

  it('sets limits, but lowers no guard', async () => {
    const provider = await provide('one', { token: 'sesame' });
    const guards = { token: false, exposeErrors: true, 'ssl-enabled': true, version: '2' };
    await apply(provider, OVERRIDES, setting({ tps: 1, ...guards }, { side }));
    await until(() => listed('tps').join() === '1');
    expect(Object.keys(guards).flatMap(listed)).toEqual([
      'sesame',
      undefined,
      undefined,
      undefined,
    ]);
    expect(
      provider.logger.warnings.filter((one) => one.includes('cannot be changed')),
    ).toHaveLength(4);
    const direct = await consume({ url: `127.0.0.1:${provider.port}` });
    await expect(direct.greeter.who()).rejects.toThrow(/token/);
    const { greeter } = await consume();
    await expect(answersOf(greeter)).rejects.toThrow(/tps/);
  });
});
