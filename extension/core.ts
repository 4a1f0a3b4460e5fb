import { messageOf, UserError } from '../core/model/user-error';
import type * as Deferred from './deferred';

/** Does work with the deferred bundle. That has a `UserError` class of its own, so what it throws is thrown anew. */
export async function withCore<T>(work: (core: typeof Deferred) => Promise<T> | T): Promise<T> {
  const core = await import('./deferred');
  try {
    return await work(core);
  } catch (error) {
    throw new UserError(messageOf(error));
  }
}
