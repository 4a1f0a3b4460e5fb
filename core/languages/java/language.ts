import { className, methodTitle, parseMethod, thrown } from '../../model/java-names';
import type { Variable } from '../../trace/execution';
import type { Language } from '../../trace/language';
import { literalPrefix } from './heap-writer';
import { isLibrary } from './normalise';
import type { Shapes } from './shapes';

/** The class of a static field, as the JVM names it, where the trace tells. */
export const ownerOf = ({ identifier }: Variable): string | undefined => /^java::(.+)\.[^.]+$/.exec(identifier)?.[1];

export function java(shapes: Shapes): Language {
  return {
    variableName({ identifier, baseName, storage }) {
      if (storage === 'heap' || identifier.startsWith(literalPrefix) || identifier === thrown) return undefined;
      // These are the compiler's, or parameters whose names the class does not have.
      return /#return_value$/.test(identifier) || /\$|^(stub_ignored_)?arg\d+[a-z]?$/.test(baseName)
        ? undefined
        : baseName;
    },
    functionName: ({ identifier }) => methodTitle(identifier),
    callText: ({ identifier }) => methodTitle(identifier),
    aliasesOf({ identifier }) {
      const { owner = '', name = '' } = parseMethod(identifier) ?? {};
      return [name, `${className(owner)}.${name}`, `${owner}.${name}`];
    },
    blockName: (variable) => shapes.ofVariable(variable)?.title.replaceAll('[]', '_array') ?? 'Object',
    isPrelude: ({ identifier }) => identifier.includes('.<clinit'),
    isLibrary: ({ identifier }) => isLibrary(identifier),
  };
}
