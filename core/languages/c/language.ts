import { isBuiltIn } from '../../model/location';
import { exportedPrefix as exported } from '../../trace/execution';
import type { Language } from '../../trace/language';

/** C, and the C++ that CBMC takes. */
export const c: Language = {
  variableName({ identifier, baseName, storage }) {
    const name = identifier.replace(exported, '').replace(/\$link\d+/, '');
    if (
      storage === 'heap' ||
      /\$|#|'|^(goto_symex|symex_dynamic|symex|derefd_pointer)::|(^|::)__(CPROVER|func__|PRETTY_FUNCTION__|FUNCTION__|dfcc|contract|write_set)/.test(
        name,
      )
    ) {
      return undefined;
    }
    return storage === 'static' && !/::\d+::/.test(name) ? name : baseName;
  },

  functionName({ identifier }) {
    return identifier
      .replace(exported, '')
      .replace(/(?<!operator)\(.*/, '')
      .replace(/\$link\d+$|_wrapped_for_contract_checking$|^__CPROVER_contracts_original_/, '');
  },

  callText: (callee) => `${c.functionName(callee)}()`,

  isLibrary({ identifier, location }) {
    return (
      /^(__CPROVER_|#cpp_)/.test(identifier.replace(exported, '').replace(/^__CPROVER_contracts_original_/, '')) ||
      (!!location && isBuiltIn(location.file))
    );
  },
};
