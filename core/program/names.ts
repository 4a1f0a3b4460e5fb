// How CBMC's tools rename the functions and variables of C, and which variables it makes up as it runs.
import { isVariadic } from '../model/calls';
import { isBuiltIn, type RecordedLocation } from '../model/location';
import type { AssignmentSite, Callee, Site } from '../model/steps';
import type { ProgramSymbol } from './program';

const exported = '__CPROVER_file_local_';

/** `goto-cc --export-file-local-symbols` puts the name of a static's file before its own. */
export function unexported(identifier: string, location?: RecordedLocation): string {
  if (!identifier.startsWith(exported)) return identifier;
  const prefix = `${exported}${location?.file.replace(/.*[\\/]/, '').replace(/\W/g, '_')}_`;
  return identifier.startsWith(prefix)
    ? identifier.slice(prefix.length)
    : identifier.replace(/^__CPROVER_file_local_\w+?_(?:c|h|cpp|inl|inc)_/, '');
}

/** A function's identifier before it was linked, exported or put under contract. Those of its locals begin with that. */
export const originalName = ({ identifier, location }: Pick<Callee, 'identifier' | 'location'>): string =>
  unexported(identifier.replace(/^__CPROVER_contracts_original_/, ''), location).replace(
    /\$link\d+|_wrapped_for_contract_checking$/g,
    '',
  );

export const localPrefix = (callee: Callee): string => `${originalName(callee)}::`;

/** As the source has it. That of C++ loses its parameters. */
export const functionName = (callee: Pick<Callee, 'identifier' | 'location'>): string =>
  originalName(callee).replace(/(?<!operator)\(.*/, '');

/** Whether a function lies in one of the verifier's models or in a header of the system. */
export function isLibrary(callee: Callee): boolean {
  const file = callee.location?.file ?? '';
  return (
    /^(__CPROVER_|#cpp_|contract::)/.test(originalName(callee)) ||
    isBuiltIn(file) ||
    /^\/usr\/(include|lib)\//.test(file)
  );
}

export const returnValue = '__CPROVER_return_value';

/** Whether a function is the body of one whose contract is checked. */
export const isCheckedBody = ({ identifier }: Callee): boolean =>
  /^__CPROVER_contracts_original_|_wrapped_for_contract_checking$/.test(identifier);

/** The older way of checking a contract leaves a function's parameters to both its wrapper and its body. */
export const sharerOf = ({ identifier }: Pick<Callee, 'identifier'>): string =>
  identifier.replace(/^__CPROVER_contracts_original_/, '');

/** Whether the calls of a function have instances of a variable. */
export const owns = (callee: Callee, { owner, isParameter }: ProgramSymbol): boolean =>
  owner === callee.identifier || (isParameter && owner === sharerOf(callee));

/** Whether a function is one that goto-instrument has linked or made for contracts. */
export const isContractLibrary = (identifier: string): boolean =>
  /^(__CPROVER_contracts_(?!original_)|contract::|__CPROVER_\w+_is_fresh)/.test(identifier);

/** Whether a function is a model of `__CPROVER_is_fresh`, which allocates where it is assumed. */
export const isFreshModel = (callee: Callee | undefined): boolean => !!callee?.identifier.endsWith('_is_fresh');

const bookkeeping =
  /(^|::)__(\w*write_set|\w*ptr_pred_ctx|check_(lhs|assigns|frees|array|havoc|dealloc)|no_alloc_dealloc|contract_check|havoc_target|car_(valid|lb|ub)|in_base_case|in_loop_havoc_block|entered_loop|init_invariant|dfcc_|CPROVER_(is_fresh_memory_map|question_))/;

/** Whether goto-instrument keeps its books in a variable. */
export const isBookkeeping = (identifier: string): boolean => bookkeeping.test(identifier);

/** `f::1::2::k` is in block 2 of block 1 of `f`. */
export const blocksOf = (identifier: string): string[] =>
  /((?:::\d+)+)::/.exec(identifier)?.[1]?.split('::').slice(1) ?? [];

export const resultIdentifier = (routine: string): string => `goto_symex::return_value::${routine}`;
export const isResult = (identifier: string): boolean => /^goto_symex::return_value::|#return_value$/.test(identifier);

/** What a trace alone tells of a variable, from the first step that writes it and the function that runs then. */
export function recordedSymbol(site: Site & AssignmentSite, running: Callee): ProgramSymbol {
  const { identifier, baseName, isParameter, location } = site;
  // A static local is first written before its function is ever called.
  const isLocal = [localPrefix(running), `${running.identifier}::`].some((prefix) => identifier.startsWith(prefix));
  const isHeap = /^symex_dynamic::dynamic_(object|array|\d+_)(?!_size)/.test(identifier);
  return {
    identifier,
    baseName,
    storage: isLocal ? 'local' : isHeap ? 'heap' : 'static',
    owner: isLocal ? running.identifier : undefined,
    isParameter: isLocal && (isParameter || isVariadic(identifier)),
    isAuxiliary: isLocal && /::va_args?(\$\d+)?$/.test(identifier),
    location,
  };
}

/** CBMC calls a translation unit by the name of its file, without folder and ending. */
export const stemOf = (location: RecordedLocation | undefined): string | undefined =>
  location?.file.replace(/.*[\\/]|\.[^.]*$/g, '');

/** Whether a variable is one in which CBMC may note an object, as the solver chooses, for a later check. */
export const isNote = (symbol: ProgramSymbol | undefined): boolean =>
  /^__CPROVER_(dead_object|deallocated|memory_leak)$/.test(symbol?.identifier ?? '');
