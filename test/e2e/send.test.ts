import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { octokit, Stripe } from '../provider-sdks/index.js';
import { ADMIN_KEY, Gateway } from '../support/index.js';
import { Laptop } from '../support/laptop.js';

const SECRET = 'whsec_of_the_provider';

let gateway: Gateway;
let laptop: Laptop;

beforeAll(async () => {
  gateway = await Gateway.start();
  laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
});
afterAll(() => Promise.all([gateway?.stop(), laptop?.dispose()]));

const providerRoute = (name: string) => gateway.route({ endpoint: { provider: { name, secret: SECRET } } });
const failure = (text: string) => ({ code: 1, stdout: '', stderr: expect.stringContaining(text) });

describe('wi send <endpoint>', () => {
  it("signs a sample with the stored secret, and prints the event's id", async () => {
    const { name, receiver } = await providerRoute('stripe');
    const output = await laptop.wi(`send ${name} --provider stripe --type invoice.paid`);

    const { body, headers } = await receiver.next();
    expect(Stripe.webhooks.constructEvent(body, headers['stripe-signature']!, SECRET).type).toBe(
      'invoice.paid',
    );
    expect(output).toContain(
      `sent a sample (invoice.paid) to ${name}, signed as stripe: ${headers['x-mp-event-id']}`,
    );
  });

  it('finds an endpoint by its name in the project file, and signs the suffix and the query', async () => {
    const provider = { name: 'square', secret: SECRET };
    const { receiver } = await gateway.route({ name: 'shop-square', endpoint: { provider } });
    laptop.writeProject('shop', { square: receiver.url });

    await laptop.wi(['send', 'square/refunds?note=a b']);
    expect((await receiver.next()).url).toBe('/refunds?note=a%20b');
  });

  it("sends the user's bytes, signed with the user's secret, to an endpoint with no provider", async () => {
    const { name, receiver } = await gateway.route();
    const payload = '{ "id": 12345678901234567890, "name": "Café" }\n';
    await laptop.wi(`send ${name} - --provider github --type issues --secret ${SECRET}`, {}, payload);

    const { body, headers } = await receiver.next();
    expect([body.toString(), headers['x-github-event']]).toEqual([payload, 'issues']);
    expect(await octokit.verify(SECRET, payload, headers['x-hub-signature-256']!)).toBe(true);
  });

  it('lets no key but an admin sign with the stored secret', async () => {
    const { name } = await providerRoute('stripe');
    const developer = { WI_API_KEY: await gateway.keyFor('developer') };
    expect(await laptop.run(`send ${name}`, developer)).toEqual(failure('only an admin key may sign'));
    expect(await laptop.run(`send ${name} --secret -`, developer, 'wrong\n')).toEqual(
      failure('401: signature mismatch'),
    );
  });

  it('sends nothing when the options disagree with the endpoint or the file', async () => {
    const { name } = await providerRoute('stripe');
    const runs = await Promise.all([
      laptop.run('send nowhere'),
      laptop.run(`send ${name} --provider github`),
      laptop.run(`send ${name} - --type b`, {}, '{"type":"a"}'),
    ]);
    expect(runs).toEqual([
      failure("endpoint 'nowhere' does not exist"),
      failure('is stripe, not github'),
      failure('--type cannot change your file, whose type is a'),
    ]);
    expect((await gateway.client.events.list({ endpoint: name })).data).toEqual([]);
  });
});

describe('wi send --type', () => {
  async function subscribe(account: string) {
    const receiver = await gateway.receiver();
    // A subscriber's key makes its account.
    await gateway.keyFor('subscriber', account);
    await gateway.client.destinations.create({ name: `${account}-app`, url: receiver.url, account });
    return receiver;
  }

  it('publishes a file or standard input byte for byte, with a publisher key', async () => {
    const receiver = await subscribe('acme');
    const publisher = { WI_API_KEY: await gateway.keyFor('publisher') };
    const data = '{"total": 12345678901234567890}';
    const file = join(laptop.folder, 'order.json');
    writeFileSync(file, `\uFEFF${data}\r\n`);

    const output = await laptop.wi(`send --type order.paid --account acme ${file}`, publisher);
    const { body, headers } = await receiver.next();
    expect(body.toString()).toContain(`"data":${data}}`);
    expect(output).toBe(`published order.paid to acme: ${headers['x-mp-event-id']}`);

    await laptop.wi('send --type order.sent --account *', publisher, '[1]');
    expect(JSON.parse((await receiver.next()).body.toString())).toMatchObject({
      type: 'order.sent',
      data: [1],
    });
  });

  it('publishes nothing for data that is not one JSON value, or an unknown account', async () => {
    const runs = await Promise.all([
      laptop.run('send --type refused', {}, '1,"account":"*"'),
      laptop.run('send --type refused --account nobody', {}, '{}'),
    ]);
    expect(runs).toEqual([
      failure('standard input is not valid JSON'),
      failure("account 'nobody' does not exist"),
    ]);
    expect((await gateway.client.events.list({ type: 'refused' })).data).toEqual([]);
  });
});
