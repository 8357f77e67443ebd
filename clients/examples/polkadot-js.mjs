// Deposits into a shard with @polkadot/api: node polkadot-js.mjs [URL]
import { log } from 'node:console';
import { argv } from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';

const SHARD = 1;
const AMOUNT = 1_000_000_000_000n;

const provider = new WsProvider(argv[2] ?? 'ws://127.0.0.1:9944');
// Its warnings are about RPC methods and transaction extensions that need nothing from it.
const api = await ApiPromise.create({ provider, noInitWarn: true, throwOnConnect: true });
const payer = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');

log(`escrow: ${await api.query.shardTransfers.escrows(SHARD)}`);
log(`round: ${(await api.call.roundsApi.currentRound()).index}`);

// A shard's state is not in the root chain's storage, so the node has a method for it.
async function shardBalance() {
  const account = await provider.send('shard_account', [SHARD, payer.address]);
  return BigInt(account.balance);
}
const before = await shardBalance();

const deposit = api.tx.shardTransfers.deposit(SHARD, payer.address, AMOUNT);
const block = await new Promise((resolve, reject) => {
  const follow = ({ status, isError, dispatchError, internalError }) => {
    if (isError || internalError) {
      reject(internalError ?? new Error(`the deposit is ${status.type}`));
    } else if (status.isFinalized && dispatchError) {
      const cause = dispatchError.isModule
        ? api.registry.findMetaError(dispatchError.asModule).name
        : dispatchError;
      reject(new Error(`the deposit failed: ${cause}`));
    } else if (status.isFinalized) {
      resolve(status.asFinalized);
    }
  };
  deposit.signAndSend(payer, follow).catch(reject);
});
log(`finalised in: ${block}`);

// The root chain has logged a credit, which the shard may not have executed yet.
let balance;
while ((balance = await shardBalance()) === before) await sleep(300);
log(`shard balance: ${balance}`);

await api.disconnect();
