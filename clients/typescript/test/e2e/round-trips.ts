// An application of the installed package. The same code runs in Node.js and in a browser.
import {
  ACCOUNT_COST,
  Client,
  Free2ShardError,
  type Sender,
  STAGES,
  TOLL,
  type Transaction,
} from '@free2shard/client';
import { Keyring } from '@polkadot/api';
import type { Codec, INumber } from '@polkadot/types/types';
import { cryptoWaitReady } from '@polkadot/util-crypto';
import { wallet } from '../mock/wallet.js';

export interface Setting {
  /** The URLs of a node of each chain. */
  payments: string;
  frame: string;
  /** Proxies of the first, each of which tells another lie. */
  liars: string[];
  /** A development account that no other run uses. */
  payer: string;
  asset: number;
  /** Whether keys sign as an extension does, or as keyring pairs. */
  usesWallet: boolean;
}

/** The nodes have just started, on a machine that may be busy. */
const OPTIONS = { patience: 200_000 };
const FAST_FEE = 1_000_000_000n;

function expect(what: string, found: unknown, wanted: unknown): void {
  const [shown, expected] = [found, wanted].map((it) =>
    JSON.stringify([it], (_, value: unknown) =>
      typeof value === 'bigint' ? `${value.toString()}n` : value,
    ),
  );
  if (shown !== expected)
    throw new Error(`${what}: ${String(shown)} should be ${String(expected)}`);
  console.log(`ok: ${what}`);
}

async function codeOf(attempt: Promise<unknown>): Promise<unknown> {
  return attempt.then(
    () => 'no error',
    (error: unknown) => (error instanceof Free2ShardError ? error.code : String(error)),
  );
}

function accountOf(
  { payer, usesWallet }: Setting,
  path = '',
  type: 'sr25519' | 'ed25519' = 'sr25519',
): Sender {
  const pair = new Keyring({ type }).createFromUri(payer + path);
  return usesWallet ? wallet(pair) : pair;
}

/** A confirmed credit is sure to apply, but the node may take a moment to execute it. */
async function untilFunded(client: Client, shard: number, { address }: Sender): Promise<void> {
  while ((await client.account(shard, address)).pending.balance === 0n) {
    await new Promise((resolve) => setTimeout(resolve, 500));
  }
}

async function stagesOf(transaction: Transaction): Promise<string[]> {
  const stages = [];
  for await (const { stage } of transaction) stages.push(stage);
  return stages;
}

/** From the root chain into a shard, fast to another, and back to the root chain. */
async function travel(client: Client, setting: Setting): Promise<void> {
  const traveller = accountOf(setting, '//traveller', 'ed25519');
  const [{ address }, deposited, moved, withdrawn] = [
    traveller,
    10n ** 11n,
    5n * 10n ** 10n,
    10n ** 10n,
  ];

  const deposit = await client.deposit({
    shard: 1,
    from: accountOf(setting),
    to: address,
    amount: deposited,
  });
  await deposit.wait('confirmed');
  await untilFunded(client, 1, traveller);

  const events = await client.events(1);
  const fast = await client.transfer({
    shard: 1,
    toShard: 2,
    fast: true,
    from: traveller,
    to: address,
    amount: moved,
  });
  expect('an underwriter pays early', typeof (await fast.wait('confirmed')).underwriter, 'string');
  await untilFunded(client, 2, traveller);
  for await (const { steps } of events) {
    if (steps.some((it) => it.transaction === fast.id)) break;
  }

  const withdrawal = await client.withdraw({ shard: 2, from: traveller, amount: withdrawn });
  await Promise.all([deposit, fast, withdrawal].map((it) => it.wait()));
  expect('the withdrawal is on the root chain', await client.rootBalance(address), withdrawn);
  const proved = await Promise.all(
    [1, 2].map(async (shard) => (await client.account(shard, address)).final),
  );
  expect('what is left in both shards is proved', proved, [
    { balance: deposited - moved - 1n - TOLL - FAST_FEE, nonce: 1 },
    { balance: moved - withdrawn - 1n - TOLL, nonce: 1 },
  ]);
}

async function payAtOnce(client: Client, setting: Setting): Promise<void> {
  const payment = {
    shard: 0,
    from: accountOf(setting),
    to: accountOf(setting, '//payee').address,
    amount: 5n,
  };
  expect('an unused account is proved empty', (await client.account(0, payment.to)).final, {
    balance: 0n,
    nonce: 0,
  });
  expect(
    'an overdraft is refused',
    await codeOf(client.transfer({ ...payment, amount: 10n ** 19n })),
    'InsufficientBalance',
  );

  const sent = await Promise.all(
    [payment, payment, { ...payment, toShard: 3 }].map((it) => client.transfer(it)),
  );
  expect(
    'transfers at once get their own nonces',
    sent.map((it) => it.nonce),
    [0, 1, 2],
  );
  expect('each passes every stage', await Promise.all(sent.map(stagesOf)), [
    STAGES,
    STAGES,
    STAGES,
  ]);
  const proved = await Promise.all(
    [0, 3].map(async (shard) => (await client.account(shard, payment.to)).final.balance),
  );
  expect("the payee's balances are proved", proved, [10n, 5n]);

  for (const url of setting.liars) {
    const misled = await Client.connect(url, OPTIONS);
    expect(
      `the lie ${new URL(url).pathname} is rejected`,
      await codeOf(misled.account(0, payment.to)),
      'FalseProof',
    );
    await misled.close();
  }
}

/** The first try may be in a block before the second comes, so either can be the one that is paid. */
async function outbidOneself(client: Client, setting: Setting): Promise<void> {
  const [from, to] = [accountOf(setting), accountOf(setting, '//bidder').address];
  const proved = async (address: string) => (await client.account(2, address)).final;
  const before = (await proved(from.address)).balance;
  expect('a new account has its cost', (await client.fees(2)).newAccount, ACCOUNT_COST);

  const payment = { shard: 2, from, to, amount: 5n, expiresIn: 1000 };
  const first = await client.transfer({ ...payment, fee: 'suggested' });
  expect('an idle shard takes the least fee', first.bid?.fee, 1n);
  const second = await client.transfer({ ...payment, fee: 50n, nonce: first.nonce });
  await Promise.all([first.wait(), second.wait()]);
  expect('a payment and its replacement end as one', first.id, second.id);
  const left = before - 5n - ACCOUNT_COST - (second.bid?.fee ?? 0n);
  expect('it is paid once, for its own fee', await Promise.all([from.address, to].map(proved)), [
    { balance: left, nonce: 1 },
    { balance: 5n, nonce: 0 },
  ]);
}

async function countRounds(client: Client): Promise<void> {
  const seen: number[] = [];
  for await (const { round } of await client.rounds()) {
    if (seen.push(round) === 3) break;
  }
  expect(
    'three rounds come in order',
    seen,
    [...new Set(seen)].sort((a, b) => a - b),
  );
}

async function useFrame(client: Client, setting: Setting): Promise<void> {
  const [frame, from, { asset }] = [await client.frame(0), accountOf(setting), setting];
  // An asset's holder needs an account.
  const holder = accountOf(setting, '//stash').address;
  const pages = await frame.events();
  const submit = (pallet: string, name: string, ...args: unknown[]) =>
    frame.submit({ from, call: frame.call(pallet, name, ...args) });
  const [, , , transfer, vote] = await Promise.all([
    submit('balances', 'transferKeepAlive', holder, 10n ** 12n),
    submit('assets', 'create', asset, from.address, 1),
    submit('assets', 'mint', asset, from.address, 1000),
    submit('assets', 'transfer', asset, holder, 123),
    submit('tally', 'vote', 0, []),
  ]);
  const outcomes = await Promise.all([transfer, vote].map((it) => frame.outcome(it)));
  expect(
    'a call succeeds, and another names its error',
    outcomes.map((it) => it.error),
    [null, 'tally.NoLabel'],
  );

  for await (const { steps } of pages) {
    const own = steps.find((it) => it.transaction === transfer.id);
    if (!own) continue;
    expect(
      'its event is decoded',
      own.events.some((it) => it.section === 'assets' && it.method === 'Transferred'),
      true,
    );
    break;
  }

  await transfer.wait();
  const held = (id: number) =>
    frame.read<Codec & { balance: INumber }>('assets', 'account', id, holder);
  expect("the asset's balance is proved", (await held(asset)).final?.balance.toNumber(), 123);
  expect("so is another's absence", (await held(999)).final, null);
}

export async function roundTrips(setting: Setting): Promise<void> {
  await cryptoWaitReady();
  const [payments, frame] = await Promise.all([
    Client.connect(setting.payments, OPTIONS),
    Client.connect(setting.frame, OPTIONS),
  ]);
  try {
    await Promise.all([
      travel(payments, setting),
      payAtOnce(payments, setting),
      outbidOneself(payments, setting),
      countRounds(payments),
      useFrame(frame, setting),
    ]);
  } finally {
    await Promise.all([payments.close(), frame.close()]);
  }
}
