import { functionName, isBookkeeping, isLibrary, unexported } from '../../program/names';
import type { Language } from '../../trace/language';

const verifiers =
  /\$|#|'|^(goto_symex|symex_dynamic|symex|derefd_pointer|virtual_table)::|(^|::)__(CPROVER|func__|PRETTY_FUNCTION__|FUNCTION__|dfcc|contract|write_set)/;

/** C, and the C++ that CBMC takes. */
export const c: Language = {
  variableName({ identifier, baseName, storage, location, isAuxiliary, sourceName }) {
    if (sourceName) return sourceName;
    const name = unexported(identifier, location).replace(/\$link\d+/g, '');
    if (storage === 'heap' || isAuxiliary || verifiers.test(name) || isBookkeeping(name)) return undefined;
    return storage === 'static' && !/::\d+::/.test(name) ? name : baseName;
  },
  functionName,
  callText: (callee) => `${functionName(callee)}()`,
  isLibrary,
};
