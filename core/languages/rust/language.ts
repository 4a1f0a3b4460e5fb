import { segmentsOf } from '../../source/rust/expressions';
import { isLibraryFile } from '../../source/rust/library';
import type { ProgramSymbol } from '../../program/program';
import type { Language } from '../../trace/language';

/** Kani numbers a function's locals as the compiler does: the result, the parameters, then the rest. */
const local = /::1::var_(\d+)(?:::([^:]+))?$/;
const generated = /^(__kani_|kani_contract_mode$|result_kani_internal$|_wrapper_arg|remember_kani_internal)/;

export const slotOf = ({ identifier }: Pick<ProgramSymbol, 'identifier'>): number =>
  Number(local.exec(identifier)?.[1] ?? -1);

/** What the source calls a local. A temporary has no name. */
export function localName(identifier: string): string | undefined {
  const name = local.exec(identifier)?.[2];
  return name && !generated.test(name) ? name : undefined;
}

export const rust: Language = {
  variableName({ identifier, storage, location }) {
    if (storage === 'local') return localName(identifier);
    const isOwn = storage === 'static' && location && !location.function && !isLibraryFile(location.file);
    return isOwn && !/::|^vtable_impl_for_|^__/.test(identifier) ? lastName(identifier) : undefined;
  },

  functionName: ({ displayName }) => displayName,

  callText: ({ displayName }) => `${displayName}()`,
  // Generic functions go by their names with or without their type arguments.
  aliasesOf: ({ displayName }) => [segmentsOf(displayName).join('::')],

  isLibrary({ identifier, location }) {
    if (identifier.endsWith('_wrapped_for_contract_checking')) return false;
    return !location || /^(__CPROVER_|contract::)/.test(identifier) || isLibraryFile(location.file);
  },
};

/** Both of Rust's mangling schemes put a name's length in front of it. */
function lastName(symbol: string): string {
  if (!/^_(R|ZN)/.test(symbol)) return symbol;
  const path = symbol.replace(/17h[0-9a-f]{16}E$/, '');
  for (let length = 1; length < path.length; length++) {
    if (new RegExp(`${length}_?$`).test(path.slice(0, -length)) && !/^\d/.test(path.slice(-length)))
      return path.slice(-length);
  }
  return symbol;
}
