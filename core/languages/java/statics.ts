import type { RecordedLocation } from '../../model/location';

/** A write to all of a variable, with its type and value as JBMC has them. */
export interface Write {
  identifier: string;
  name: string;
  type?: string;
  value: string;
  location?: RecordedLocation;
}

const guardOf = (identifier: string): string | undefined => /^(.*)::clinit_already_run$/.exec(identifier)?.[1];
const ownerOf = ({ identifier, name }: Write): string => identifier.slice(0, -name.length - 1);

/**
 * JBMC gives static fields their defaults at the start, and runs a class's initialiser only when one
 * of them is used. A JVM may have run it before. So a default is held back until then.
 */
export class Statics {
  readonly #defaults: Write[] = [];
  readonly #waiting = new Set<string>();

  /** @param identifier empty in JSON */
  declare(identifier: string, write: Omit<Write, 'identifier'>): void {
    const [owner, { name }] = [guardOf(identifier), write];
    const isField = identifier
      ? identifier.endsWith(`.${name}`) && !identifier.startsWith('java::java.lang.String.Literal.')
      : !/^__CPROVER_|\$\$|\[|_(constarray|return_value)$/.test(name);
    if (owner) this.#waiting.add(owner);
    else if (isField && name !== '$assertionsDisabled')
      this.#defaults.push({
        ...write,
        identifier: identifier || `${name}#${this.#defaults.length}`,
        location: undefined,
      });
  }

  /** The defaults of the classes without an initialiser. JSON does not tell which those are. */
  get ready(): Write[] {
    return this.#defaults.filter((one) => one.identifier.startsWith('java::') && !this.#waiting.has(ownerOf(one)));
  }

  /** The defaults of the class whose initialiser a write begins. */
  initialisedBy(identifier: string): Write[] {
    const owner = guardOf(identifier);
    return owner && this.#waiting.delete(owner) ? this.#defaults.filter((one) => ownerOf(one) === owner) : [];
  }

  /** Without an identifier, a write may be to any of several namesakes. */
  meantBy(identifier: string, name: string): string[] {
    return this.#defaults.flatMap((one) =>
      (identifier ? one.identifier === identifier : one.name === name) ? one.identifier : [],
    );
  }
}
