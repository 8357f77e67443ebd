import type { Chain } from './chain.js';
import type { Subscription } from './feed.js';
import { checkedCount } from './input.js';
import type { EventPage, Hex } from './rpc.js';

export interface EventOptions {
  /** The first step. By default the next that is finalised. */
  fromStep?: number;
}

/** After a lost connection it goes on from the last page, so no step is skipped or repeated. */
export async function subscribeEvents<Event>(
  { node, root }: Chain,
  shard: number,
  { fromStep }: EventOptions,
  decode: (event: Hex) => Event,
): Promise<Subscription<EventPage<Event>>> {
  let next = checkedCount(
    'fromStep',
    fromStep ?? (await root.loggedSteps(shard, (await root.finalised()).hash)),
  );
  return node.subscribe(
    'shard_subscribeEvents',
    () => [shard, next],
    (page) => {
      next = page.to_step;
      return {
        ...page,
        steps: page.steps.map((step) => ({ ...step, events: step.events.map(decode) })),
      };
    },
  );
}
